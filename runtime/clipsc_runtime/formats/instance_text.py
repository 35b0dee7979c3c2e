"""Reads instances that are written out as data, as in a `.ins` or `.pins` file.

A plain instance is cut up by regular expressions, and each distinct slot is read only once.
Anything else, and so every error, is left to the scanner.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final, NamedTuple

from ..language.scanner import CONSTANT, Token, read_word, scan
from ..language.values import Value, Values
from .fact_text import NotData
from .saved_values import read_typed

_BLANK: Final = r"[ \t\r\n\f]"
_WORD: Final = r'[^\x00-\x20\x7f"()&|~;<]++'
_INSIDE: Final = r'(?:[^"();]++|"(?:[^"\\]++|\\.)*+")*+\)'
_SLOT: Final = re.compile(rf"(?s)\(({_INSIDE})")
_PLAIN: Final = re.compile(
    rf"(?s){_BLANK}*+(\()(\[{_WORD})(?<=\]){_BLANK}++of{_BLANK}++(?=[A-Za-z%])({_WORD})"
    rf"((?:{_BLANK}*+\({_INSIDE})*+){_BLANK}*+\)"
)


class ParsedInstance(NamedTuple):
    """An instance as a file gives it. `name` is None where it is left out."""

    name: str | None
    cls: str
    overrides: list[Values]
    offset: int


def _expected(what: str, token: Token) -> NotData:
    return NotData("PRNTUTIL2", f"expected {what} here", token.start)


def _symbol(token: Token, what: str) -> str:
    if token.kind != CONSTANT or type(token.value) is not str:
        raise _expected(what, token)
    return token.value


def _override(tokens: Iterator[Token], end: Token) -> Values:
    parts: list[Value] = [_symbol(next(tokens, end), "the name of a slot")]
    for token in tokens:
        kind = token.kind
        if kind == CONSTANT:
            parts.append(token.value)
        elif kind == ")":
            return tuple(parts)
        elif kind != "(":
            raise _expected("a constant", token)
        elif (head := next(tokens, end)).value == "create$" and next(tokens, end).kind == ")":
            parts.append(())
        elif (typed := read_typed(head, tokens)) is not None:
            parts.append(typed)
        else:
            raise _expected("a constant", token)
    raise _expected("`)`", end)


class _Overrides(dict[str, Values]):
    """A cache of parsed slot overrides, by their text after the opening parenthesis."""

    def __missing__(self, text: str) -> Values:
        override = self[text] = _override(scan(text), Token("end", "", 0, 0))
        return override


def _plain(found: re.Match[str], overrides: _Overrides) -> ParsedInstance | None:
    try:
        given = [overrides[slot] for slot in _SLOT.findall(found[4])]
    except NotData:
        return None
    return ParsedInstance(read_word(found[2]), found[3], given, found.start(1))  # type: ignore[arg-type]


def _scanned(text: str, offset: int) -> tuple[ParsedInstance | None, int]:
    """The next instance, if there is one, and where it ends."""
    tokens, end = scan(text, offset), Token("end", "", len(text), len(text))
    opening = next(tokens, end)
    if opening is end:
        return None, end.end
    if opening.kind != "(":
        raise _expected("an instance, as in `([name] of CLASS (slot value))`,", opening)
    token, name = next(tokens, end), None
    if token.kind == "(" and (typed := read_typed(next(tokens, end), tokens)) is not None:
        token = token._replace(kind=CONSTANT, value=typed)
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
    return ParsedInstance(name, cls, overrides, opening.start), token.end


def read_instances(text: str) -> Iterator[ParsedInstance]:
    """The instances of a text, each read only when it is asked for."""
    offset, overrides = 0, _Overrides()
    while True:
        if (found := _PLAIN.match(text, offset)) and (written := _plain(found, overrides)):
            offset = found.end()
        else:
            written, offset = _scanned(text, offset)
        if written is None:
            return
        yield written
