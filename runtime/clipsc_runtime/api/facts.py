"""Facts, templates and their slots."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any

from .. import kernel
from ..constructs import definitions
from ..language.errors import LateHalt
from ..language.values import (
    FLOAT,
    INTEGER,
    MAX_INTEGER,
    MIN_INTEGER,
    STRING,
    SYMBOL,
    Value,
    WholeFloat,
)
from .calls import Reports, conclude, guarded
from .conversion import Addressed, Symbol, to_python
from .definitions import Definition, SlotFacets, Traceable, ask
from .enums import TemplateSlotDefaultType
from .errors import CLIPSError, refusal
from .slot_values import TemplateDefaults, no_such_slot, slot_value
from .turns import out_of_turn, taking_turns, wait_for_turn

if TYPE_CHECKING:
    from ..engine.engine import Engine


@taking_turns("_env")
class Fact(Addressed):
    """A fact of an environment. Once it is retracted, reading or changing it raises CLIPSError."""

    __slots__ = ()
    _thing: kernel.Fact

    def __init__(self, env: Engine, fact: kernel.Fact) -> None:
        self._env = env
        self._thing = fact

    def __hash__(self) -> int:
        return self._thing.index  # which a `Move` keeps

    def __eq__(self, fact: object) -> bool:
        return isinstance(fact, Fact) and fact._thing is self._thing

    @out_of_turn
    def __str__(self) -> str:
        return " ".join(self._thing.text().split())

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {self}"

    def _repr_html_(self) -> str | None:
        from .display import tables

        return tables([self._thing]) if self._thing.alive else None

    def _gone(self) -> CLIPSError:
        return refusal("PRNTUTIL11", f"the fact {self._thing.label} has been retracted")

    def _living(self) -> kernel.Fact:
        if not (
            self._thing.alive or self.exists
        ):  # Another thread may be half way through a modify.
            raise self._gone()
        return self._thing

    @property
    @out_of_turn
    def index(self) -> int:
        """The number after `f-` in listings."""
        return self._thing.index

    @property
    def exists(self) -> bool:
        """Whether the fact has not been retracted."""
        return self._thing.alive

    @property
    def template(self) -> Template:
        """The template that the fact is made from."""
        return Template(self._env, self._thing.template)

    def retract(self) -> None:
        """Retract the fact. Doing so again does nothing, as long as its template is defined."""
        env, fact = self._env, self._thing
        template = fact.template
        if template.module.tables[template.kind].get(template.name) is not template:
            raise self._gone()
        reports: Reports = []
        with guarded(env, reports):
            env.memory.retract(fact)
        conclude(env, reports, not fact.alive)


class ImpliedFact(Fact):
    """An ordered fact: a sequence of the fields after its first word."""

    __slots__ = ()
    _instead = "`list(fact)` or `str(fact)`"

    def __iter__(self) -> Iterator[Any]:
        fields: tuple[Any, ...] = to_python(self._env, self._living().values)
        return iter(fields)

    def __len__(self) -> int:
        return len(self._living().values)

    def __getitem__(self, index: int | slice) -> Any:
        return to_python(self._env, self._living().values[index])


@taking_turns("_env")
class TemplateFact(Fact):
    """A fact with slots. `fact[name]` is a slot's value, and `dict(fact)` has them all."""

    __slots__ = ()
    _instead = "`dict(fact)` or `str(fact)`"

    @out_of_turn
    def __iter__(self) -> Iterator[tuple[str, Any]]:
        fact = self._living()
        names = map(Symbol, fact.template.positions)
        return zip(names, to_python(self._env, fact.values), strict=True)

    def __len__(self) -> int:
        return len(self._living().values)

    @out_of_turn
    def __getitem__(self, key: str) -> Any:
        fact = self._thing
        if not fact.alive:
            fact = self._living()
        try:
            value = fact.values[fact.template.positions[key]]
        except KeyError:
            raise no_such_slot(fact.template, key) from None
        return value if type(value) is int else to_python(self._env, value)

    def modify_slots(self, **slots: Any) -> None:
        """Give some slots new values, as `modify` does."""
        env, fact = self._env, self._living()
        template, values = fact.template, list(fact.values)
        for name, given in slots.items():
            if name not in template.positions:
                raise no_such_slot(template, name)
            position = template.positions[name]
            values[position] = slot_value(env, template.slots[position], given)
        reports: Reports = []
        result = None
        with guarded(env, reports):
            try:
                result = env.memory.modify(fact, tuple(values))
            except LateHalt as halt:
                result = halt.value
        conclude(env, reports, isinstance(result, kernel.Fact) or not reports)
        if isinstance(result, kernel.Fact) and not env.catalog.dialect.modify_in_place:
            self._thing = result


def wrap_fact(env: Engine, fact: kernel.Fact) -> ImpliedFact | TemplateFact:
    return ImpliedFact(env, fact) if fact.template.implied else TemplateFact(env, fact)


def _each_living(env: Engine, found: Iterable[kernel.Fact]) -> Generator[Any, Any, None]:
    for fact in found:
        if fact.alive:
            yield (ImpliedFact if fact.template.implied else TemplateFact)(env, fact)


class FactIterator(chain[Any]):
    """A generator of facts that a notebook can show, which uses none of them up.

    As a `chain`, it takes each step without a call of a Python method.
    """

    __slots__ = ("_found", "close", "send", "throw")
    _found: list[kernel.Fact]
    close: Any
    send: Any
    throw: Any

    def _living(self) -> list[kernel.Fact]:
        return [fact for fact in self._found if fact.alive]

    def _repr_html_(self) -> str:
        from .display import tables

        return tables(self._living())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        from .display import listing

        printer.text(listing(self._living()))


