"""Code for arithmetic, comparisons and logic, as Python's own operators.

Python raises TypeError for most operands that are not numbers, and the runtime turns that into
CLIPS's error. Where Python would take them, as in `"a" * 2`, a unary plus makes it refuse.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Final

from clipsc_runtime.values import FLOAT, INTEGER, NUMBER

from ..semantics import tree
from ..semantics.types import result_types
from .calls import intrinsic
from .emitter import Binding, Code, Emitter, boolean, expression

_EQUALITIES: Final = {"=": "==", "<>": "!=", "!=": "!=", "eq": "==", "neq": "!="}


def _plain(node: tree.Node, code: Code) -> Code:
    """A float constant needs no wrapping where it is only an operand."""
    if isinstance(node, tree.Constant) and code.text.startswith("float_"):
        return Code(repr(+node.value), FLOAT, Binding.SIGN, stable=True)
    return code


def _operands(emitter: Emitter, nodes: Sequence[tree.Node]) -> list[Code]:
    codes = list(map(_plain, nodes, emitter.values(nodes)))
    emitter.risks += any(code.types & ~NUMBER for code in codes)
    return codes


def _signed(code: Code) -> Code:
    return Code(f"+{code.inside(Binding.ATOM)}", code.types & NUMBER or NUMBER, Binding.SIGN)


@intrinsic("+", "-", "*", "/")
def _arithmetic(emitter: Emitter, node: tree.BuiltinCall) -> Code | None:
    if node.builtin.needs_engine:  # 6.3's `/` depends on a setting
        return None
    name = node.builtin.name
    operands = _operands(emitter, node.arguments)
    if name == "*":
        operands = [_signed(code) if code.types & ~NUMBER else code for code in operands]
    emitter.risks += name == "/"
    binding = Binding.SUM if name in "+-" else Binding.PRODUCT
    text, whole = operands[0].inside(Binding(binding + 1)), name != "/"
    for position, (earlier, code) in enumerate(pairwise(operands)):
        whole &= bool(earlier.types & INTEGER)
        if position and whole and code.types & FLOAT:  # integers wrap before they meet a float
            text = f"number({text})"
        text += f" {name} {code.inside(Binding(binding + 1))}"
    return Code(f"number({text})", result_types(node.builtin, [code.types for code in operands]))


def _as_doubles(operands: list[Code]) -> list[Code]:
    """C compares an integer with a float as two floats; Python compares them exactly."""
    if len(operands) != 2 or {code.types for code in operands} != {INTEGER, FLOAT}:
        return operands
    return [
        Code(f"float({code.text})", FLOAT) if code.types == INTEGER else code for code in operands
    ]


@intrinsic("<", "<=", ">", ">=")
def _order(emitter: Emitter, node: tree.BuiltinCall) -> Code:
    operands = _as_doubles(_operands(emitter, node.arguments))
    if all(code.types & ~NUMBER for code in operands[:2]):
        operands[0] = _signed(operands[0])
    return boolean(f" {node.builtin.name} ".join(code.inside(Binding.SUM) for code in operands))


@intrinsic(*_EQUALITIES)
def _equality(emitter: Emitter, node: tree.BuiltinCall) -> Code:
    name = node.builtin.name
    if name in ("eq", "neq"):
        operands = emitter.values(node.arguments)
    else:
        # The plus also unwraps a WholeFloat, which would differ from the integer of its value.
        operands = [
            code
            if code.types == INTEGER or code.text[-1:].isdigit() and code.binding == Binding.SIGN
            else _signed(code)
            for code in _as_doubles(_operands(emitter, node.arguments))
        ]
    first = emitter.hold(operands[0]) if len(operands) > 2 else operands[0]
    tests = [compare(first, _EQUALITIES[name], other) for other in operands[1:]]
    return _joined(tests, "and")


def compare(left: Code, operator: str, right: Code) -> Code:
    return boolean(f"{left.inside(Binding.SUM)} {operator} {right.inside(Binding.SUM)}")


def _joined(tests: list[Code], word: str) -> Code:
    if len(tests) == 1:
        return tests[0]
    binding = Binding.AND if word == "and" else Binding.OR
    return boolean(f" {word} ".join(test.inside(binding) for test in tests), binding)


@expression(tree.Negation)
def _negation(emitter: Emitter, node: tree.Negation) -> Code:
    return emitter.code(node.test).negated()


@expression(tree.AllOf)
def _all_of(emitter: Emitter, node: tree.AllOf) -> Code:
    return short_circuit(emitter, node.tests, "and")


@expression(tree.AnyOf)
def _any_of(emitter: Emitter, node: tree.AnyOf) -> Code:
    return short_circuit(emitter, node.tests, "or")


def short_circuit(emitter: Emitter, nodes: tree.Body, word: str) -> Code:
    """Tests joined by `and` or `or`. One that needs statements gets an `if` of its own."""
    tests = [emitter.condition(nodes[0])]
    for node in nodes[1:]:
        with emitter.aside() as lines:
            test = emitter.condition(node)
        if lines:
            name = emitter.names.new("holds")
            emitter.line(f"{name} = {_joined(tests, word).text}")
            undecided = name if word == "and" else f"not {name}"
            emitter.add_suite(f"if {undecided}", [*lines, f"{name} = {test.text}"])
            tests = [boolean(name, Binding.ATOM)]
        else:
            tests.append(test)
    return _joined(tests, word)
