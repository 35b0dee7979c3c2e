"""Writes a file so that a full disk or a kill leaves the old one whole."""

from __future__ import annotations

import os
import stat
from contextlib import suppress


def replace_file(path: str | os.PathLike[str], content: bytes) -> None:
    """Write beside the file, then rename. A device or a pipe is just written to."""
    old = os.stat(path) if os.path.exists(path) else None
    if old is not None and not stat.S_ISREG(old.st_mode):
        with open(path, "wb") as special:
            special.write(content)
        return
    target = os.path.realpath(path)
    scratch = os.path.join(os.path.dirname(target), f".clipsc-{os.urandom(6).hex()}.tmp")
    try:
        with open(scratch, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if old is not None:
            os.chmod(scratch, stat.S_IMODE(old.st_mode))
        os.replace(scratch, target)
    except BaseException:
        with suppress(OSError):
            os.remove(scratch)
        raise
