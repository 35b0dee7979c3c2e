"""What stops the partial matches that wait at a join."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from heapq import nsmallest
from itertools import islice
from typing import Any, Final, NamedTuple

from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.kernel import Fact, Match, Node, ancestor
from clipsc_runtime.language.values import show
from clipsc_runtime.network import joins
from clipsc_runtime.network.declarations import NEGATED
from clipsc_runtime.stack.deep_calls import recursive

from ..codegen.locations import match_text
from ..network.planner import plan_rule
from ..semantics import tree
from ..semantics.branches import Branch, Condition
from ..semantics.definitions import RuleDefinition
from ..semantics.patterns import ObjectPattern, Pattern
from ..syntax.pretty import one_line
from .comparing import Bindings, Difference, differences, distance, failing_tests

_NEAREST: Final = 3
_COMPARISONS: Final = 5000  # of items with partial matches; one match is compared with them all
_STALE: Final = "it would hold now, but did not when it was matched"


class Failure(NamedTuple):
    """One partial match, what stops it, and the test to blame if there is one."""

    match: Match
    bound: Bindings
    lines: list[str]
    test: tree.Node | None = None


def joins_before(end: Node, count: int) -> list[Node]:
    """The last joins on the way to a terminal or to a group's end, and then that end."""
    nodes = [end]
    while len(nodes) <= count and (parent := nodes[-1].parent) is not None:
        nodes.append(parent)
    return nodes[::-1]


def listed(bound: Bindings) -> str:
    return ", ".join(f"?{var.name} = {show(value)}" for var, value in bound.items())


def _describe(item: Any) -> str:
    if isinstance(item, Fact):
        return f"{item.label} {item.text()}"
    return " ".join([item.label, "of", item.cls.name, *item.slot_texts()])


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def _texts(found: Sequence[Difference]) -> list[str]:
    """The text of each difference, with "perhaps" if there are several and none is certain."""
    lead = "perhaps " * (len(found) > 1 and not found[0].certain)
    return [lead + one.text for one in found] or [_STALE]


class Examiner:
    """Looks into the joins of one rule. `before` is always the conditions that lead to a join."""

    def __init__(self, env: Engine, definition: RuleDefinition) -> None:
        self.env, self.definition = env, definition

    def _reader(self, before: Branch) -> Callable[[Match], Bindings]:
        """Reads a partial match's variables from where the generated code does."""
        (plan,) = plan_rule(replace(self.definition, branches=(before,), logical=(0,)))
        places = {
            var: compile(match_text(len(plan.joins), read.location), "<variable>", "eval")
            for var, read in plan.variables.items()
        }
        return cache(
            lambda one: {
                var: eval(at, {"match": one, "ancestor": ancestor}) for var, at in places.items()
            }
        )

    def failure(self, before: Branch, condition: Condition, waiting: Sequence[Match]) -> Failure:
        """Why none of these matches gets past the condition."""
        read, match = self._reader(before), waiting[0]
        if condition.kind == NEGATED:
            if match.holder is not None:
                return Failure(match, read(match), self._blocked(before, condition, match))
        elif condition.pattern:
            found, satisfied = self._nearest(condition, waiting, read)
            if not (satisfied and condition.after):
                return found
            match = found.match
        elif condition.group and (lines := self._in_group(before, condition, match)):
            return Failure(match, read(match), lines)
        tests = condition.after if condition.pattern else condition.tests + condition.after
        failed = failing_tests(self.env, tests, read(match))
        return Failure(match, read(match), _texts(failed), failed[0].test if failed else None)

    def _candidates(self, pattern: Pattern | ObjectPattern) -> tuple[list[Any], str]:
        """The items that a pattern is about, and what to say if there are none."""
        if isinstance(pattern, Pattern):
            template = pattern.template
            return list(template.facts), f"there is no `{template.name}` fact"
        instances = self.env.cool.store.all() if self.env.cool else []
        names = " or ".join(f"`{cls.name}`" for cls in pattern.classes)
        found = [one for one in instances if one.cls in pattern.classes]
        return found, f"there is no instance of {names}"

    def _nearest(
        self, condition: Condition, waiting: Sequence[Match], read: Callable[[Match], Bindings]
    ) -> tuple[Failure, bool]:
        """The match that comes closest, and whether some item may satisfy the pattern for it."""
        pattern = condition.pattern
        assert pattern is not None
        items, none = self._candidates(pattern)
        if not items:
            return Failure(waiting[0], read(waiting[0]), [none]), False

        def closest(match: Match) -> tuple[Match, list[tuple[Any, list[Difference]]]]:
            pairs = (
                (item, differences(self.env, pattern, condition.tests, item, read(match)))
                for item in items
            )
            return match, nsmallest(_NEAREST, pairs, key=lambda pair: distance(pair[1]))

        tried = islice(waiting, max(1, _COMPARISONS // len(items)))
        match, nearest = min(map(closest, tried), key=lambda one: distance(one[1][0][1]))
        lines = []
        for item, found in nearest:
            lines += [f"nearest: {_describe(item)}", *_indented(_texts(found))]
        best = nearest[0][1]
        blamed = best[0].test if best else None
        return Failure(match, read(match), lines, blamed), not distance(best)

    def _blocked(self, before: Branch, condition: Condition, match: Match) -> list[str]:
        blocker = joins.blocker_of(match)
        if blocker is None or joins.is_shut(match):
            return ["it waits for a reset that finishes, and at which any `test` after it holds"]
        if not condition.group:
            return [f"blocked by {_describe(blocker.item)}"]
        items = filter(None, blocker.values.items()[len(before) :])
        lines = [f"blocked by {_describe(item)}" for item in items]
        *earlier, last = condition.group
        if last.kind != NEGATED:
            return lines or ["what it negates holds"]
        # As in a `forall`: the group holds because something is missing.
        before, inner = (*before, *earlier), blocker.values.parent
        if last.pattern is None:
            return lines + self._in_group(before, last, inner)
        missing, _ = self._nearest(last, [inner], self._reader(before))
        return lines + self._inner(last, missing)

    @recursive
    def _in_group(self, before: Branch, condition: Condition, outer: Match) -> list[str]:
        """The first member of a group that fails for one match, if any does."""
        items = outer.items()
        assert outer.node.group is not None
        nodes = joins_before(outer.node.group, len(condition.group))
        waiting = [
            [one for one in joins.waiting(node) if one.items()[: len(items)] == items]
            for node in nodes
        ]
        for at, member in enumerate(condition.group):
            if waiting[at] and not waiting[at + 1]:
                found = self.failure((*before, *condition.group[:at]), member, waiting[at])
                return self._inner(member, found)
        return []

    @staticmethod
    def _inner(member: Condition, found: Failure) -> list[str]:
        if member.pattern is None or member.kind == NEGATED and found.match.holder:
            return found.lines
        where = f", where {listed(found.bound)}" * bool(found.bound)
        return [f"nothing matches {one_line(member.pattern.span)}{where}", *_indented(found.lines)]
