"""Shows the compiler's diagnostics: as text, in colour on a terminal, or as JSON."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ..syntax.source import Diagnostic, Source


def in_source_order(
    diagnostics: Iterable[Diagnostic], sources: Sequence[Source]
) -> list[Diagnostic]:
    """By file, then by place. Those about no place come first."""
    files = [source.name for source in sources]

    def key(diagnostic: Diagnostic) -> tuple[int, int]:
        span = diagnostic.span
        if span is None or span.source.name not in files:
            return -1, 0
        return files.index(span.source.name), span.start

    return sorted(diagnostics, key=key)


class Report(NamedTuple):
    """Diagnostics in each form that they may be shown in. It holds only plain data."""

    plain: str
    coloured: str
    records: list[dict[str, object]]

    def write_text(self) -> None:
        plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
        if self.plain:
            sys.stderr.write(self.coloured if sys.stderr.isatty() and not plain else self.plain)

    def write_json(self) -> None:
        import json

        print(json.dumps(self.records, indent=2))


def report_of(diagnostics: Sequence[Diagnostic]) -> Report:
    plain, coloured = ("".join(one.text(colour) for one in diagnostics) for colour in (False, True))
    return Report(plain, coloured, list(map(_record, diagnostics)))


def _record(diagnostic: Diagnostic) -> dict[str, object]:
    """The end is just past the last character. The notes are further lines of the message."""
    file = line = column = end_line = end_column = None
    if span := diagnostic.span:
        file = span.source.name
        line, column = span.source.position(span.start)
        end_line, end_column = span.source.position(span.end)
    return {
        "file": file,
        "line": line,
        "column": column,
        "end_line": end_line,
        "end_column": end_column,
        "severity": diagnostic.severity,
        "code": diagnostic.code,
        "message": "\n".join([diagnostic.message, *diagnostic.notes]),
    }
