"""Reads the JSON of a stored file, whose nesting must not be left for Python's parser to find.

That parser recurses in C, so under a high recursion limit it can overflow a thread's stack.
"""

from __future__ import annotations

from typing import Any, Final

_DEEPEST: Final = 50  # no format comes near
_AS_BRACKETS: Final = bytes.maketrans(b"{}", b"[]")
_NO_STRUCTURE: Final = bytes(set(range(256)) - set(b'[]{}"'))


def read_json(content: bytes) -> Any:
    """The document, or ValueError."""
    import json

    text = content.decode(json.detect_encoding(content), "surrogatepass")
    unescaped = text.encode("ascii", "replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = unescaped.translate(_AS_BRACKETS, _NO_STRUCTURE).replace(b'""', b"")
    brackets = b"".join(marks.split(b'"')[::2])
    for _ in range(_DEEPEST):
        brackets = brackets.replace(b"[]", b"")
    if brackets:
        raise ValueError("the brackets are nested too deeply, or do not match")
    return json.loads(text)
