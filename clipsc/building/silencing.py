"""The comment that silences a warning: `; clipsc: ignore LINT2, LINT3`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from clipsc_runtime.language.scanner import scan

from ..syntax.source import Diagnostic, Edit, Source, Span

_COMMENT: Final = re.compile(r";.*?clipsc:[ \t]*ignore\b(.*)")


def advice(code: str) -> str:
    return f"if this is meant, write `; clipsc: ignore {code}` on this line or above it"


def silencing(warning: Diagnostic) -> Edit | None:
    """The edit that puts the advised comment above a warning's line, unless that is in a string."""
    if warning.span is None or advice(warning.code) not in warning.notes:
        return None
    source, text = warning.span.source, warning.span.source.text
    start = text.rfind("\n", 0, warning.span.start) + 1
    following = next(token for token in scan(text) if token.end > start)
    if following.start < start:
        return None
    comment = f"{text[start : following.start]}; clipsc: ignore {warning.code}\n"
    return Edit(Span(source, start, start), comment)


class Silencers:
    """The silencing comments of a program's sources."""

    def __init__(self) -> None:
        self._found: dict[Source, set[tuple[int, str]]] = {}

    def cover(self, warning: Diagnostic) -> bool:
        if warning.span is None:
            return False
        source = warning.span.source
        if source not in self._found:
            self._found[source] = set(_silenced(source))
        return (warning.span.place.line, warning.code) in self._found[source]


def _silenced(source: Source) -> Iterator[tuple[int, str]]:
    """Lines and codes. A comment is for the code on its own line, or else for the next code."""
    end = 0
    for start, following in [*((one.start, one.end) for one in scan(source.text)), (None, 0)]:
        stop = len(source.text) if start is None else start
        for comment in _COMMENT.finditer(source.text, end, stop):
            trails = end > 0 and "\n" not in source.text[end : comment.start()]
            line, _ = source.position(comment.start() if trails else stop)
            yield from ((line, code) for code in re.findall(r"[A-Z]+\d+", comment[1]))
        end = following
