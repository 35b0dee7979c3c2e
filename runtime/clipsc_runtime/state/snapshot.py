"""A whole state: taking it from an environment, and putting it into one with the same program."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, Final

from ..constructs.definitions import STATIC, Global, Rule, Slot, Template
from ..engine.agenda import SALIENCE_MODES, STRATEGIES, Serial, first_serial, level_of
from ..kernel import members
from ..language.errors import ClipsError
from ..objects.classes import Class
from .envelope import MALFORMED, numbered, require, seal, typed, unseal
from .identity import difference, identity
from .items import ItemReader, ItemWriter
from .memories import MemoryReader, MemoryWriter

if TYPE_CHECKING:
    from ..constructs.catalog import Catalog
    from ..engine.engine import Engine

# By name in the file: the part of the engine that has it, its attribute, and its type or values.
_SETTINGS: Final[dict[str, tuple[str, str, Any]]] = {
    "strategy": ("agenda", "strategy", tuple(STRATEGIES)),
    "salience-evaluation": ("agenda", "salience_mode", SALIENCE_MODES),
    "fact-duplication": ("memory", "duplicates_allowed", bool),
    "dynamic-constraint-checking": ("memory", "checks_constraints", bool),
    "static-constraint-checking": ("catalog", "checks_statically", bool),
    "sequence-operator-recognition": ("catalog", "sequence_operator", bool),
    "class-defaults-mode": ("catalog", "class_defaults", ("convenience", "conservation")),
    "incremental-reset": ("network", "catches_up", bool),
    "beta-memory-resizing": ("network", "resizes", bool),
    "reset-globals": ("", "resets_globals", bool),
    "auto-float-dividend": ("", "float_dividend", bool),
    "next-gensym": ("", "gensym_counter", int),
    "next-fact": ("memory", "next_index", int),
    "next-time": ("memory", "clock", int),
}
_RANDOM_WORDS: Final = 31


def _require_rest(env: Engine, action: str) -> None:
    busy = env.runner.running or env.resetting or env.memory.matching or bool(env.commands)
    if env.cool and not busy:
        half_made = (not one.ready for one in env.cool.store.all())
        busy = env.memory.delayed or any(half_made)
    if busy:
        message = f"a state cannot be {action} while rules or other CLIPS code are running"
        raise ClipsError("STATE5", message)


def _computed_defaults(catalog: Catalog) -> Iterator[tuple[str, Any, int, Slot]]:
    """The static defaults that came from an expression, which might now give another value."""
    for owner in (*catalog.existing(Template.kind), *catalog.existing(Class.kind)):
        slots = owner.slots if type(owner) is Template else [one.slot for one in owner.own_slots]
        for position, slot in enumerate(slots):
            if slot.compute and slot.default_kind == STATIC:
                yield f"{owner.kind} {owner.full_name} {slot.name}", owner, position, slot


def _dynamic_rules(catalog: Catalog) -> list[Rule]:
    return [rule for rule in catalog.every(Rule) if rule.compute_salience is not None]


def capture(env: Engine, objects: list[object] | None = None) -> bytes:
    """The content of a state file. Python objects are refused, or else added to `objects`."""
    _require_rest(env, "saved")
    env.memory.require_matches()
    catalog, memory = env.catalog, env.memory
    items = ItemWriter(env, objects)
    network = MemoryWriter(env, items)
    with env.history.ignoring_changes() if env.history else nullcontext():
        serial, words = env.agenda.position()
    document = {
        "dialect": catalog.dialect.name,
        "program": identity(catalog),
        "settings": {
            name: getattr(getattr(env, part) if part else env, attribute)
            for name, (part, attribute, _) in _SETTINGS.items()
        },
        "relations": [one.full_name for one in catalog.every(Template) if one.implied],
        "globals": {
            one.full_name: items.value(one.value, f"global `?*{one.name}*`")
            for one in catalog.every(Global)
        },
        "variables": {
            name: items.value(value, f"variable `?{name}`") for name, value in env.bindings.items()
        },
        "defaults": {
            name: items.value(slot.default, f"the default of slot `{slot.name}`")
            for name, _, _, slot in _computed_defaults(catalog)
        },
        "error": items.value(env.error_value, "the value of `get-error`"),
        "module": catalog.current.name,
        "focus": [module.name for module in env.focus.modules],
        "saliences": {rule.full_name: rule.salience for rule in _dynamic_rules(catalog)},
        "next-activation": serial,
        "random": words,
        "agenda": [
            [network.matches[match], level_of(match).salience, match.key.number]
            for module in catalog.modules.values()
            for match in env.agenda.activations(module)
        ],
        "support": [
            [network.matches[match], list(map(items.number, members(dependents)))]
            for match, dependents in memory.support.dependents.items()
            if dependents is not None
        ],
        "unsupported": [items.number(item) for item in memory.unsettled if item is not None],
    }
    items.rows()  # so that an external address is reported in its fact, not in a match of that
    return seal(document | network.tables() | {"items": items.rows()})


class _Restoration:
    """Making one reads and checks everything, and changes nothing. `install` cannot fail."""

    def __init__(self, env: Engine, document: dict[str, Any], objects: Sequence[object]) -> None:
        self.env, catalog = env, env.catalog
        items = self.items = ItemReader(env, document["relations"], document["items"], objects)
        self.network = MemoryReader(env, document, items)
        self.assignments: list[tuple[Any, str, Any]] = [
            *self._settings(document["settings"]),
            (env, "error_value", items.value(document["error"])),
            (catalog, "current", catalog.modules[document["module"]]),
        ]
        for variable in catalog.every(Global):
            value = items.value(document["globals"][variable.full_name])
            self.assignments.append((variable, "value", value))
        for rule in _dynamic_rules(catalog):
            salience = typed(document["saliences"][rule.full_name], int)
            self.assignments.append((rule, "salience", salience))
        self.defaults = [
            (owner, position, slot._replace(default=items.value(document["defaults"][name])))
            for name, owner, position, slot in _computed_defaults(catalog)
            if name in document["defaults"]
        ]
        self.bindings = {name: items.value(one) for name, one in document["variables"].items()}
        self.focus = [catalog.modules[name] for name in document["focus"]]
        self.unsupported = [numbered(items.items, number) for number in document["unsupported"]]
        require(all(fact.index < document["settings"]["next-fact"] for fact in items.facts))
        self._read_agenda(document)
        self._read_support(document["support"])

    def _settings(self, settings: dict[str, Any]) -> Iterator[tuple[Any, str, Any]]:
        for name, (part, attribute, allowed) in _SETTINGS.items():
            value = settings[name]
            require(value in allowed if type(allowed) is tuple else type(value) is allowed)
            require(allowed is not int or -(1 << 63) <= value < 1 << 63)
            yield getattr(self.env, part) if part else self.env, attribute, value

    def _read_agenda(self, document: dict[str, Any]) -> None:
        self.serial = typed(document["next-activation"], int)
        self.words = [typed(word, int) for word in document["random"]]
        require(len(self.words) == _RANDOM_WORDS and all(word >> 32 == 0 for word in self.words))
        require(0 <= self.serial < 1 << 62)
        self.agenda = []
        for position, salience, number in document["agenda"]:
            match = numbered(self.network.matches, position)
            require(self.network.is_whole(match) and abs(typed(salience, int)) < 1 << 62)
            match.key = Serial(match.key, first_serial(match), typed(number, int))
            self.agenda.append((match, salience))
        waiting = [match for match, _ in self.agenda]
        require(all(one.key < self.serial for one in waiting))
        require(len({match.key for match in waiting}) == len(waiting))

    def _read_support(self, rows: list[Any]) -> None:
        self.dependents = {
            numbered(self.network.matches, match): dict.fromkeys(map(self.items.living, items))
            for match, items in rows
        }
        joins, numbers = self.network.layout.joins, self.network.join_numbers
        require(all(joins[numbers[match]]["supports"] for match in self.dependents))

    def install(self) -> None:
        env, memory = self.env, self.env.memory
        self.items.install()
        self.network.install()
        for owner, attribute, value in self.assignments:
            setattr(owner, attribute, value)
        for owner, position, slot in self.defaults:
            if type(owner) is Template:
                owner.slots = (*owner.slots[:position], slot, *owner.slots[position + 1 :])
            else:
                owner.own_slots[position].slot = slot
        env.template_defaults.clear()  # they hold the old defaults
        env.bindings.clear()
        env.bindings.update(self.bindings)
        env.focus.modules[:] = self.focus
        env.symbols = None
        env.agenda.resume(self.serial, self.words, self.agenda)
        memory.support.dependents.clear()
        for match, dependents in self.dependents.items():
            for item in dependents:
                memory.support.tie(item, match)
        memory.unsettled[:] = self.unsupported
        memory.abandoned = None
        memory.review()


def restore(
    env: Engine,
    content: bytes,
    name: str,
    checks_program: bool = True,
    objects: Sequence[object] = (),
) -> None:
    """Put a state in place of the environment's, or raise and leave that as it was."""
    _require_rest(env, "loaded")
    try:
        document = unseal(content, name)
        dialect = env.catalog.dialect.name
        if document["dialect"] != dialect:
            message = f"{name} is in dialect {document['dialect']}, and this program in {dialect}"
            raise ClipsError("STATE3", message)
        if checks_program and (problem := difference(document["program"], env.catalog)):
            raise ClipsError("STATE3", f"{name} was saved by another program: {problem}")
        restoration = _Restoration(env, document, objects)
    except MALFORMED:
        message = f"{name} is damaged: its contents do not fit each other, or these constructs"
        raise ClipsError("STATE1", message) from None
    restoration.install()
