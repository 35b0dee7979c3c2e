"""Finds the text that each join of a rule was made from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from clipsc_runtime.network.declarations import POSITIVE

from ..syntax import nodes
from ..syntax.source import Span
from . import tree
from .branches import Condition


def _elements(conditions: Iterable[nodes.Condition]) -> Iterator[nodes.Condition]:
    """The conditions and all their members, each group before its own."""
    waiting = list(conditions)[::-1]
    while waiting:
        yield (condition := waiting.pop())
        if isinstance(condition, nodes.Group):
            waiting += reversed(condition.members)


def _first_span(condition: Condition) -> Span | None:
    while condition.group:
        condition = condition.group[0]
    if condition.pattern:
        return condition.pattern.span
    return condition.tests[0].span if condition.tests else None


class WrittenConditions:
    """The conditions of a rule's syntax tree."""

    def __init__(self, form: nodes.Defrule) -> None:
        self._name = form.name.span
        self._elements = list(_elements(form.conditions))

    def _around(self, span: Span) -> list[nodes.Condition]:
        return [one for one in self._elements if one.span.start <= span.start < one.span.end]

    def test_span(self, test: tree.Node) -> Span:
        """The whole `test` of an expression, with any `not` that is folded into it."""
        return self._outermost(test.span)

    def _outermost(self, span: Span) -> Span:
        around = self._around(span)
        negating = (
            one for one in around if getattr(one, "keyword", "") in ("not", "exists", "forall")
        )
        return next(negating, around[-1]).span

    def spans(self, condition: Condition) -> list[Span]:
        """What makes up one of the rule's own joins: a pattern or a group, and its tests."""
        first = _first_span(condition)
        if first is None:
            return [self._name]
        tests = condition.after
        if condition.kind == POSITIVE or not condition.pattern:
            tests = condition.tests + tests
        return list(dict.fromkeys([self._outermost(first), *map(self.test_span, tests)]))
