"""Reads instances that are written out as data, as in a `.ins` or `.pins` file."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..fact_text import NotData
from ..scanner import CONSTANT, Token, scan
from ..values import Multifield, Value


class Written(NamedTuple):
    """An instance as a file gives it. `name` is None where it is left out."""

    name: str | None
    cls: str
    overrides: list[Multifield]
    offset: int


def _expected(what: str, token: Token) -> NotData:
    return NotData("PRNTUTIL2", f"expected {what} here", token.start)


def _symbol(token: Token, what: str) -> str:
    if token.kind != CONSTANT or type(token.value) is not str:
        raise _expected(what, token)
    return token.value


def _override(tokens: Iterator[Token], end: Token) -> Multifield:
    parts: list[Value] = [_symbol(next(tokens, end), "the name of a slot")]
    for token in tokens:
        kind = token.kind
        if kind == CONSTANT:
            parts.append(token.value)
        elif kind == ")":
            return tuple(parts)
        elif kind == "(" and next(tokens, end).value == "create$" and next(tokens, end).kind == ")":
            parts.append(())
        else:
            raise _expected("a constant", token)
    raise _expected("`)`", end)


def read_instances(text: str) -> Iterator[Written]:
    """The instances of a text, each read only when it is asked for."""
    tokens, end = scan(text), Token("end", None, len(text), len(text))
    for opening in tokens:
        if opening.kind != "(":
            raise _expected("an instance, as in `([name] of CLASS (slot value))`,", opening)
        token, name = next(tokens, end), None
        if token.kind != CONSTANT or not isinstance(token.value, str):
            raise _expected("the name of an instance", token)
        if token.value != "of":
            name, token = token.value, next(tokens, end)
        if _symbol(token, "`of`") != "of":
            raise _expected("`of`", token)
        cls, overrides = _symbol(next(tokens, end), "the name of a class"), []
        while (token := next(tokens, end)).kind == "(":
            overrides.append(_override(tokens, end))
        if token.kind != ")":
            raise _expected("a slot or `)`", token)
        yield Written(name, cls, overrides, opening.start)
