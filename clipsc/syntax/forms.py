"""Top-level forms as tokens, before the parser has seen them.

`split` goes by the parentheses alone. For a program's file, `layout.read_forms` also reads past
stray text and mistakes.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Final

from clipsc_runtime.language.scanner import CONSTANT, Token, scan

from .source import Source, Span

CONSTRUCT_KEYWORDS: Final = (
    "defrule", "deftemplate", "deffacts", "defglobal", "deffunction", "defmodule", "defgeneric",
    "defmethod", "defclass", "definstances", "defmessage-handler",
)  # fmt: skip
MAX_NESTING: Final = 1000
GAP: Final = r"(?:[ \t\r\n\f]++|;[^\r\n]*+)*+"  # what may stand between two tokens
# A stretch that only opens parentheses, one that only closes them, a string, or a comment.
_STRETCH: Final = r'(?s)(\([^)";]*+)|(\)++)|"(?:[^"\\]++|\\.)*+"?|;[^\r\n]*+'


@dataclass(frozen=True, slots=True)
class RawForm:
    """The tokens from a `(` to its `)` or to the end of the text, or one token outside any.

    Of one that is nested too deeply, only the tokens up to the limit are there, and a last `)`.
    """

    source: Source
    tokens: tuple[Token, ...]

    @property
    def span(self) -> Span:
        return Span(self.source, self.tokens[0].start, self.tokens[-1].end)

    def span_of(self, token: Token) -> Span:
        return Span(self.source, token.start, token.end)

    def word(self, position: int) -> str | None:
        """The symbol at a position after the opening parenthesis, from 1."""
        if self.tokens[0].kind != "(" or position >= len(self.tokens):
            return None
        token = self.tokens[position]
        return token.value if token.kind == CONSTANT and type(token.value) is str else None

    @property
    def depth(self) -> int:
        """How deep its parentheses are nested."""
        depth = deepest = 0
        for token in self.tokens:
            if token.kind == "(":
                depth += 1
                if depth > deepest:
                    deepest = depth
            elif token.kind == ")":
                depth -= 1
        return deepest

    @property
    def is_construct(self) -> bool:
        return self.word(1) in CONSTRUCT_KEYWORDS


def depth_change(token: Token) -> int:
    """1 for a `(`, -1 for a `)`, and 0 for any other token."""
    return (token.kind == "(") - (token.kind == ")")


def balanced(tokens: Iterable[Token], text: str) -> tuple[list[Token], int]:
    """The tokens of a text from a `(` to its `)` or to their end, and how many `)` they lack."""
    taken, depth = [], 0
    for token in tokens:
        taken.append(token)
        kind = token.kind
        if kind == "(":
            depth += 1
            if depth > MAX_NESTING:
                end, depth = skip_nested(text, token.end, depth)
                taken.append(Token(")", ")", end, end))
                break
        elif kind == ")" and depth:
            depth -= 1
        if not depth:
            break
    return taken, depth


def left_open(tokens: Iterable[Token]) -> list[int]:
    """The offset of each `(` of a form that has no `)`."""
    opened = []
    for token in tokens:
        if token.kind == "(":
            opened.append(token.start)
        elif token.kind == ")":
            opened.pop()
    return opened


def skip_nested(text: str, offset: int, depth: int) -> tuple[int, int]:
    """Where so many open parentheses end, and how many stay open. This makes no tokens."""
    for found in re.compile(_STRETCH).finditer(text, offset):
        if found[1]:
            depth += found[1].count("(")
        elif found[2]:
            if len(found[2]) >= depth:
                return found.start() + depth, 0
            depth -= len(found[2])
    return len(text), depth


def form_at(source: Source, offset: int) -> RawForm:
    """The form whose first token is at an offset."""
    return RawForm(source, tuple(balanced(scan(source.text, offset), source.text)[0]))


def split(source: Source) -> Iterator[RawForm]:
    """The forms of a source, in order."""
    offset = 0
    while (form := form_at(source, offset)).tokens:
        yield form
        offset = form.tokens[-1].end
