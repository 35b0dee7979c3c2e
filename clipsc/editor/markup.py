"""Writes for an editor in Markdown or in plain text, whichever it can show."""

from __future__ import annotations

import re
from typing import Any, Final

from lsprotocol import types

from .workspace import Workspace

# Only what Markdown could take for markup or a link, since some editors show the backslashes.
_MARK: Final = r"[\\`*_\[\]<>&~|$@]|^[-+#]|(?<=\d)[.)](?= |$)|(?<=[Ww]{3})\.|:(?=//)"


def capability(workspace: Workspace, path: str) -> Any:
    """One of the client's capabilities for text documents, by its dotted name, or None."""
    found = workspace.capabilities.text_document
    for name in path.split("."):
        found = getattr(found, name, None)
    return found


class Markup:
    """Paragraphs in the first format that a capability lists."""

    def __init__(self, workspace: Workspace, formats: str) -> None:
        listed = capability(workspace, formats) or [types.MarkupKind.PlainText]
        self._kind = types.MarkupKind(listed[0])
        self._is_markdown = self._kind is types.MarkupKind.Markdown
        self._paragraphs: list[str] = []

    def code(self, text: str) -> None:
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
        self._paragraphs.append(f"{fence}clips\n{text}\n{fence}" if self._is_markdown else text)

    def text(self, text: str, has_code: bool = False) -> None:
        """Text that is shown as it is, unless it `has_code` between backticks, as our own has."""
        text = " ".join(text.split())
        if self._is_markdown:
            marks = "`[^`]+`|" * has_code + f"({_MARK})"
            text = re.sub(marks, lambda found: "\\" * bool(found[1]) + found[0], text)
        if text:
            self._paragraphs.append(text)

    def content(self) -> types.MarkupContent | None:
        text = "\n\n".join(self._paragraphs)
        return types.MarkupContent(self._kind, text) if text else None
