"""Bytes under a key, kept between processes. Whatever goes wrong, an entry is only missing.

Each entry is a file, named by a hash of its key and of the installation. It begins with a checksum
of that name and its data, and its time of modification is that of its last use.
"""

from __future__ import annotations

import os
import time
from contextlib import suppress
from typing import Final

from .files import PRIVATE, write_whole
from .folder import cache_folder, enabled
from .installation import blake2b, fingerprint

__all__ = ["enabled", "read", "write"]

LIMIT = 256 * 2**20  # bytes
_BLOCK: Final = 4096  # a file takes whole blocks
_TALLY: Final = "written"  # a file with a byte for each block written since the last trimming
_RECENT: Final = 600  # seconds, for which a further use is not noted
_SUM: Final = 20  # bytes


def read(kind: str, key: bytes) -> bytes | None:
    """What was last written under this key by the same Python and clipsc, if it is still there."""
    path = _path(kind, key)
    if path is None:
        return None
    try:
        with open(path, "rb", buffering=0) as file:
            status = os.fstat(file.fileno())
            if status.st_size > LIMIT:
                return None
            checksum, data = file.read(_SUM), file.readall()
    except OSError:
        return None
    if checksum != _checksum(path, data):
        return None
    if time.time() - status.st_mtime > _RECENT:
        with suppress(OSError):
            os.utime(path)
    return data


def write(kind: str, key: bytes, data: bytes) -> None:
    """Keep the data, if that can be. `kind` is a word, which begins the name of the file."""
    path = _path(kind, key)
    if path is None or len(data) > LIMIT // 4:
        return
    folder = os.path.dirname(path)
    with suppress(OSError):
        if not os.path.isdir(folder):
            os.makedirs(folder, 0o700, exist_ok=True)
        _make_room(folder, _SUM + len(data))
        write_whole(path, (_checksum(path, data), data))


def _path(kind: str, key: bytes) -> str | None:
    folder = cache_folder()
    installation = None if folder is None else fingerprint()
    if installation is None:
        return None
    return f"{folder}/store/{kind}-{blake2b(key, digest_size=20, key=installation).hexdigest()}"


def _checksum(path: str, data: bytes) -> bytes:
    checksum = blake2b(os.path.basename(path).encode(), digest_size=_SUM)
    checksum.update(data)
    return checksum.digest()


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, PRIVATE)


def _blocks(size: int) -> int:
    return size // _BLOCK + 1


def _make_room(folder: str, size: int) -> None:
    """The files are listed only each time that another eighth of the limit has been written."""
    limit = LIMIT // _BLOCK
    with open(os.path.join(folder, _TALLY), "ab", buffering=0, opener=_private) as tally:
        tally.write(bytes(_blocks(size)))
        if tally.tell() < limit // 8:
            return
        tally.truncate(0)
    files = []
    for entry in os.scandir(folder):
        with suppress(OSError):  # another process has removed it
            status = entry.stat()
            files.append((status.st_mtime_ns, _blocks(status.st_size), entry.path))
    room = limit - limit // 8 - _blocks(size)
    for _, blocks, path in sorted(files, reverse=True):
        room -= blocks
        if room < 0:
            with suppress(OSError):
                os.remove(path)
