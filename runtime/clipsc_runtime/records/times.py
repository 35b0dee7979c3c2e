"""Times as ISO 8601 text, which sorts by time only among those of one offset from UTC."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from ..language.values import Value, text_of

# Without a date the seconds are needed, since `09:00-17:00` is a span.
_TIME: Final = re.compile(
    r"(?:\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?|\d\d:\d\d:\d\d)(?:[.,]\d+)?"
    r"(?:(Z)|([+-]\d\d)(?::?(\d\d))?(?::[\d.]+)?)?",
    re.ASCII,
)
_UTC: Final = "+00:00"


def offset_of(text: str) -> str | None:
    """An offset such as "+01:00", or "" for a time that has none. None if the text is no time."""
    found = _TIME.fullmatch(text) if ":" in text else None
    if found is None:
        return None
    if found[2]:
        return f"{found[2]}:{found[3] or '00'}".replace("-00:00", _UTC)
    return _UTC if found[1] else ""


def offsets_in(value: Value) -> Iterator[str]:
    """The offset of each time that a slot holds."""
    for item in value if type(value) is tuple else (value,):
        if isinstance(item, str | bytes) and (offset := offset_of(text_of(item))) is not None:
            yield offset
