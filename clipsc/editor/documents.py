"""A file as the editor has it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import Final

from lsprotocol import types
from pygls.uris import to_fs_path

from clipsc_runtime.io.decoding import plain

from ..syntax.files import SourceFile
from .positions import Positions

_SURROGATE: Final = re.compile("[\ud800-\udfff]")


def path_of(uri: str) -> str | None:
    """The real path of a file. None for a text that is in no file, such as a new one."""
    try:
        path = to_fs_path(uri)
        return os.path.realpath(path) if path and uri.startswith("file:") else None
    except ValueError:
        return None


class Document:
    """One version of an open text. `source` is what the compiler reads, with the same lines."""

    def __init__(self, uri: str, text: str, version: int | None, encoding: str) -> None:
        self.uri, self.text, self.version, self._encoding = uri, text, version, encoding
        self.path = path_of(uri)
        self.source = SourceFile(self.path or uri, plain(_SURROGATE.sub("\ufffd", text)))
        skipped = text[: len(text) - len(text.lstrip("\ufeff"))]
        self.positions = Positions(self.source.text, encoding, skipped)
        found = re.search(r"\r\n?|\n", text)
        self.line_end = found[0] if found else "\n"

    def edited(
        self, changes: Iterable[types.TextDocumentContentChangeEvent], version: int
    ) -> Document:
        text = self.text
        for change in changes:
            start, end = 0, len(text)
            if isinstance(change, types.TextDocumentContentChangePartial):
                positions = Positions(text, self._encoding)
                start, end = sorted(map(positions.offset, (change.range.start, change.range.end)))
            text = text[:start] + change.text + text[end:]
        return Document(self.uri, text, version, self._encoding)
