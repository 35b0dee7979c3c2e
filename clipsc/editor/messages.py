"""Errors and warnings, and their quick fixes."""

from __future__ import annotations

import os
from typing import Final

from lsprotocol import types

from clipsc_runtime.stack.last_resort import fault_message

from ..building.reporting import in_source_order
from ..building.silencing import silencing
from ..syntax.source import CompileError, Diagnostic, Edit
from .documents import Document
from .features import Feature
from .workspace import Workspace

_SEVERITIES: Final = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}
_MOST: Final = 500  # messages for one document
_LONGEST_TITLE: Final = 60
_START: Final = types.Range(types.Position(0, 0), types.Position(0, 0))


def _found(workspace: Workspace, document: Document) -> list[Diagnostic]:
    """The document's own, and those about no place, such as a file that cannot be read."""
    try:
        analysis = workspace.analysis(document)
    except CompileError as problem:
        return list(problem.diagnostics)
    own = (
        one
        for one in dict.fromkeys(analysis.diagnostics)
        if (one.span.source is document.source if one.span else one.severity == "error")
    )
    return in_source_order(own, analysis.compilation.sources)[:_MOST]


def _message(workspace: Workspace, document: Document, found: Diagnostic) -> types.Diagnostic:
    span, lines = found.span, [found.message, *found.notes]
    is_here = span is not None and span.source is document.source
    if span is not None and not is_here:
        lines[0] = f"{span.place}: {found.message}"
    text = "\n".join(lines)
    if document.path is not None and (folder := os.path.dirname(document.path)).strip(os.sep):
        text = text.replace(folder + os.sep, "")
    place = workspace.range(span) if span and is_here else _START
    return types.Diagnostic(place, text, _SEVERITIES[found.severity], found.code, source="clipsc")


def messages_of(workspace: Workspace, document: Document) -> list[types.Diagnostic]:
    try:
        return [_message(workspace, document, one) for one in _found(workspace, document)]
    except Exception as fault:
        text = fault_message(fault)
        return [types.Diagnostic(_START, text, _SEVERITIES["error"], "INTERNAL1", source="clipsc")]


def _title(edit: Edit) -> str:
    new = " ".join(edit.text.split())
    if len(new) > _LONGEST_TITLE:
        new = new[: _LONGEST_TITLE - 3] + "..."
    if not new:
        return "Write a plain space" if edit.text else "Delete the character"
    return f"Write {new}" if edit.span.text else f"Insert {new}"


def quick_fixes(
    workspace: Workspace, document: Document, params: types.CodeActionParams
) -> list[types.CodeAction]:
    """Those of the messages that touch the lines of a range."""
    if params.context.only and types.CodeActionKind.QuickFix not in params.context.only:
        return []
    actions = []
    for found in _found(workspace, document):
        if found.span is None or found.span.source is not document.source:
            continue
        message = _message(workspace, document, found)
        start, end = message.range.start, message.range.end
        if start.line > params.range.end.line or end.line < params.range.start.line:
            continue
        fix = found.fix
        for edit in filter(None, (fix, silencing(found))):
            text = edit.text.replace("\n", document.line_end)
            change = types.TextEdit(workspace.range(edit.span), text)
            action = types.CodeAction(
                _title(edit) if edit is fix else f"Ignore {found.code} on this line",
                types.CodeActionKind.QuickFix,
                [message],
                is_preferred=edit is fix,
                edit=types.WorkspaceEdit({document.uri: [change]}),
            )
            actions.append(action)
    return actions


FEATURES: Final = [
    Feature(
        types.TEXT_DOCUMENT_CODE_ACTION,
        quick_fixes,
        types.CodeActionOptions([types.CodeActionKind.QuickFix]),
    )
]
