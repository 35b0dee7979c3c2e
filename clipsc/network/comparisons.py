"""Finds, among a node's tests, those that the kernel can make and those that a join can index."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from clipsc_runtime.language.values import INSTANCE_ADDRESS

from ..semantics import tree
from ..semantics.patterns import CLASS, NAME
from ..semantics.purity import Effect, only_computes
from .patterns import reads
from .plan import END, START, Join, Location, Position, Reaches, Read, Same

_OPPOSITES: Final = {"eq": "neq", "neq": "eq", "=": "<>", "<>": "=", "<": ">=", ">=": "<"} | {
    ">": "<=", "<=": ">",
}  # fmt: skip
_TOTAL: Final = ("eq", "neq", "in", "not in")  # those that take any values
_MIRROR: Final = str.maketrans("<>", "><")


class Comparison(NamedTuple):
    """Two values, and the name of the function that compares them."""

    left: tree.Node
    operator: str
    right: tree.Node

    @property
    def of_numbers(self) -> bool:
        return self.operator not in _TOTAL


class Choice(NamedTuple):
    """Comparisons of which one must hold."""

    alternatives: list[Comparison]

    @property
    def of_numbers(self) -> bool:
        return any(one.of_numbers for one in self.alternatives)


class NodeTests(NamedTuple):
    """The tests of one node: those that are `declared`, and those that need `code`.

    Code begins at the first comparison of numbers, since that fails for other values. It `has_more`
    if it goes on beyond the declared ones.
    """

    declared: list[Comparison | Choice | Reaches]
    code: tree.Body
    has_more: bool


def is_field(location: Location) -> bool:
    """Whether the kernel can read a location."""
    return location.end is None and not location.mixed and location.slot not in (CLASS, NAME)


def is_multislot(location: Location) -> bool:
    """Whether a location is all of a multislot, or all the fields of an ordered fact."""
    return (location.start, location.end) == (Position(START), Position(END)) and not location.mixed


def _each(tests: tree.Body) -> Iterator[tree.Node]:
    waiting = list(reversed(tests))
    while waiting:
        if isinstance(test := waiting.pop(), tree.AllOf):
            waiting += reversed(test.tests)
        else:
            yield test


def _comparisons(test: tree.Node) -> list[Comparison] | None:
    """What a test comes to, if it only compares values."""
    negated = False
    while isinstance(test, tree.Negation):
        test, negated = test.test, not negated
    if isinstance(test, Same):
        return [Comparison(test.left, "eq" if negated == test.negated else "neq", test.right)]
    if not isinstance(test, tree.BuiltinCall):
        return None
    match test.builtin.name, test.arguments:
        case "member$" | "member", [Read(location=one), Read(location=many)] if is_field(
            one
        ) and is_multislot(many):
            return [Comparison(test.arguments[0], "not in" if negated else "in", test.arguments[1])]
        case name, _ if name not in _OPPOSITES:
            return None
    name, (first, *others) = test.builtin.name, test.arguments
    if len(others) > 1 and (negated or name not in ("eq", "neq")):
        return None
    return [Comparison(first, _OPPOSITES[name] if negated else name, other) for other in others]


def _is_declarable(one: Comparison) -> bool:
    def is_read(node: tree.Node) -> bool:
        return isinstance(node, Read) and is_field(node.location)

    if one.operator in ("in", "not in"):
        return True
    return is_read(one.left) and (is_read(one.right) or isinstance(one.right, tree.Constant))


def _newness(node: tree.Node) -> tuple[int, int]:
    if not isinstance(node, Read):
        return -1, 0
    return node.location.join, max(0, node.location.start.anchor if node.location.start else 0)


def _newest_left(one: Comparison) -> Comparison:
    """The kernel wants a constant on the right, and reads an earlier field there only once."""
    left, right = map(_newness, (one.left, one.right))
    mirrored = one.operator if one.operator == "<>" else one.operator.translate(_MIRROR)
    stays = left >= right or one.operator in ("in", "not in")
    return one if stays else Comparison(one.right, mirrored, one.left)


def _declared(test: tree.Node) -> Sequence[Comparison | Choice]:
    if not isinstance(test, tree.AnyOf):
        found = list(map(_newest_left, _comparisons(test) or []))
        return found if all(map(_is_declarable, found)) else ()
    each = [list(map(_newest_left, _comparisons(one) or [])) for one in test.tests]
    if all(len(found) == 1 and _is_declarable(found[0]) for found in each):
        return [Choice([found[0] for found in each])]
    return ()


def divide(tests: tree.Body) -> NodeTests:
    """Only the first tests can be declared, since a later one must not hide an error."""
    each = tuple(_each(tests))
    declared: list[Comparison | Choice | Reaches] = []
    first_coded = len(each)
    for position, test in enumerate(each):
        if isinstance(test, Reaches) and not test.multifield.mixed:
            declared.append(test)
        elif found := _declared(test):
            declared += found
            first_coded = min(first_coded, position if found[0].of_numbers else len(each))
        else:
            return NodeTests(declared, each[min(first_coded, position) :], True)
    return NodeTests(declared, each[first_coded:], False)


def _only_computes(node: tree.Node) -> bool:
    """Whether nobody can tell how often or when a node is evaluated, so long as it succeeds."""
    if not isinstance(node, tree.BuiltinCall):
        return node.effect == Effect.NONE
    match node.builtin.name, node.arguments:
        case "instance-name", [Read(types=types)]:  # No index is used while deletions wait.
            return types == INSTANCE_ADDRESS
    return only_computes(node.builtin) and not node.builtin.needs_engine


def equalities(join: Join) -> list[Comparison]:
    """The first tests of a join that equate a value of the match, left, with one of the entry."""
    found = []
    for test in _each(join.tests if join.depth else ()):
        comparisons = _comparisons(test)
        if not comparisons or not all(map(_only_computes, tree.walk(test))):
            break
        for left, operator, right in comparisons:
            sides = [{read.location.join == join.depth for read in reads(x)} for x in (left, right)]
            if operator in ("eq", "=") and sides in ([{False}, {True}], [{True}, {False}]):
                ordered = (left, right) if sides[1] == {True} else (right, left)
                found.append(Comparison(ordered[0], operator, ordered[1]))
            elif operator not in _TOTAL or not (left.is_leaf and right.is_leaf):
                return found  # It may fail, for a pair that an index would pass over.
    return found
