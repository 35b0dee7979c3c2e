"""Tells this Python and this clipsc from any other."""

from __future__ import annotations

import marshal
import os
import sys
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from importlib.machinery import all_suffixes
from importlib.util import MAGIC_NUMBER
from typing import Final

from clipsc_runtime import IMPORTED_AT

try:
    from _blake2 import blake2b as blake2b  # `hashlib` would load OpenSSL, for 4 ms of each start
except ImportError:
    from hashlib import blake2b as blake2b

_PACKAGES: Final = ("clipsc", "clipsc_runtime", "clipsc_templates")
_SUFFIXES: Final = (*all_suffixes(), ".j2", ".lark", ".json")


@cache
def fingerprint() -> bytes | None:
    """It changes with Python and with any file of clipsc. None if the files cannot tell.

    They cannot if one has changed since this process may have imported it.
    """
    marks = []
    try:
        for name, status in _files():
            # Installers and `cp -p` set the time of modification, but never this one.
            if status.st_ctime_ns > IMPORTED_AT:
                return None
            marks.append((name, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    except OSError:
        return None
    columns = list(compile("a", "", "eval").co_positions())  # `-X no_debug_ranges` drops them
    python = MAGIC_NUMBER, sys.version, sys.platform, sys.flags.optimize, columns
    return blake2b(marshal.dumps((python, sorted(marks)), 2), digest_size=32).digest()


def _files() -> Iterator[tuple[str, os.stat_result]]:
    """The files that hold clipsc: its own, a zip archive, or a frozen program."""
    if getattr(sys, "frozen", False):
        yield sys.executable, os.stat(sys.executable)
        return
    folders: list[str] = []
    for package in map(import_module, _PACKAGES):
        if archive := getattr(package.__spec__ and package.__spec__.loader, "archive", None):
            yield archive, os.stat(archive)
        else:
            folders += package.__path__
    for folder in folders:
        for entry in os.scandir(folder):
            if entry.name.endswith(_SUFFIXES):
                yield entry.name, entry.stat()
            elif entry.name != "__pycache__" and entry.is_dir():
                folders.append(entry.path)
