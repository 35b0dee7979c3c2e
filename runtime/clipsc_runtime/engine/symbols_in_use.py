"""Which symbols of the `gensym` series are taken, without a search of everything at each call."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator
from typing import TYPE_CHECKING, Final

from ..constructs.catalog import Construct, Module
from ..constructs.definitions import Global, Template
from ..language.values import Value, Values

if TYPE_CHECKING:
    from ..kernel import Fact
    from .engine import Engine

_GENERATED: Final = re.compile(r"\bgen-?\d+\b")
_SLACK: Final = 1000  # notes that may gather before those of retracted facts are swept out
_LONG: Final = 50  # fields


def _holds(values: Iterable[Value], name: str) -> bool:
    for field in values:  # noqa: SIM110  (`any` takes twice as long)
        if name in field if type(field) is tuple else name == field:
            return True
    return False


def _words(construct: Construct | Module) -> list[str]:
    """The symbols of the series that a construct has for a name, or in its text."""
    return [construct.name, *_GENERATED.findall(construct.text or "")]


class SymbolsInUse:
    """Notes on the facts and constructs so far. Asserts and retracts pay nothing for them.

    Each question first reads what is new. A note may be out of date, so it is checked when used.
    The notes must be dropped whenever the clock of the facts is set back, as by a reset or an undo.

    The slots of instances are not searched: nothing tells which have changed, and each instance
    that is made without a name asks a question.
    """

    def __init__(self, env: Engine) -> None:
        self.env = env
        self.holders: dict[str, Fact] = {}  # for each symbol, one fact that held it
        self.most_holders = _SLACK
        self.clock = 0
        self.words: set[str] = set()
        self.serial = -1
        self.long: dict[int, tuple[Value, Container[Value]]] = {}  # multifields, by identity

    def __contains__(self, name: str) -> bool:
        env = self.env
        if env.cool and env.cool.store.find(name):
            return True
        values = [variable.value for variable in env.catalog.existing(Global.kind)]
        values += env.bindings.values()
        return self._among(values, name) or self._in_a_fact(name) or self._in_a_construct(name)

    def _among(self, values: list[Value], name: str) -> bool:
        """A long multifield that is there at two questions in a row is made a set."""
        earlier, self.long = self.long, {}
        for value in values:
            fields: Container[Value] = value if type(value) is tuple else (value,)
            if type(value) is tuple and len(value) > _LONG:
                if known := earlier.get(id(value)):
                    fields = frozenset(value) if known[1] is value else known[1]
                self.long[id(value)] = value, fields
            if name in fields:
                return True
        return False

    def _in_a_fact(self, name: str) -> bool:
        memory = self.env.memory
        if self.clock != memory.clock:
            self._read_new_facts()
        holder = self.holders.get(name)
        outdated = holder is not None and not (holder.alive and _holds(holder.values, name))
        if outdated or len(self.holders) > self.most_holders:
            self.holders.clear()
            facts = memory.facts()
            for fact in facts:
                self._note(fact, fact.values)
            self.most_holders = 2 * len(self.holders) + len(facts) + _SLACK
        return name in self.holders

    def _read_new_facts(self) -> None:
        """Read each template's `by_values` from its end, back to the first fact that is not new.

        That relies on the table being in order of time. Duplicates upset it, so then all is read.
        """
        memory = self.env.memory
        for template in self.env.catalog.existing(Template.kind):
            by_values = template.facts.by_values
            for values, fact in reversed(by_values.items()) if by_values else ():
                # Half way through a modify, an old fact is already listed by its new values.
                if fact.time >= self.clock or values is not fact.values:
                    self._note(fact, fact.values)
                elif not memory.has_duplicates:
                    break
        self.clock = memory.clock

    def _note(self, fact: Fact, values: Values) -> None:
        for value in values:
            if type(value) is tuple:
                self._note(fact, value)
            elif type(value) is str and value.startswith("gen"):
                self.holders[value] = fact

    def _in_a_construct(self, name: str) -> bool:
        catalog = self.env.catalog
        if self.serial != catalog.serial:
            for construct in self._constructs():
                if construct.serial > self.serial:
                    self.words.update(_words(construct))
            self.serial = catalog.serial
        if name in self.words and not any(name in _words(one) for one in self._constructs()):
            self.words.remove(name)
        return name in self.words

    def _constructs(self) -> Iterator[Construct | Module]:
        catalog = self.env.catalog
        for module in catalog.modules.values():
            yield module
            for table in module.tables.values():
                yield from table.values()
        for cls in catalog.existing("defclass"):
            yield from cls.handlers.values()
        for generic in catalog.existing("defgeneric"):
            yield from generic.methods
