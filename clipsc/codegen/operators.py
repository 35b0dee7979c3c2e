"""Code for arithmetic, comparisons and logic, as Python's own operators.

Python raises TypeError for most operands that are not numbers, and the runtime turns that into
CLIPS's error. Where Python would take them, as in `"a" * 2`, a unary plus makes it refuse.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from math import isfinite
from typing import Final, cast

from clipsc_runtime.language.declarations import Builtin
from clipsc_runtime.language.values import FLOAT, INTEGER, NUMBER

from ..semantics import tree
from ..semantics.types import result_types
from .calls import arguments_and_checks, call_text, checked_argument, intrinsic
from .emitter import Binding, Code, Emitter, boolean, expression
from .integers import calculation

_EQUALITIES: Final = {"=": "==", "<>": "!=", "!=": "!=", "eq": "==", "neq": "!="}
_OF_ANY_VALUES: Final = ("eq", "neq")


def _plain(node: tree.Node, code: Code) -> Code:
    """A float needs no wrapping where it is only an operand."""
    if code.raw and code.types == FLOAT:
        return code.raw
    if isinstance(node, tree.Constant) and code.text.startswith("float_"):
        value = cast(float, node.value)
        if isfinite(value):
            return Code(repr(+value), FLOAT, Binding.SIGN, stable=True)
    return code


def _operands(emitter: Emitter, nodes: Sequence[tree.Node]) -> list[Code]:
    codes = list(map(_plain, nodes, emitter.values(nodes)))
    if any(code.types & ~NUMBER for code in codes):
        emitter.risks += 1
        emitter.open_nodes[-1].unchecked = True
    return codes


def _signed(code: Code) -> Code:
    return Code(f"+{code.inside(Binding.ATOM)}", code.types & NUMBER or NUMBER, Binding.SIGN)


def _is_literal(code: Code) -> bool:
    return code.text[-1:].isdigit() and code.binding == Binding.SIGN and code.stable


def _may_be_minus_zero(code: Code) -> bool:
    return code.text == "-0.0" if _is_literal(code) else bool(code.types & FLOAT)


@intrinsic("+", "-", "*", "/")
def _arithmetic(emitter: Emitter, node: tree.BuiltinCall) -> Code | None:
    if node.builtin.needs_engine:  # 6.3's `/` depends on a setting
        return None
    name, operands = node.builtin.name, _operands(emitter, node.arguments)
    general = partial(_wrapped, emitter, node.builtin)
    if name == "/":
        return general(operands)
    return calculation(emitter, name, operands, general)


def _wrapped(emitter: Emitter, builtin: Builtin, operands: Sequence[Code]) -> Code:
    name = builtin.name
    integers = name != "/" and all(code.types == INTEGER for code in operands)
    floats = name == "/" or any(code.types == FLOAT for code in operands)
    if integers:  # These may as well wrap at the end.
        operands = [code.raw or code for code in operands]
    if name == "*":
        operands = [_signed(code) if code.types & ~NUMBER else code for code in operands]
    emitter.risks += name == "/"
    binding = Binding.SUM if name in "+-" else Binding.PRODUCT
    text, whole = operands[0].inside(Binding(binding + 1)), name != "/"
    if name == "+" and all(map(_may_be_minus_zero, operands)):
        text = f"0 + {text}"  # CLIPS starts from 0, so no sum is -0.0
    for position, (earlier, code) in enumerate(pairwise(operands)):
        whole &= bool(earlier.types & INTEGER)
        if position and whole and code.types & FLOAT:  # integers wrap before they meet a float
            text = f"number({text})"
        text = emitter.shortened(Code(text)).text
        text += f" {name} {code.inside(Binding(binding + 1))}"
    types = result_types(builtin, [code.types for code in operands])
    raw = Code(text, types, binding) if integers or floats or types == NUMBER else None
    return Code(f"number({text})", types, raw=raw)


@intrinsic("mod", "div", "abs")
def _integer_function(emitter: Emitter, node: tree.BuiltinCall) -> Code:
    builtin = node.builtin

    def general(operands: Sequence[Code]) -> Code:
        emitter.risks += not builtin.total
        arguments = [checked_argument(emitter, builtin, *pair) for pair in enumerate(operands)]
        types = result_types(builtin, [code.types for code in arguments])
        return Code(call_text(builtin, arguments), types)

    operands, _ = arguments_and_checks(emitter, builtin, node.arguments)
    return calculation(emitter, builtin.name, operands, general)


def _as_doubles(left: Code, right: Code) -> tuple[Code, Code]:
    """C compares an integer with a float as two floats; Python compares them exactly."""
    if (left.types, right.types) == (INTEGER, FLOAT):
        return Code(f"float({left.text})", FLOAT), right
    if (left.types, right.types) == (FLOAT, INTEGER):
        return left, Code(f"float({right.text})", FLOAT)
    return left, right


def _unwrapped(code: Code) -> Code:
    """A plus also unwraps a WholeFloat, which would differ from the integer of its value."""
    return code if code.types == INTEGER or _is_literal(code) else _signed(code)


def _compared(name: str, left: Code, right: Code) -> Code:
    if name in _OF_ANY_VALUES:
        return compare(left, _EQUALITIES[name], right)
    left, right = _as_doubles(left, right)
    if name in _EQUALITIES:
        return compare(_unwrapped(left), _EQUALITIES[name], _unwrapped(right))
    unchecked = left.types & ~NUMBER and right.types & ~NUMBER
    return compare(_signed(left) if unchecked else left, name, right)


@intrinsic("<", "<=", ">", ">=", *_EQUALITIES)
def _comparison(emitter: Emitter, node: tree.BuiltinCall) -> Code:
    """An equality compares the first operand with each other, and an order compares neighbours."""
    name, (first, *others) = node.builtin.name, node.arguments
    evaluate = emitter.values if name in _OF_ANY_VALUES else partial(_operands, emitter)
    if len(others) == 1:
        return _compared(name, *evaluate(node.arguments))
    held, opened = [emitter.hold(evaluate([first])[0])], emitter.open_nodes[-1]

    def test(other: tree.Node) -> Code:
        held.append(emitter.hold(evaluate([other])[0]))
        code = _compared(name, held[0 if name in _EQUALITIES else -2], held[-1])
        return code._replace(text=emitter.placed(code.text)) if opened.unchecked else code

    return _until_decided(emitter, [partial(test, other) for other in others], "and")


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
    return _until_decided(emitter, [partial(emitter.condition, node) for node in nodes], word)


def _until_decided(emitter: Emitter, makers: Sequence[Callable[[], Code]], word: str) -> Code:
    """Tests joined by `and` or `or`. One that needs statements gets an `if` of its own."""
    tests = [makers[0]()]
    for make in makers[1:]:
        with emitter.aside() as lines:
            test = make()
        if lines:
            name = emitter.names.new("holds")
            emitter.line(f"{name} = {_joined(tests, word).text}")
            undecided = name if word == "and" else f"not {name}"
            emitter.add_suite(f"if {undecided}", [*lines, f"{name} = {test.text}"])
            tests = [boolean(name, Binding.ATOM)]
        else:
            tests.append(test)
    return _joined(tests, word)
