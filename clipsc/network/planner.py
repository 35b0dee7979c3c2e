"""Plans a rule: a chain of joins for each of its branches."""

from __future__ import annotations

from collections.abc import Iterator

from clipsc_runtime.network.declarations import POSITIVE, TEST

from ..semantics import tree
from ..semantics.branches import Branch as Conditions
from ..semantics.branches import Condition
from ..semantics.definitions import RuleDefinition
from ..semantics.patterns import ObjectPattern, Pattern
from ..syntax.passes import run_pass
from ..syntax.records import replace
from ..syntax.source import Span
from .fact_patterns import FactPatternPlanner
from .object_patterns import ObjectPatternPlanner
from .patterns import PatternPlanner, Variables, reads, substitute
from .plan import Branch, Join, Read


def plan_rule(rule: RuleDefinition) -> list[Branch]:
    span, branches = rule.header.span, zip(rule.branches, rule.logical, strict=True)
    return [run_pass(span, _branch, conditions, logical, span) for conditions, logical in branches]


def _branch(conditions: Conditions, logical: int, span: Span) -> Branch:
    variables = Variables()
    joins = _chain(conditions, 0, variables, span)
    return Branch(joins, variables, _complexity(joins), logical)


def _chain(conditions: Conditions, depth: int, bound: Variables, span: Span) -> tuple[Join, ...]:
    return tuple(_join(one, at, bound, span) for at, one in enumerate(conditions, depth))


def _join(condition: Condition, depth: int, bound: Variables, span: Span) -> Join:
    inner = bound if condition.kind == POSITIVE else Variables(bound)
    after = _tests(condition.after, bound)
    if condition.group:
        group = _chain(condition.group, depth, inner, span)
        outside = {read.location: read for read in _reads(group) if read.location.join < depth}
        ignored = _tests(condition.ignored, bound)
        join = Join(group[0].span, condition.kind, depth, group=group, after=after, ignored=ignored)
        return _with_key(join, tuple(outside.values()))
    if condition.pattern is None:
        tests = _tests(condition.tests, bound)
        return Join(tests[0].span if tests else span, TEST, depth, after=tests)
    written, pattern = condition.pattern, _planned(condition.pattern, depth, inner)
    join = Join(
        written.span,
        condition.kind,
        depth,
        steps=tuple(pattern.steps),
        key=tuple(pattern.key),
        tests=(*pattern.tests, *_tests(condition.tests, inner)),
        after=after,
    )
    if isinstance(written, Pattern):
        return replace(join, template=written.template)
    attributes = tuple(str(slot.position) for slot in written.slots)
    return replace(join, classes=written.classes, attributes=attributes)


def _tests(tests: tree.Body, bound: Variables) -> tree.Body:
    return tests and tuple(substitute(test, bound.for_tests) for test in tests)


def _planned(pattern: Pattern | ObjectPattern, depth: int, bound: Variables) -> PatternPlanner:
    if isinstance(pattern, Pattern):
        return FactPatternPlanner(pattern, depth, bound)
    return ObjectPatternPlanner(pattern, depth, bound)


def _with_key(join: Join, key: tuple[Read, ...]) -> Join:
    """In CLIPS, groups that open at the same place have one key, which serves them all."""
    first = join.group[0]
    group = (_with_key(first, key), *join.group[1:]) if first.group else join.group
    return replace(join, key=key, group=group)


def _reads(joins: tuple[Join, ...]) -> Iterator[Read]:
    for join in joins:
        yield from reads(*join.key, *join.tests, *join.after, *join.ignored)


def _complexity(joins: tuple[Join, ...]) -> int:
    """A rule's specificity, as CLIPS counts it."""
    total, waiting = 0, list(joins)
    tests: list[tree.Node] = []
    for join in waiting:
        if join.kind == TEST or join.group:
            after = join.after + join.ignored
            total += bool(after)
            tests += after
            waiting += join.group
        else:
            total += 1 + len(join.key)
            tests += join.tests
            for step in join.steps:
                tests += step.written
    return total + _count(tests)


def _count(tests: list[tree.Node]) -> int:
    """How many comparisons and calls there are, looking only inside `and`, `or` and `not`."""
    total = 0
    while tests:
        test = tests.pop()
        if isinstance(test, (tree.AllOf, tree.AnyOf)):
            tests += test.tests
        elif isinstance(test, tree.Negation):
            tests.append(test.test)
        elif not isinstance(test, (tree.Constant, tree.Local, tree.GlobalVariable, Read)):
            total += 1
    return total
