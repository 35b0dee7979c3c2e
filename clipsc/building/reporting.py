"""Shows the compiler's diagnostics: as text, in colour on a terminal, or as JSON."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterable, Sequence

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


def write_text(diagnostics: Iterable[Diagnostic]) -> None:
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    colour = sys.stderr.isatty() and not plain
    sys.stderr.writelines(diagnostic.text(colour) for diagnostic in diagnostics)


def write_json(diagnostics: Iterable[Diagnostic]) -> None:
    print(json.dumps([_record(diagnostic) for diagnostic in diagnostics], indent=2))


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
