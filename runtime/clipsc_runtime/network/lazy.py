"""Lazy matching: firing a rule's newest activation without building the others.

It serves rules whose actions use up their first fact, the gate, and with it all their other
activations. docs/performance.md says why no program can tell.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Final, TypeVar

from ..stack.segments import roomy
from .joins import Node
from .matches import Entry, Match, remove, uses, withdraw

if TYPE_CHECKING:
    from ..constructs.definitions import Rule
    from ..engine.engine import Engine
    from ..engine.working_memory import Fact

_Result = TypeVar("_Result")
WORTHWHILE: Final = 32  # the fewest activations from one gate that are worth not building
_CREDIT: Final = 8  # how many searches in a row may be in vain


class Gate:
    """Stands before a rule's second join, and may keep a new first fact waiting there."""

    def __init__(self, env: Engine, rule: Rule, terminal: Node) -> None:
        self.env, self.rule = env, rule
        self.level = env.agenda.level(rule.module, rule.salience)
        self.nodes = [terminal]  # from the first join on
        while self.nodes[0].parent is not None:
            self.nodes.insert(0, self.nodes[0].parent)
        for node in self.nodes:
            if node.wake is not None:
                node.wake()
        self.expand = self.nodes[1].left
        self.wide = False
        self.credit = _CREDIT
        self.nodes[1].plain_key = None
        self.nodes[1].replace_left(self._receive)

    def _receive(self, fact: Fact, values: Any) -> None:
        env = self.env
        if self.wide and self.credit and self._is_unobserved() and self._is_last():
            env.memory.put_off(Backlog(self, fact, values))
            env.runner.attention = True
            return
        before = len(self.level.pending)
        expand = self.expand
        expand(fact, values)
        self.wide = len(self.level.pending) - before >= WORTHWHILE

    def _is_unobserved(self) -> bool:
        env, firing = self.env, self.env.runner.firing
        return (
            firing is not None
            and firing.rule is not None
            and firing.rule.quiet
            and env.agenda.may_be_lazy()
            and not (self.rule.activations_watched or env.routers.custom or env.memory.unsettled)
        )

    def _is_last(self) -> bool:
        """Whether the rest of the rule is its own, and is all that the fact has left to visit."""
        first, second, *later = self.nodes
        if any(
            node.successors != [after] for node, after in zip(self.nodes[1:], later, strict=False)
        ):
            return False
        memory = first.memory
        assert memory is not None and memory.node is not None
        return (
            first.successors[-1] is second
            and memory.joins[-1] is first
            and not memory.node.children
            and all(
                step.parent is None
                or step.parent.cases is not None
                or next(iter(step.parent.children.values())) is step
                for step in memory.node.path()
            )
        )

    def search(self, fact: Fact, values: Any) -> Match | None:
        """The last activation that `expand` would make. The network is left as it was."""
        found, entry = self._descend(1, fact, values), self.nodes[0].entering
        trials = [fact.entries] if entry is None else uses(entry)
        remove(next(trial for trial in trials if trial.node is self.nodes[1]))
        return found

    def _descend(self, position: int, parent: Any, entry: Any) -> Match | None:
        node = self.nodes[position]
        if node.rule is not None:
            match = Match()
            match.node, match.parent, match.entry, match.level = node, parent, entry, None
            return match
        passed: list[tuple[Match, Entry | None]] = []
        out, node.out = node.out, lambda match, other: passed.append((match, other))
        try:
            (self.expand if position == 1 else node.left)(parent, entry)
        finally:
            node.out = out
        descend = self._descend if position % 32 else roomy(self._descend)
        searches = (descend(position + 1, *pair) for pair in reversed(passed))
        return next(filter(None, searches), None)


class Backlog:
    """The work that a gate has put off, and the changes that have queued behind it since."""

    def __init__(self, gate: Gate, fact: Fact, values: Any) -> None:
        self.gate, self.fact, self.values = gate, fact, values
        self._entry = gate.nodes[0].entering
        self.fired = False
        self._changes: list[tuple[Fact, Any]] = []

    def next_activation(self) -> Match | None:
        """The gate's newest activation, if that is the next to fire."""
        gate, env = self.gate, self.gate.env
        module = gate.rule.module
        if self.fired or env.focus.modules[-1:] != [module]:
            return None
        levels = env.agenda.levels[module]
        if any(level.pending for level in levels[: levels.index(gate.level)]):
            return None
        gate.credit -= 1
        return self._resume(gate.search)

    def _resume(self, go_on: Callable[[Fact, Any], _Result]) -> _Result:
        """Go on from where the first join passed the fact on."""
        first = self.gate.nodes[0]
        first.entering = self._entry
        try:
            return go_on(self.fact, self.values)
        finally:
            first.entering = None

    def holds(self, fact: Fact, values: Any) -> bool:
        """Queue a new fact, or with no values a retraction. Otherwise catch up, and say False."""
        if self.fired and values is None and fact is self.fact:
            self.gate.credit = _CREDIT
            self._finish(expands=False)
        elif self.fired and fact.template not in self.gate.env.agenda.delicate_templates():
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
            self._resume(self.gate.expand)
            if self.fired:
                self.gate.level.pending.popitem()[0].level = None
        for fact, values in self._changes:
            if values is None:
                entries, fact.entries = fact.entries, None
                withdraw(entries)
            else:
                fact.template.alpha.out(fact, values)
