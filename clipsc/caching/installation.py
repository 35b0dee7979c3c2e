"""Tells this Python and this clipsc from any other."""

from __future__ import annotations

import marshal
import os
import sys
from functools import cache
from importlib import import_module
from importlib.util import MAGIC_NUMBER
from typing import Final

from clipsc_runtime import IMPORTED_AT

try:
    from _blake2 import blake2b as blake2b  # `hashlib` would load OpenSSL, for 4 ms of each start
except ImportError:
    from hashlib import blake2b as blake2b

_PACKAGES: Final = ("clipsc", "clipsc_runtime", "clipsc_templates")
_SUFFIXES: Final = (".py", ".pyc", ".j2", ".lark", ".json")


@cache
def fingerprint() -> bytes | None:
    """It changes with Python and with any file of clipsc. None if the files cannot tell.

    They cannot in an archive, or if one has changed since this process may have imported it.
    """
    folders = [folder for name in _PACKAGES for folder in import_module(name).__path__]
    marks = []
    try:
        for folder in folders:
            for entry in os.scandir(folder):
                if entry.name.endswith(_SUFFIXES):
                    status = entry.stat()
                    # Installers and `cp -p` set the time of modification, but never this one.
                    if status.st_ctime_ns > IMPORTED_AT:
                        return None
                    marks.append(
                        (entry.name, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
                    )
                elif entry.name != "__pycache__" and entry.is_dir():
                    folders.append(entry.path)
    except OSError:
        return None
    columns = list(compile("a", "", "eval").co_positions())  # `-X no_debug_ranges` drops them
    python = MAGIC_NUMBER, sys.version, sys.platform, sys.flags.optimize, columns
    return blake2b(marshal.dumps((python, sorted(marks)), 2), digest_size=32).digest()
