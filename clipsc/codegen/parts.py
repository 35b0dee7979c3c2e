"""The parts that a definition's template is given: its Python functions, and its slots."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, Final, TypeVar

from clipsc_runtime.constructs.definitions import DERIVED, Slot
from clipsc_runtime.language.constraints import UNCONSTRAINED
from clipsc_runtime.language.declarations import Builtin, builtins_of
from clipsc_runtime.language.errors import UNSET
from clipsc_runtime.language.values import SINGLE, TYPE_NAMES

from ..semantics import definitions, tree
from ..semantics.instances import ChangeInstance, Initialize
from ..semantics.purity import Effect
from .emitter import Emitter, Frequency
from .literals import literal, text_literal, tuple_text
from .maps import marker
from .nesting import shallow
from .unit import UnitBuilder

Parts = dict[str, Any]
_Maker = TypeVar("_Maker", bound=Callable[[UnitBuilder, Any], Parts])
# For the definitions whose code has a module of its own.
MAKERS: Final[dict[type, Callable[[UnitBuilder, Any], Parts]]] = {}

LONG_LIST: Final = 40  # actions in a row: such a procedure sets things up, and is seldom hot
_MOST_BASE_CASES: Final = 8
_SAME_IN_ANY_MODULE: Final = frozenset({
    "printout", "print", "println", "format", "read", "readline", "random", "gensym", "gensym*",
    "halt", "/", "explode$", "insert$", "fact-index", "fact-existp", "fact-relation",
    "fact-slot-value", "sqrt", "**", "exp", "log",
})  # fmt: skip


@dataclass(frozen=True, slots=True)
class Function:
    """A Python function inside a linking function."""

    name: str
    parameters: Sequence[str]
    lines: Sequence[str]

    @property
    def statements(self) -> list[str]:
        return shallow(self.lines)

    @property
    def is_idle(self) -> bool:
        return all(line.startswith("#") for line in self.lines)


def computing(unit: UnitBuilder, name: str, value: tree.Node) -> Function:
    emitter = Emitter(unit, (value,))
    emitter.frequency = Frequency.ONCE
    return counted(emitter, name, lambda: emitter.body((value,), emitter.returner))


def counted(
    emitter: Emitter,
    wanted: str,
    write: Callable[[], None],
    parameters: Sequence[str] = (),
    settings: Sequence[tuple[str, str, str]] = (),
    opening: Sequence[str] = (),
) -> Function:
    """A function that `write` fills. If the emitter's body can call others, it counts its depth.

    Each of `settings` is something to set while it runs, a name for the old value, and the new one.
    The `opening` comes before all that, and runs twice if the call has to be made again.
    """
    name, restoring = emitter.unit.names.new(wanted), []
    if emitter.effect == Effect.ANY:
        emitter.lines[:0] = [
            *emitter.pulse(),
            "if not (room := pulse.room or pulse.find_room()):",
            f"    return pulse.descend({', '.join([name, *parameters])})",
        ]
        emitter.line("pulse.room = room - 1")
        restoring.append("pulse.room = room")
    for setting, old, value in settings:
        old = emitter.names.new(old)
        emitter.line(f"{old}, {setting} = {setting}, {value}")
        restoring.append(f"{setting} = {old}")
    with emitter.suite("try") if restoring else nullcontext():
        write()
    if restoring:
        emitter.add_suite("finally", restoring)
    return Function(name, parameters, [*opening, *emitter.lines])


def stepping(emitter: Emitter, name: str, body: tree.Body) -> Function:
    """A generator that gives the value of one action at each step."""
    emitter.frequency = Frequency.ONCE
    for action in body:
        emitter.action(action, lambda code: emitter.line(f"yield {code.text}"))
    return Function(emitter.unit.names.new(name), (), emitter.lines or ["return ()"])


def parts_of(kind: type[definitions.Definition]) -> Callable[[_Maker], _Maker]:
    def register(maker: _Maker) -> _Maker:
        MAKERS[kind] = maker
        return maker

    return register


def _minds_module(builtin: Builtin | None) -> bool:
    return builtin is not None and builtin.needs_engine and builtin.name not in _SAME_IN_ANY_MODULE


def _depends_on_module(unit: UnitBuilder, parts: Sequence[tree.Node]) -> bool:
    builtins = builtins_of(unit.dialect)
    for part in parts:
        if part.is_leaf:
            continue
        match part:
            case tree.BuiltinCall(builtin=builtin) if _minds_module(builtin):
                return True
            case tree.FunctionCall(function=called) if _minds_module(builtins.get(called.name)):
                return True  # a generic function, which may pass the call on to the built-in
            case tree.Assert() | tree.Change():  # matching runs tests, and may move the focus
                return True
            case tree.Bind(target=tree.GlobalVariable(), values=()):  # it runs the first value
                return True
            case tree.Member() if not all(
                isinstance(one, tree.KnownTemplate) for one in part.sources
            ):
                return True
            case Initialize() | ChangeInstance():  # they look names up in the current module
                return True
    return False


def _only_looks(test: tree.Node) -> bool:
    """Whether a test that has not failed can be made again unnoticed."""
    return all(
        isinstance(part, tree.Local) or part.effect == Effect.NONE for part in tree.walk(test)
    )


def _base_cases(emitter: Emitter, body: tree.Body) -> tree.Body:
    """Write the first `if`s of a body that leave it and call nothing. Gives the rest of it."""
    for _ in range(_MOST_BASE_CASES):
        first = body[0]
        if not isinstance(first, tree.If) or not _only_looks(first.condition):
            break
        holds = tree.effect_of(*first.then) < Effect.ANY
        base, other = (first.then, first.otherwise) if holds else (first.otherwise, first.then)
        leaves = len(body) == 1 or (base and isinstance(base[-1], tree.Return))
        if not leaves or tree.effect_of(*base) == Effect.ANY:
            break
        emitter.line(marker(first.span))
        test = emitter.condition(first.condition)
        with emitter.suite(f"if {(test if holds else test.negated()).text}"):
            emitter.body(base, emitter.returner)
        emitter.line(emitter.unit.marker)
        body = other + body[1:]
    return body


def procedure(
    unit: UnitBuilder,
    regular: Sequence[tree.Var],
    wildcard: tree.Var | None,
    body: tree.Body,
    module: str = "link.module",
    method: str | None = None,
) -> Function:
    """The Python function for a deffunction, a handler or a method, which runs in `module`.

    A `method` is noted in the engine while it runs.
    """
    emitter = Emitter(unit, body)
    if len(body) > LONG_LIST:
        emitter.frequency = Frequency.ONCE
    parameters = [emitter.name(var, var.name) for var in regular]
    for var in regular:
        emitter.start_with(var)
    if wildcard:
        parameters.append(f"*{emitter.name(wildcard, wildcard.name)}")
    settings = []
    if method:
        settings.append(("env.method_call", "outer", f"({method}, {tuple_text(parameters)})"))
    if _depends_on_module(unit, emitter.parts):  # Only some code can tell where it runs.
        settings.append(("env.catalog.current", "caller", unit.linked("home", module)))

    with emitter.aside() as opening:
        if not (settings or wildcard or emitter.restored) and emitter.effect == Effect.ANY:
            body = _base_cases(emitter, body)

    def write() -> None:
        if wildcard:
            emitter.start_with(wildcard, f"flatten({emitter.named[wildcard]})")
        emitter.body(body, emitter.returner)

    return counted(emitter, "body", write, parameters, settings, opening)


def _types_text(types: int) -> str:
    names = (name.replace("-", "_") for bit, name in TYPE_NAMES.items() if bit & types)
    return "SINGLE" if types == SINGLE else " | ".join(names)


def default_function(
    unit: UnitBuilder, slot: Slot, default: tree.SlotValues, of_class: bool
) -> Function:
    """A class checks for itself that a single slot gets one value."""
    emitter = Emitter(unit, default.values)

    def write() -> None:
        emitter.line(marker(default.span))
        if slot.multifield or (of_class and len(default.values) > 1):
            emitter.returner(emitter.multifield(default.values))
        elif of_class:
            emitter.returner(emitter.value(default.values[0]))
        else:
            value = emitter.value(default.values[0]).text
            emitter.line(f"return single_default({value}, {text_literal(slot.name)})")

    return counted(emitter, f"default_{slot.name}", write)


def slot_text(
    unit: UnitBuilder, definition: definitions.SlotDefinition, functions: list[Function]
) -> str:
    """The `Slot(...)` for a definition. A function for its default goes to `functions`."""
    slot = definition.slot
    arguments = [text_literal(slot.name), *["multifield=True"] * slot.multifield]
    limits = [
        f"{name}={_types_text(value) if name in ('types', 'restricted') else literal(value)}"
        for name, value in slot.constraint._asdict().items()
        if value != getattr(UNCONSTRAINED, name)
    ]
    if limits:
        arguments.append(f"constraint=Constraint({', '.join(limits)})")
    for name, pairs in (("facets", slot.facets), ("places", slot.places)):
        arguments += [f"{name}={literal(pairs)}"] * bool(pairs)
    if slot.default_kind != DERIVED:
        arguments.append(f"default_kind={text_literal(slot.default_kind)}")
    if slot.default is not UNSET:
        arguments.append(f"default={literal(slot.default)}")
    if default := definition.default:
        functions.append(default_function(unit, slot, default, of_class=False))
        arguments.append(f"compute={functions[-1].name}")
    return f"Slot({', '.join(arguments)})"
