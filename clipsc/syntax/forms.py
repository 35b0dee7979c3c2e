"""Top-level forms as tokens, before the parser has seen them.

`split` goes by the parentheses alone. For a program's file, `layout.read_forms` also reads past
stray text and mistakes.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Final

from clipsc_runtime.language.scanner import CONSTANT, Token, scan

from .source import Source, Span

CONSTRUCT_KEYWORDS: Final = (
    "defrule", "deftemplate", "deffacts", "defglobal", "deffunction", "defmodule", "defgeneric",
    "defmethod", "defclass", "definstances", "defmessage-handler",
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class RawForm:
    """The tokens from a `(` to its `)` or to the end of the text, or one token outside any."""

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


def balanced(tokens: Iterable[Token]) -> tuple[list[Token], int]:
    """The tokens from a `(` to its `)` or to their end, and how many `)` they lack."""
    taken, depth = [], 0
    for token in tokens:
        taken.append(token)
        kind = token.kind
        if kind == "(":
            depth += 1
        elif kind == ")":
            depth -= 1
        if not depth:
            break
    return taken, depth


def form_at(source: Source, offset: int) -> RawForm:
    """The form whose first token is at an offset."""
    return RawForm(source, tuple(balanced(scan(source.text, offset))[0]))


def split(source: Source) -> Iterator[RawForm]:
    """The forms of a source, in order."""
    tokens: list[Token] = []
    depth = 0
    for token in scan(source.text):
        tokens.append(token)
        if token.kind == "(":
            depth += 1
        elif token.kind == ")" and depth:
            depth -= 1
        if not depth:
            yield RawForm(source, tuple(tokens))
            tokens.clear()
    if tokens:
        yield RawForm(source, tuple(tokens))
