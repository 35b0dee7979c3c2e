"""Formats the bytes of a file, so that all but the blanks stay as they are in any code page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from clipsc_runtime.io.decoding import decode, decode_exactly
from clipsc_runtime.language.errors import ClipsError

from ..syntax.files import SourceFile
from .edits import carried, edited, edits_of, would_change
from .pieces import spellings

_WIDE: Final = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


def formatted(content: bytes, source: SourceFile, encoding: str | None) -> bytes:
    """The formatted bytes of a file, whose text is `source`. Raises CompileError."""
    edits = edits_of(source)
    if not edits:
        return content
    pages: Sequence[str | None] = source.guessed.pages if source.guessed else [encoding]

    def read(data: bytes, page: str | None) -> str:
        return decode(data, source.name, page, "replace")

    try:
        head, text, codec, tail = _units(content, source.name, pages[0])
        moved = carried(edits, source.text, text)
        result = head + edited(text, moved.values()).encode(codec) + tail
        if read(result, pages[0]) == edited(source.text, moved) and all(
            spellings(read(result, page)) == spellings(read(content, page)) for page in pages[1:]
        ):
            return result
    except (ClipsError, IndexError):
        pass
    raise would_change(source.name, "name its encoding with `--encoding`, or save it as UTF-8")


def _units(content: bytes, name: str, page: str | None) -> tuple[bytes, str, str, bytes]:
    """The content as a text, the codec that turns it back, and the bytes before and after it."""
    if b"\0" in content:
        text = decode_exactly(content, name, page, "replace")
        for codec in _WIDE:
            head, found, tail = content.partition(text.encode(codec))
            if found:
                return head, text, codec, tail
    return b"", content.decode("latin-1"), "latin-1", b""
