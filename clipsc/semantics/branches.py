"""A rule's conditions in normal form: branches without `or`, with each test at a join.

Which joins a rule has decides the order of its activations, so the shapes here are CLIPS's own,
even where a simpler one would mean the same.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Final

from clipsc_runtime.network.declarations import EXISTS, NEGATED, POSITIVE, TEST

from ..syntax.records import record, replace
from ..syntax.source import Span, error
from . import conditions, tree
from .conditions import Element
from .patterns import ObjectPattern, Pattern

MAX_BRANCHES: Final = 512  # Python's time to compile a rule's code grows faster than its size


@record
class Condition:
    """One join: of a pattern, of a nested group, or of tests alone.

    `tests` go with the pattern and see its variables. `after` follows a `not` or `exists`.
    `ignored` does too, but CLIPS never makes those tests: see `_is_thin`.
    """

    kind: str
    logical: bool
    pattern: Pattern | ObjectPattern | None = None
    group: tuple[Condition, ...] = ()
    tests: tree.Body = ()
    after: tree.Body = ()
    ignored: tree.Body = ()


Branch = tuple[Condition, ...]


def branches(element: Element, span: Span) -> list[Branch]:
    """The alternatives of a rule, in the order in which CLIPS adds them."""
    if isinstance(element, conditions.And) and (plain := _plain(element.members)):
        return [plain]
    if max(_size(element)) > MAX_BRANCHES:
        message = f"the `or`s of this rule make more than {MAX_BRANCHES} combinations"
        raise error("LIMIT4", message, span, "use `|` inside a pattern, or split the rule")
    expanded = _expand(element)
    return [_lower(_attach(branch), False) or (Condition(TEST, False),) for branch in expanded]


def _plain(members: Iterable[Element]) -> Branch:
    """The one branch of patterns that have no other kind of condition among them, or none."""
    branch = []
    for member in members:
        if isinstance(member, (Pattern, ObjectPattern)):
            branch.append(Condition(POSITIVE, member.logical, member))
        else:
            return ()
    return tuple(branch)


def conditions_of(branch: Branch) -> Iterator[Condition]:
    """The conditions of a branch, each before those in its group."""
    waiting = list(reversed(branch))
    while waiting:
        yield (condition := waiting.pop())
        waiting += reversed(condition.group)


def patterns_of(branch: Branch) -> Iterator[Pattern]:
    """The fact patterns of a branch, with those in its groups."""
    return (one.pattern for one in conditions_of(branch) if isinstance(one.pattern, Pattern))


def object_patterns_of(branch: Branch) -> Iterator[ObjectPattern]:
    return (one.pattern for one in conditions_of(branch) if isinstance(one.pattern, ObjectPattern))


def with_patterns(branch: Branch, replacements: dict[Span, ObjectPattern]) -> Branch:
    """A branch with other patterns at some places in the source."""
    return tuple(
        replace(
            one,
            pattern=replacements.get(one.pattern.span, one.pattern) if one.pattern else None,
            group=with_patterns(one.group, replacements),
        )
        for one in branch
    )


def _size(element: Element) -> tuple[int, int]:
    """How many branches an element expands to, and the most that any part of it does."""
    match element:
        case conditions.Not():
            return 1, max(_size(element.member))
        case conditions.And() | conditions.Or() if element.members:
            counts, peaks = zip(*map(_size, element.members), strict=True)
            combine = math.prod if isinstance(element, conditions.And) else sum
            return combine(counts), max(*counts, *peaks)
    return 1, 1


def _expand(element: Element) -> list[Branch]:
    """Here every `not` is still a group, even of one pattern."""
    match element:
        case Pattern() | ObjectPattern():
            return [(Condition(POSITIVE, element.logical, element),)]
        case conditions.Test():
            return [(Condition(TEST, element.logical, tests=(element.expression,)),)]
        case conditions.Or():
            return [one for member in element.members for one in _expand(member)]
        case conditions.And():
            choices = itertools.product(*(_expand(one) for one in element.members))
            return [tuple(itertools.chain.from_iterable(choice)) for choice in choices]
    inner = filter(None, map(_attach, _expand(element.member)))  # empty after an error in it
    return [tuple(_negate(branch, element.logical) for branch in inner)]


def _attach(branch: Iterable[Condition]) -> Branch:
    """Join each test to the pattern or test just before it."""
    joined: list[Condition] = []
    for condition in branch:
        if condition.kind == TEST and joined and joined[-1].kind in (POSITIVE, TEST):
            joined[-1] = replace(joined[-1], tests=joined[-1].tests + condition.tests)
        else:
            joined.append(condition)
    return tuple(joined)


def _negate(branch: Branch, logical: bool) -> Condition:
    if len(branch) == 1 and branch[0].kind == TEST:
        tests = branch[0].tests
        inner = tests[0] if len(tests) == 1 else tree.AllOf(tests[0].span, tests)
        return Condition(TEST, logical, tests=(tree.Negation(inner.span, inner),))
    return Condition(NEGATED, logical, group=branch)


def _only(group: Sequence[Condition], kind: str) -> Condition | None:
    return group[0] if len(group) == 1 and group[0].kind == kind else None


def _is_thin(condition: Condition) -> bool:
    """Whether it is a group of one pattern. CLIPS gives a test after that a join of its own,
    and overlooks the test where it also ends an enclosing group."""
    if len(condition.group) != 1:
        return False
    only = condition.group[0]
    return not only.group or (_is_thin(only) and not only.after and not only.ignored)


def _lower(branch: Branch, nested: bool) -> Branch:
    """Give each `not` its kind of join, and put a test after a group into the group's join."""
    lowered: list[Condition] = []
    for condition in branch:
        if condition.kind == NEGATED:
            lowered.append(_lower_not(condition, leading=nested and not lowered))
        elif condition.kind == TEST and lowered and not _is_thin(lowered[-1]):
            lowered[-1] = replace(lowered[-1], after=condition.tests)
        elif condition.kind == TEST and lowered and nested and condition is branch[-1]:
            lowered[-1] = replace(lowered[-1], ignored=condition.tests)
        else:
            lowered.append(condition)
    return tuple(lowered)