def wrap_facts(env: Engine, found: list[kernel.Fact]) -> Iterator[Any]:
    """The facts, less those that are retracted before their turn."""
    each = _each_living(env, found)
    facts = FactIterator(each)
    facts._found, facts.close, facts.send, facts.throw = found, each.close, each.send, each.throw
    return facts


@taking_turns("_env")
class Template(Definition, Traceable):
    """A deftemplate, or the implied template of ordered facts."""

    __slots__ = ()
    _kind = definitions.Template.kind
    _item = "facts"

    @property
    def implied(self) -> bool:
        """Whether its facts are ordered ones."""
        return bool(self._present().implied)

    @property
    def slots(self) -> tuple[TemplateSlot, ...]:
        """The slots, in order. An implied template has none."""
        return tuple(TemplateSlot(self, slot.name) for slot in self._present().slots)

    def facts(self) -> Iterator[Any]:
        """Its facts, oldest first."""
        return wrap_facts(self._env, list(self._present().facts))

    def _defaults(self) -> TemplateDefaults:
        """Follow a redefinition, and work out the defaults of the template that there is now."""
        self._env.template_defaults.pop(self._thing, None)
        template = self._thing = self._present()
        if template.implied:
            message = f"`{self.name}` has no slots: assert its facts with `assert_string`"
            raise refusal("TMPLTDEF1", message)
        return self._env.template_defaults.setdefault(template, TemplateDefaults(template))

    @out_of_turn
    def assert_fact(self, **slots: Any) -> TemplateFact:
        """Assert a fact with these slots, and the defaults for the others.

        An unknown slot is a KeyError, a wrong type a TypeError, a value that is not allowed a
        ValueError, and a sequence for a single slot or the reverse an IndexError.
        """
        # The benchmark `embedding` pays for converting in line, and for doing without `guarded`.
        env = self._env
        turn = env.turn
        taken = turn.acquire(False) or wait_for_turn(env, env.timeout)
        try:
            template = self._thing
            defaults = env.template_defaults.get(template)
            if (
                defaults is None
                or template.module.tables["deftemplate"].get(template.name) != template
            ):
                defaults, template = self._defaults(), self._thing
            values, places = defaults.defaults.copy(), defaults.slots
            for name, value in slots.items():
                try:
                    position, unchecked = places[name]
                except KeyError:
                    raise no_such_slot(template, name) from None
                kind = type(value)
                if kind is int and unchecked & INTEGER and MIN_INTEGER <= value <= MAX_INTEGER:
                    values[position] = value
                elif kind is str and unchecked & STRING:
                    values[position] = value.encode("utf-8", "surrogateescape")
                elif kind is float and unchecked & FLOAT:
                    values[position] = WholeFloat(value) if value.is_integer() else value
                elif kind is Symbol and unchecked & SYMBOL:
                    values[position] = str(value)
                else:
                    values[position] = slot_value(env, template.slots[position], value)
            memory = env.memory
            if defaults.computed or memory.matching or env.strict or env.timeout is not None:
                return _assert_guarded(env, template, defaults, values)
            row = tuple(values)
            env.pulse.room = 0
            try:
                fact = memory.assert_fact(template, row)
            except LateHalt as halt:  # a pattern's error has been printed, and the fact is there
                fact = halt.value
            finally:
                memory.matching = False
            return TemplateFact(
                env, fact if type(fact) is kernel.Fact else _duplicate(template, row)
            )
        finally:
            if taken:
                turn.release()


def _assert_guarded(
    env: Engine, template: definitions.Template, defaults: TemplateDefaults, values: list[Value]
) -> TemplateFact:
    defaults.compute(env, template, values)
    if env.memory.matching:
        raise refusal("FACTMNGR2", "a fact cannot be asserted while patterns are matched")
    row, fact = tuple(values), None
    with guarded(env, step=f"(assert {kernel.fact_text(template, row)})" if env.history else ""):
        fact = env.memory.assert_fact(template, row)
    return TemplateFact(env, fact if type(fact) is kernel.Fact else _duplicate(template, row))


def _duplicate(template: definitions.Template, values: tuple[Value, ...]) -> kernel.Fact:
    """The fact that made an assert give FALSE, as it does in 6.30."""
    if values not in template.facts.by_values:
        raise refusal("FACTMNGR2", "the fact is not asserted, since its logical support is gone")
    return template.facts.by_values[values]


@taking_turns("_template._env")
class TemplateSlot(SlotFacets):
    """A slot of a template, and what it may hold."""

    __slots__ = ("_name", "_template")

    def __init__(self, template: Template, name: str) -> None:
        self._template = template
        self._name = name

    def __hash__(self) -> int:
        return hash((self._template, self._name))

    def __eq__(self, slot: object) -> bool:
        if not isinstance(slot, TemplateSlot):
            return False
        return slot._template == self._template and slot._name == self._name

    def __str__(self) -> str:
        return self._name

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {self}"

    def _ask(self, question: str) -> Any:
        env, template = self._template._env, self._template._present()
        return ask(env, f"deftemplate-slot-{question}", template.full_name, self._name)

    @property
    def name(self) -> str:
        """The slot's name."""
        return self._name

    @property
    def multifield(self) -> bool:
        """Whether it is a multislot."""
        return bool(self._ask("multip"))

    @property
    def default_type(self) -> TemplateSlotDefaultType:
        """Whether its default is static or dynamic, or there is none."""
        return TemplateSlotDefaultType(("FALSE", "static", "dynamic").index(self._ask("defaultp")))
