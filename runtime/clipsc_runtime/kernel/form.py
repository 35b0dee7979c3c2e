"""Chooses between the compiled kernel and the plain one."""

from __future__ import annotations

import os
from binascii import crc32
from types import ModuleType
from typing import Final

# The files that are compiled, each after those whose classes it derives from.
SOURCES: Final = (
    "members", "matches", "facts", "comparisons", "levels", "support", "nodes", "join_index",
    "joins", "alpha", "memory", "slots", "firing", "values",
)  # fmt: skip


def checksum(folder: str) -> int:
    """The checksum of the kernel's source, which a compiled kernel records."""
    total = 0
    for name in SOURCES:
        with open(os.path.join(folder, f"{name}.py"), "rb") as file:
            total = crc32(file.read(), total)
    return total


def wants_plain() -> bool:
    return os.environ.get("CLIPSC_PURE", "") not in ("", "0")


def compiled_module() -> ModuleType | None:
    """The compiled kernel, unless it is missing, unwanted, or older than an edit to the source."""
    if wants_plain():
        return None
    try:
        from . import _compiled  # type: ignore[attr-defined]
    except ImportError:
        return None
    module: ModuleType = _compiled
    try:
        is_current = checksum(os.path.dirname(__file__)) == module.CHECKSUM
    except OSError:  # A frozen program has no source to edit.
        is_current = True
    return module if is_current else None
