"""Splits a source into its top-level forms, so that a mistake in one spoils no other."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final

from clipsc_runtime.scanner import CONSTANT, Token, scan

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
    def is_construct(self) -> bool:
        return self.word(1) in CONSTRUCT_KEYWORDS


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
