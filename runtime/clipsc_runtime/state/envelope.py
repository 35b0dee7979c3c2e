"""The outside of a state file, and the checks with which its inside is read."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from typing import Any, Final, TypeVar

from ..formats.shallow_json import read_json
from ..language.errors import ClipsError

MAGIC: Final = b"clipsc state "
VERSION: Final = 1

# What reading a document of the wrong shape raises.
MALFORMED: Final = (ValueError, TypeError, LookupError, AttributeError, RecursionError)

_T = TypeVar("_T")


def _checksum(content: bytes) -> bytes:
    return b"sha256 %s\n" % hashlib.sha256(content).hexdigest().encode()


def seal(document: dict[str, Any]) -> bytes:
    """The content of a file: a heading, the document, and a checksum of the two."""
    body = json.dumps(document, separators=(",", ":")).encode("ascii")
    content = b"%s%d\n%s\n" % (MAGIC, VERSION, body)
    return content + _checksum(content)


def unseal(content: bytes, name: str) -> Any:
    """The document in a file. Line ends may have been converted on the way."""
    heading, _, rest = content.replace(b"\r\n", b"\n").partition(b"\n")
    if not heading.startswith(MAGIC):
        raise ClipsError("STATE1", f"{name} was not written by `save_state`")
    version = heading.removeprefix(MAGIC)
    if version.isdigit() and len(version) < 10 and int(version) > VERSION:
        message = f"{name} has version {int(version)} of the format, and needs a newer clipsc"
        raise ClipsError("STATE2", message)
    body, _, checksum = rest.partition(b"\n")
    if checksum != _checksum(b"%s\n%s\n" % (heading, body)):
        raise ClipsError("STATE1", f"{name} is damaged or cut short: its checksum is wrong")
    return read_json(body)


def require(condition: object) -> None:
    if not condition:
        raise ValueError("the parts of the state do not agree")


def typed(value: Any, kind: type[_T]) -> _T:
    require(type(value) is kind)
    return value  # type: ignore[no-any-return]


def numbered(table: Sequence[_T], number: Any) -> _T:
    """The row of a table that a document refers to."""
    require(type(number) is int and number >= 0)
    return table[number]  # type: ignore[no-any-return]
