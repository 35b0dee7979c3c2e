"""Rewrites the operators of other languages as CLIPS's calls, for the notes of an error."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Final

from .nodes import Call, Constant, Expression, Mark, symbol_of

# The functions that other languages spell in another way.
SPELLINGS: Final = {
    "==": "eq", "===": "eq", "equals": "eq", "!=": "neq", "!==": "neq", "/=": "neq", "=<": "<=",
    "=>": ">=", "&&": "and", "&": "and", "||": "or", "|": "or", "!": "not", "~": "not",
    "%": "mod", "^": "**", "AND": "and", "OR": "or",
}  # fmt: skip
COMPARISONS: Final = ("=", "<>", "eq", "neq", "<", "<=", ">", ">=")
_LEVELS: Final = (("or",), ("and",), COMPARISONS, ("+", "-"), ("*", "/", "mod", "div"), ("**",))
_LONGEST: Final = 60  # items, beyond which a rewriting would not help


def written(node: Expression) -> str:
    """A node's text, cut short if it takes several lines."""
    first, more, _ = node.span.text.partition("\n")
    if more and isinstance(node, Call):
        return f"({node.head or ''} ...)"
    return first + "..." * bool(more)


def words(items: Sequence[Expression]) -> list[str]:
    """The items as text, with `&&` and `||` in one piece, and with their own operators mended."""
    found: list[str] = []
    for item in items:
        if isinstance(item, Mark) and item.text in "&|" and found[-1:] == [item.text]:
            found[-1] *= 2
        else:
            found.append((isinstance(item, Call) and mended(item)) or written(item))
    return found


def operator(word: str) -> str:
    return SPELLINGS.get(word, word)


def mended(call: Call) -> str | None:
    """A call as CLIPS would have it, if it is infix or begins with a foreign operator."""
    parts = words(call.items)
    if parts and parts[0] in SPELLINGS:
        return _applied(parts[0], parts[1:])
    return prefix(parts) if _begins_with_operand(call) else None


def _begins_with_operand(call: Call) -> bool:
    return not call.items or not isinstance(call.items[0], Constant) or not symbol_of(call.items[0])


def prefix(parts: Sequence[str]) -> str | None:
    """The call for operands with an operator between each two, if that is what the parts are."""
    if len(parts) % 2 == 0 or not 3 <= len(parts) <= _LONGEST:
        return None
    names = [operator(part) for part in parts[1::2]]
    if not all(any(name in level for level in _LEVELS) for name in names):
        return None
    level = next(level for level in _LEVELS if any(name in level for name in names))
    marks = [2 * position + 1 for position, name in enumerate(names) if name in level]
    if level is not COMPARISONS:
        marks = marks[:1] if "**" in level else marks[-1:]
    stretches = (parts[start + 1 : end] for start, end in pairwise([-1, *marks, len(parts)]))
    operands = [prefix(stretch) or stretch[0] for stretch in stretches]
    # `(< a b c)` compares each with the next, but `(<> a b c)` only the first with the others.
    used = {operator(parts[at]) for at in marks}
    if len(marks) == 1 or (len(used) == 1 and used.isdisjoint(("<>", "neq"))):
        return _applied(parts[marks[0]], operands)
    pairs = zip(marks, pairwise(operands), strict=True)
    return _applied("and", [_applied(parts[at], pair) for at, pair in pairs])


def _applied(word: str, operands: Sequence[str]) -> str:
    """Numbers are compared by `=` and `<>`, and symbols and strings by `eq` and `neq`."""
    name = operator(word)
    if any(one[0].isalpha() or one[0] == '"' for one in operands):
        name = {"=": "eq", "<>": "neq"}.get(name, name)
    elif word != name and any(one.lstrip("-")[:1].isdigit() for one in operands):
        name = {"eq": "=", "neq": "<>"}.get(name, name)
    return f"({' '.join([name, *operands])})"
