"""Finds the characters that slides and word processors put in place of CLIPS's own."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Final

from clipsc_runtime.language.scanner import UNCLOSED_STRING, Token, scan

from .source import Diagnostic, Edit, Source, Span, warning

# Each pattern is searched for in one word, with what CLIPS makes of it, and what was meant.
_LOOKALIKES: Final = tuple(
    (re.compile(pattern), meaning, plain)
    for pattern, meaning, plain in (
        ("[\u201c-\u201f«»\u2033]|^[\u2018-\u201b]", 'does not quote a string; type `"`', None),
        (
            "[\xa0\u2000-\u200a\u202f\u205f\u3000]",
            "does not separate words; type a plain space",
            " ",
        ),
        ("[\xad\u200b\u2060\ufeff]", "is invisible, but part of a word; delete it", ""),
        ("[\u2010-\u2015\u2212]", "is neither a minus nor a hyphen; type `-`", "-"),
        ("^\u21d2$", "is not the arrow of a rule; type `=>`", "=>"),
    )
)


def pasted_characters(source: Source, tokens: Iterable[Token]) -> Iterator[Diagnostic]:
    """A warning for the first character of each kind among the tokens, outside their strings."""
    seen = set()
    for token in tokens:
        word = source.text[token.start : token.end]
        if word.isascii() or type(token.value) is bytes or token.kind == UNCLOSED_STRING:
            continue
        for pattern, meaning, plain in _LOOKALIKES:
            if meaning not in seen and (found := pattern.search(word)):
                seen.add(meaning)
                name = f"U+{ord(found[0]):04X} {unicodedata.name(found[0])}"
                span = Span(source, token.start + found.start(), token.start + found.end())
                edit = None if plain is None else Edit(span, plain)
                yield warning("ENCODING4", f"the character {name} {meaning}", span, edit=edit)


def notes_on_line(span: Span) -> tuple[str, ...]:
    """What there is to say of pasted characters in the line where a span starts."""
    line = Source(span.source.name, span.place.text)
    if line.text.isascii():
        return ()
    return tuple(one.message for one in pasted_characters(line, scan(line.text)))
