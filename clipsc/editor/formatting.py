"""Formats a document, or some of its lines, as `clipsc format` would."""

from __future__ import annotations

from typing import Final

from lsprotocol import types

from ..formatting.edits import carried, edits_of
from ..syntax.source import CompileError
from .documents import Document
from .features import Feature
from .workspace import Workspace


def _whole(_: Workspace, document: Document, params: object) -> list[types.TextEdit]:
    """There is one layout, so the editor's tab size plays no part."""
    try:
        edits = carried(edits_of(document.source), document.source.text, document.text)
    except CompileError:  # The document's messages say what is not balanced.
        return []
    return [types.TextEdit(document.positions.range(start, end), new) for start, end, new in edits]


def _lines(
    workspace: Workspace, document: Document, params: types.DocumentRangeFormattingParams
) -> list[types.TextEdit]:
    """A range that ends at the start of a line does not take in that line."""
    start, end = sorted((params.range.start, params.range.end))
    last = end.line - (end.character == 0 and end.line > start.line)
    edits = _whole(workspace, document, params)
    return [edit for edit in edits if start.line <= edit.range.start.line <= last]


FEATURES: Final = [
    Feature(types.TEXT_DOCUMENT_FORMATTING, _whole),
    Feature(types.TEXT_DOCUMENT_RANGE_FORMATTING, _lines),
]