def _lower_not(condition: Condition, leading: bool) -> Condition:
    """`leading` says that it is the first condition of an enclosing group."""
    inner = _only(condition.group, NEGATED)
    if inner and (third := _only(inner.group, NEGATED)):
        return _lower_not(third, leading)
    if single := _only(condition.group, POSITIVE):
        return replace(single, kind=NEGATED)
    if inner and (single := _only(inner.group, POSITIVE)):
        return replace(single, kind=EXISTS)
    group = _lower(condition.group, True)
    # CLIPS sees two `not`s as an `exists` only where no third group opens at the same place.
    if inner and not leading and not group[0].group[0].group:
        return replace(group[0], kind=EXISTS)
    return replace(condition, group=group)


def _ends_in_test(condition: Condition) -> bool:
    """Whether it is a group that ends with an inner group and then a test."""
    if not condition.group or not (last := condition.group[-1]).group:
        return False
    return bool(last.after or last.ignored) or _ends_in_test(last)


def logical_count(branch: Branch, span: Span, classic: bool) -> int:
    """How many of a branch's joins give logical support.

    CLIPS counts the marked conditions, overlooks some, and takes that many from the start.
    6.30 also overlooks a `test` that comes first.
    """
    marks = [one.logical for one in branch if one is branch[0] or not _ends_in_test(one)]
    count = len(list(itertools.takewhile(bool, marks)))
    if any(marks[count:]):
        code = "RULEPSR2" if count else "RULEPSR1"
        raise error(code, "the `logical` conditions of a rule must come first, together", span)
    return count - 1 if count and classic and branch[0].kind == TEST else count
