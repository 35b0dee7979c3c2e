"""Arithmetic as Python's bare operators, for integers whose ranges rule out wrapping and errors.

What is not known of an operand is tested first, and the general code runs where the test fails.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Final

from clipsc_runtime.language.values import INTEGER, MAX_INTEGER, MIN_INTEGER

from .emitter import SHORT, Arithmetic, Binding, Bounds, Code, Emitter, Frequency

SMALL: Final = "10**9"  # within one machine digit, where CPython compares fastest
_SMALL: Final = 10**9
_WIDEST: Final = (MIN_INTEGER, MAX_INTEGER)
_DIVISIONS: Final = {"mod": "%", "div": "//"}
# What to ask of the operands, cheapest first: that they are not negative, and that they are small.
_DEMANDS: Final = ((False, False), (False, True), (True, False), (True, True))


def bounds_of(code: Code) -> Bounds:
    """The least and the most that an integer from this code can be."""
    return code.bounds or _WIDEST


def _leaves(term: Arithmetic) -> Iterator[tuple[Code, bool]]:
    """The operands that are no terms themselves, each with whether it is a divisor."""
    for position, code in enumerate(term.operands):
        if code.term:
            yield from _leaves(code.term)
        else:
            yield code, bool(position) and term.name in _DIVISIONS


def _fits(code: Code) -> bool:
    low, high = bounds_of(code)
    return low >= MIN_INTEGER and high <= MAX_INTEGER


def _applied(name: str, left: Code, right: Code) -> Code | None:
    (low, high), (least, most) = bounds_of(left), bounds_of(right)
    if name in _DIVISIONS:  # Python rounds down, and C towards zero.
        if low < 0 or least < 1 or not (_fits(left) and _fits(right)):
            return None
        ends = [0, most - 1 if name == "mod" else high // least]
    elif name == "*":
        ends = [low * least, low * most, high * least, high * most]
    else:
        ends = [low + least, high + most] if name == "+" else [low - most, high - least]
    binding = Binding.SUM if name in "+-" else Binding.PRODUCT
    operator = _DIVISIONS.get(name, name)
    text = f"{left.inside(binding)} {operator} {right.inside(Binding(binding + 1))}"
    return Code(text, INTEGER, binding, bounds=(min(ends), max(ends)))


def _bare(term: Arithmetic, assumed: dict[str, Bounds]) -> Code | None:
    """The term in bare operators, if those are right for leaves within these bounds."""
    total = None
    for one in term.operands:
        code = _bare(one.term, assumed) if one.term else one._replace(bounds=assumed[one.text])
        total = _applied(term.name, total, code) if total and code else code
        if total is None:
            return None
    if total and term.name == "abs":
        most = max(map(abs, bounds_of(total)))
        return Code(f"abs({total.text})", INTEGER, bounds=(0, most)) if _fits(total) else None
    return total


def _tests(code: Code, assumed: Bounds) -> list[str]:
    (low, high), (least, most) = bounds_of(code), assumed
    lower, upper = f"{code.text} >{'=' * (least == 0)} 0", f"{code.text} < {SMALL}"
    typed = [f"type({code.text}) is int"] * (code.types != INTEGER)
    return typed + [lower] * (least > low) + [upper] * (most < high)


def _cheapest(term: Arithmetic) -> tuple[Code, dict[str, list[str]]] | None:
    """The term in bare operators, and the tests that this needs of each leaf."""
    leaves = list(_leaves(term))
    divisors = {code.text for code, divides in leaves if divides}
    codes = {code.text: code for code, _ in leaves}
    for unsigned, small in _DEMANDS:
        assumed = {}
        for text, code in codes.items():
            low, high = bounds_of(code)
            if low < high:
                low = max(low, 1 if text in divisors else 0 if unsigned else low)
                high = min(high, _SMALL - 1) if small else high
            assumed[text] = low, high
        bare = _bare(term, assumed)
        if bare and _fits(bare) and all(low <= high for low, high in assumed.values()):
            tests = {text: _tests(code, assumed[text]) for text, code in codes.items()}
            tests = {text: some for text, some in tests.items() if some}
            if not tests or all(code.repeatable for code in codes.values()):
                return bare, tests
    return None


def calculation(
    emitter: Emitter,
    name: str,
    operands: Sequence[Code],
    general: Callable[[Sequence[Code]], Code],
) -> Code:
    """The best code for `+`, `-`, `*`, `mod`, `div` or `abs`. `general` is for any operands."""
    if emitter.frequency == Frequency.ONCE and any(code.types != INTEGER for code in operands):
        return general(operands)
    term = Arithmetic(name, tuple(operands))
    short = sum(code.size for code in operands) <= SHORT
    found = short and all(code.types & INTEGER for code in operands) and _cheapest(term)
    if not found:
        return general(operands)
    bare, tests = found
    if not tests:
        return bare._replace(term=term)
    slow = general([code.term and code.term.general or code for code in operands])
    term = term._replace(general=slow)
    single = name in "+-*" and not any(code.term for code in operands)
    if emitter.frequency == Frequency.ONCE or (single and len(tests) > 1):
        return slow._replace(term=term)
    test = " and ".join(one for some in tests.values() for one in some)
    text = f"{bare.text} if {test} else {slow.text}"
    return Code(text, slow.types, Binding.CHOICE, term=term)
