"""Lazy matching: firing a rule's newest activation without building the others.

It serves rules whose actions use up their first fact, the gate, and with it all their other
activations. docs/performance.md says why no program can tell.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, cast

from ..kernel import Fact, Match, Matched, Node, enter, extend, new_match, partners, withdraw
from .alpha import FactPatternMemory, path

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..language.values import Values

WORTHWHILE: Final = 32  # the fewest activations from one gate that are worth not building
_CREDIT: Final = 8  # how many searches in a row may be in vain


class Gate:
    """Stands before a rule's second join, and may keep a new first fact waiting there."""

    def __init__(self, env: Engine, terminal: Node) -> None:
        self.env, self.rule = env, terminal.rule
        self.level = env.agenda.level(self.rule.module, self.rule.salience)
        self.nodes = [terminal]  # from the first join on
        while (parent := self.nodes[-1].parent) is not None:
            self.nodes.append(parent)
        self.nodes.reverse()
        self.credit = _CREDIT
        second = self.nodes[1]
        second.gate, second.gate_serials = self._puts_off, env.agenda.serials
        second.activated, second.wide = -1, WORTHWHILE

    def _puts_off(self, entry: Matched) -> bool:
        if not (self.credit and self._is_unobserved() and self._is_last()):
            return False
        self.env.memory.put_off(Backlog(self, entry))
        self.env.runner.attention = True
        return True

    def _is_unobserved(self) -> bool:
        env, firing = self.env, self.env.runner.firing
        return (
            firing is not None
            and firing.rule.quiet
            and env.agenda.may_be_lazy()
            and not (self.rule.activations_watched or env.routers.custom or env.memory.unsettled)
        )

    def _is_last(self) -> bool:
        """Whether the rest of the rule is its own, and is all that the fact has left to visit."""
        first, second, *later = self.nodes
        if any(node.before or node.sibling or node.removed for node in later):
            return False
        memory = cast(FactPatternMemory, first.memory)
        return (
            second.sibling is None
            and memory.joins[-1] is first
            and not memory.node.children
            and all(step.sibling is None for step in path(memory.node))
        )

    def search(self, first: Matched) -> Match | None:
        """The last activation that the first fact would make. Nothing is linked on the way."""
        pairs: list[tuple[Match | None, Matched | None]] = [(None, first)]
        while pairs:
            parent, entry = pairs.pop()
            node = self.nodes[1 if parent is None else parent.node.depth + 1]
            match = new_match(node, None, None)
            match.parent, match.entry = parent, entry
            if not node.is_join:
                return match
            pairs += [(match, other) for other in partners(node, match)]
        return None


class Backlog:
    """The work that a gate has put off, and the changes that have queued behind it since."""

    def __init__(self, gate: Gate, entry: Matched) -> None:
        self.gate, self._entry = gate, entry
        self.fired = False
        self._changes: list[tuple[Fact, Values | None]] = []

    def next_activation(self) -> Match | None:
        """The gate's newest activation, if that is the next to fire."""
        gate, env = self.gate, self.gate.env
        module = gate.rule.module
        if self.fired or env.focus.modules[-1:] != [module]:
            return None
        levels = env.agenda.levels[module]
        if any(level.count for level in levels[: levels.index(gate.level)]):
            return None
        gate.credit -= 1
        return gate.search(self._entry)

    def holds(self, fact: Fact, values: Values | None) -> bool:
        """Queue a new fact, or with no values a retraction. Otherwise catch up, and say False."""
        if self.fired and values is None and fact is self._entry.item:
            self.gate.credit = _CREDIT
            self._finish(expands=False)
        elif (
            self.fired
            and fact.child is None  # Matches that read the fact itself would see a modify early.
            and fact.template not in self.gate.env.agenda.delicate_templates()
        ):
            self._changes.append((fact, values))
            return True
        else:
            self.catch_up()
        return False

    def catch_up(self) -> None:
        """Bring the network to where it would be, had nothing been put off."""
        self._finish(expands=True)

    def _finish(self, expands: bool) -> None:
        memory = self.gate.env.memory
        memory.put_off(None)
        if expands:
            extend(self.gate.nodes[1], None, self._entry, self.gate.nodes[1])
            if self.fired:
                self.gate.level.take_first()
        for fact, values in self._changes:
            if values is None:
                withdraw(fact)
            else:
                enter(fact.template.facts.tests.child, fact, values)
