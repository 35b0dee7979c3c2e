"""Puts declared fields and comparisons into the form that the kernel carries out fastest.

The compiled kernel reads them as they are. In plain Python that takes five times as long as a
function that spells them out, so there they become such functions.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any, Final

from ..kernel import AlphaNode, Comparison, Field, Node, Test, ancestor, compiled

_OPERATORS: Final = {"=": "==", "<>": "!="}
_SIFT: Final = """def make(constant, children):
    def sift(slot, cuts, item, view):
        try:
            return [cut for cut in cuts if {test}]
        except Exception:  # The test will meet it again, and report it in its turn.
            return cuts
    return sift"""


def give_functions(node: AlphaNode | Node) -> None:
    """Replace a node's fields and comparisons by functions, for the plain kernel."""
    depth, parameters = None, "item, view"
    if isinstance(node, Node):
        depth, parameters, node.check = node.depth, "match", _testing(node.check, node.depth)
    node.test = _testing(node.test, depth)
    if node.fields is not None:
        values = ", ".join([_value(field, depth) for field in node.fields])
        node.fields, node.read = None, _function(f"lambda {parameters}: ({values})")


def _testing(test: Test | None, depth: int | None) -> Test | None:
    if test is None or test.comparisons is None:
        return test
    terms: list[str] = []
    constants: list[object] = []
    for first in test.comparisons:
        choice = [first]
        while (alternative := choice[-1].alternative) is not None:
            choice.append(alternative)
        if any(one.of_numbers for one in choice):  # The code has the rest.
            break
        numbered = enumerate(choice, len(constants))
        terms.append(f"({' or '.join(_comparison(one, depth, at) for at, one in numbered)})")
        constants += [one.value for one in choice]
    if not terms:
        return Test(then=test.code)
    parameters = "item, view" if depth is None else "match, entry"
    terms += [f"code({parameters})"] * (test.code is not None)
    given = ", ".join(["code", *(f"constant_{at}" for at in range(len(constants)))])
    make = _function(f"lambda {given}: lambda {parameters}: {' and '.join(terms)}")
    return Test(then=make(test.code, *constants))


def give_sieve(node: AlphaNode, cut: int) -> None:
    """Let the split above a node, which makes a cut of this number, leave out hopeless cuts."""
    step = node.step
    if callable(step.select):
        return
    declared = (step.test and step.test.comparisons) or ()
    one = next((one for one in declared if not one.of_length), None)
    if step.select:  # Its tests are only of lengths.
        one = Comparison(step.select[0], "eq") if len(declared) or not step.test else None
    if one is None or one.alternative is not None or one.left.after_cut != cut:
        return
    if compiled:
        node.sieve = one
        return
    left, right = f"slot[cut + {one.left.at}]", "constant"
    if one.right is not None:
        right = f"slot[cut + {one.right.at}]" if one.right.after_cut == cut else _value(one.right)
    test = f"{left} in children" if step.select else _operation(one, left, right)
    text = _SIFT.format(test=test)
    node.sift = _function(text)(one.value, node.children)


@lru_cache(maxsize=4096)
def _function(text: str) -> Any:
    namespace: dict[str, Any] = {"ancestor": ancestor}
    exec(text if text.startswith("def ") else f"make = {text}", namespace)
    return namespace["make"]


def _places(field: Field, depth: int | None) -> tuple[str, str, str]:
    """Python text for a field's item, for its whole slot, and for its position in that."""
    item, view = "item", "view"
    if depth is not None:
        up = depth - field.pattern
        match = "match" + ".parent" * up if up < 16 else f"ancestor(match, {up})"
        entry = f"{match}.entry" if field.pattern else "entry"
        item, view = f"{entry}.item", f"{entry}.values"
    slot = view + "[0]" * field.has_cuts + f"[{field.slot!r}]" * (field.slot is not None)
    return item, slot, f"{view}[{field.after_cut}] + " * (field.after_cut > 0) + str(field.at)


def _value(field: Field, depth: int | None = None) -> str:
    item, slot, position = _places(field, depth)
    return item if field.address else f"{slot}[{position}]" if field.is_part else slot


def _operation(one: Comparison, left: str, right: str) -> str:
    if one.of_numbers:
        return f"+{left} {_OPERATORS.get(one.operator, one.operator)} +{right}"
    return f"{'not ' * (not one.if_equal)}{left} {'in' if one.of_members else '=='} {right}"


def _comparison(one: Comparison, depth: int | None, number: int) -> str:
    if one.of_length:
        _, slot, position = _places(one.left, depth)
        return f"len({slot}) {'>=' if one.if_less else '=='} {position}"
    right = f"constant_{number}" if one.right is None else _value(one.right, depth)
    return _operation(one, _value(one.left, depth), right)
