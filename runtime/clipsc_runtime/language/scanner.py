"""CLIPS's tokens. The compiler's parser and everything that reads data share this scanner."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from typing import Final, NamedTuple

from .values import MAX_INTEGER, MIN_INTEGER, Atom, InstanceName, real, string

CONSTANT: Final = "constant"
VARIABLE: Final = "?name"
MULTIFIELD_VARIABLE: Final = "$?name"
GLOBAL: Final = "?*name*"
MULTIFIELD_GLOBAL: Final = "$?*name*"
UNCLOSED_STRING: Final = "unclosed string"
UNPRINTABLE: Final = "unprintable"

_INNER = r'[^\x00-\x20\x7f"()&|~;<]'
# `symbol`, `name` and `global` are the cases of `word` and `variable` that need no closer look.
_TOKEN: Final = re.compile(
    rf"""[ \t\r\n\f]*+(?:;[^\r\n]*+[ \t\r\n\f]*+)*+(?:
      (?P<mark>[()&|~])
    | (?P<symbol>[A-Za-z]{_INNER}*+)
    | (?P<name>\?[A-Za-z]{_INNER}*+)
    | (?P<global>\?\*{_INNER}++(?<=\*))
    | (?P<variable>\$?\?(?:[A-Za-z*\x80-\U0010ffff]{_INNER}*+)?)
    | (?P<word>(?:<|{_INNER}){_INNER}*+)
    | (?P<string>"(?:[^"\\]++|\\.)*+")
    | (?P<unclosed>".*)
    | (?P<other>.)
    | \Z)""",
    re.VERBOSE | re.DOTALL,
)
_NUMBER: Final = re.compile(r"[+-]?(?:(\d+)|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)", re.ASCII)
_ESCAPE: Final = re.compile(r"\\(.)", re.DOTALL)


class Token(NamedTuple):
    """`kind` is one of the names above, or the text itself for `( ) & | ~ ? $?`.

    `value` is a constant's value, a variable's bare name, and otherwise the text.
    """

    kind: str
    value: Atom
    start: int
    end: int

    @property
    def word(self) -> str:
        """The value of a token that is a symbol, or no constant."""
        return self.value  # type: ignore[return-value]


def read_word(word: str) -> Atom:
    """The number, instance name or symbol that a run of ordinary characters spells."""
    if word.isdigit() and word.isascii() and len(word) < 19:
        return int(word)
    first = word[0]
    if first in "0123456789+-." and (numeral := _NUMBER.fullmatch(word)):
        if numeral[1] is None:
            return real(float(word))
        digits = numeral[1].lstrip("0")[:20] or "0"
        whole = -int(digits) if first == "-" else int(digits)
        return max(MIN_INTEGER, min(whole, MAX_INTEGER))
    if first == "[" and word[-1] == "]" and len(word) > 2:
        return InstanceName(word[1:-1])
    return word


def overflows(token: Token, text: str) -> bool:
    """Whether the token is an integer that did not fit 64 bits, which CLIPS warns of."""
    if token.value not in (MIN_INTEGER, MAX_INTEGER):
        return False
    return text[token.start : token.end].lstrip("+-0") != str(abs(token.value))


def _variable(word: str) -> tuple[str, str]:
    sigil, _, name = word.partition("?")
    if not name:
        return word, word
    if len(name) > 1 and name[0] == name[-1] == "*":
        return MULTIFIELD_GLOBAL if sigil else GLOBAL, name[1:-1]
    return MULTIFIELD_VARIABLE if sigil else VARIABLE, name


def scan(text: str, position: int = 0, stop: int = sys.maxsize) -> Iterator[Token]:
    """The tokens of the text, without its comments."""
    new = tuple.__new__  # in half the time of `Token(...)`
    for found in _TOKEN.finditer(text, position, stop):
        group = found.lastgroup
        if group is None:
            return
        word = found[group]
        value: Atom = word
        if group == "mark":
            kind = word
        elif group == "symbol":
            kind = CONSTANT
        elif group == "name":
            kind, value = VARIABLE, word[1:]
        elif group == "global":
            kind, value = GLOBAL, word[2:-1]
        elif group == "word":
            kind, value = CONSTANT, read_word(word)
        elif group == "variable":
            kind, value = _variable(word)
        elif group == "string":
            inner = _ESCAPE.sub(r"\1", word[1:-1]) if "\\" in word else word[1:-1]
            kind, value = CONSTANT, string(inner)
        else:
            kind = UNCLOSED_STRING if group == "unclosed" else UNPRINTABLE
        end = found.end()
        yield new(Token, (kind, value, end - len(word), end))
