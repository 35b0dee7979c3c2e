"""Asserts, retracts and modifies facts, in the usual case."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from ..language.errors import Halted, LateHalt
from ..language.values import Value, Values
from .alpha import enter
from .facts import Fact, new_fact
from .joins import withdraw
from .stand_in import cython
from .support import Support

if TYPE_CHECKING:
    from ..constructs.definitions import Template
    from .facts import HasFacts, Item


@cython.cclass
class FactMemory:
    """The short path of each change to facts. A subclass has the full ones.

    They are taken while it is `careful`: for a watch, a backlog, a listener, or a setting that is
    off by default.
    """

    modern: bool  # whether a modify keeps the fact, and a duplicate gives the fact that is there
    next_index: int
    clock: int
    matching: bool
    careful: bool
    delayed: bool  # whether changes to instances wait to be matched
    era: int  # rises with each change to the rules or settings that a `SlotAccess` depends on
    # What to see to once matching ends: items that lost their support, and None for an error.
    unsettled: list[Item | None]
    settling: bool  # whether the unsupported items are being removed
    support: Support
    # Gets "asserted", "retracted" or the second half of "modified", with a fact and its values;
    # "succeeded" with the two facts of a modify of CLIPS 6.3; and "supported" with a fact that has
    # logical support and is asserted again, and the new support.
    log: list[tuple[str, Any, Any]] | None

    def __init__(self, modern: bool) -> None:
        self.modern, self.next_index, self.clock = modern, 1, 1
        self.matching = self.careful = self.settling = self.delayed = False
        self.era, self.log = 0, None
        self.unsettled = []
        self.support = Support(self.unsettled)

    def insert(self, fact: Fact, changed: Collection[int] | None) -> Value:
        """The full path of an assert, or of the second half of a modify that changed some slots."""
        raise NotImplementedError

    def remove(self, fact: Fact, changed: Collection[int] | None) -> bool:
        """The full path of a retract, which leaves the fact its place among the template's."""
        raise NotImplementedError

    def replace(self, fact: Fact, values: Values) -> Value:
        """The full path of a modify."""
        raise NotImplementedError

    def assert_fact(self, template: Template, values: Values) -> Value:
        """Assert a fact, and give it, its duplicate, or FALSE."""
        fact = new_fact(template, values)
        basis = self.support.basis
        if self.careful or self.matching or (basis is not None and basis.node is None):
            return self.insert(fact, None)
        owner: HasFacts = template
        table = owner.facts
        known: Fact = table.by_values.setdefault(values, fact)
        if known is not fact:
            usual = self.modern and known.support is None and not self.unsettled
            return known if usual else self.duplicate(known)
        if basis is not None:
            self.support.tie(fact, basis)
        fact.alive = True
        fact.index = self.next_index
        fact.time = self.clock
        self.next_index += 1
        self.clock += 1
        table.append(fact)
        if self.log is not None:
            self.log.append(("asserted", fact, values))
        if table.tests.child is not None:
            self.matching = True
            enter(table.tests.child, fact, values)
            self.matching = False
        if self.unsettled:
            self.settle(fact)
        return fact

    def duplicate(self, known: Fact) -> Value:
        """The result of asserting a fact that is there already."""
        if known.support is not None:
            self.support.grant(known, False)
            if self.log is not None:
                self.log.append(("supported", known, self.support.basis))
        result = known if self.modern else "FALSE"
        if self.unsettled:
            self.settle(result, Halted)
        return result

    def retract(self, fact: Fact) -> None:
        """Retract a fact, unless that has been done."""
        if fact.alive:
            self._retract(fact)
            if self.unsettled and not self.settling:
                self.settle(None)

    @cython.cfunc
    def _retract(self, fact: Fact) -> None:
        table = fact.table
        if self.careful or self.matching:
            if self.remove(fact, None):
                table.discard(fact)
            return
        if fact.support is not None:
            self.support.release(fact)
        if self.log is not None:
            self.log.append(("retracted", fact, fact.values))
        fact.alive = False
        del table.by_values[fact.values]
        table.discard(fact)
        if fact.item is not None or fact.entries is not None:
            self.matching = True
            withdraw(fact)
            self.matching = False

    def modify(self, fact: Fact, values: Values) -> Value:
        """Give a template fact new values, and give what it became, or FALSE."""
        if self.careful or self.matching or self.unsettled or not fact.alive:
            return self.replace(fact, values)
        if not self.modern:
            self.retract(fact)
            successor = self.assert_fact(fact.template, values)
            if self.log is not None and isinstance(successor, Fact):
                self.log.append(("succeeded", fact, successor))
            return successor
        table = fact.table
        if fact.support is not None or self.support.basis is not None:
            return self.replace(fact, values)
        count = len(table.by_values)
        if table.by_values.setdefault(values, fact) is not fact:
            return self.replace(fact, values)
        if len(table.by_values) == count:  # It has these values already.
            return fact
        del table.by_values[fact.values]
        if self.log is not None:
            self.log.append(("retracted", fact, fact.values))
        self.matching = True
        withdraw(fact)
        if self.unsettled:
            self.matching = False
            self.retract_unsupported()
            self.matching = True
        fact.values, fact.time = values, self.clock
        self.clock += 1
        if self.log is not None:
            self.log.append(("modified", fact, values))
        enter(table.tests.child, fact, values)
        self.matching = False
        if self.unsettled:
            self.settle(fact)
        return fact

    def retract_unsupported(self) -> None:
        """Remove the facts and instances that have lost their last logical support."""
        if self.settling:
            return
        self.settling, failed = True, False
        try:
            while self.unsettled:
                item: Item | None = self.unsettled.pop()
                if item is None:
                    failed = True
                elif not isinstance(item, Fact):
                    item.lose_support()
                elif item.alive:
                    self._retract(item)
        finally:
            self.settling = False
        if failed:
            self.unsettled.append(None)

    def settle(self, result: Value, halt: type[Halted] = LateHalt) -> None:
        """Retract what has lost its support. Then halt with `result`, if there was an error."""
        self.retract_unsupported()
        if self.unsettled and not self.settling:
            self.unsettled.clear()
            raise halt(result)
