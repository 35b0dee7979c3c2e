"""Writes a whole file, so that a full disk or a kill leaves the old one whole where that can be."""

from __future__ import annotations

import errno
import os
import stat
import sys
from contextlib import suppress
from typing import Final

_LINKS_FOLLOWED: Final = 40
# Why a new file cannot take the place of one that can itself be written.
_IRREPLACEABLE: Final = (
    errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY, errno.EXDEV, errno.EINVAL, errno.ENOTSUP,
)  # fmt: skip


def replace_file(path: str | os.PathLike[str], content: bytes) -> None:
    """Give a file this content. It is refused, or stays the file that it was, as with `fopen`.

    An ordinary file is written beside itself and renamed, unless others could tell by that.
    """
    path = os.fspath(path)
    try:
        old = os.stat(path)
    except FileNotFoundError:
        if not os.path.basename(path):  # the name of a folder
            raise
        _rename_over(os.path.realpath(path), content, None)
        return
    descriptor = _descriptor_of(path, old)
    if descriptor is not None or not stat.S_ISREG(old.st_mode):
        _write_stream(path if descriptor is None else descriptor, content)
        return
    os.close(os.open(path, os.O_WRONLY))  # A rename would ask only for the folder's permission.
    if old.st_nlink == 1:
        try:
            _rename_over(os.path.realpath(path), content, old)
            return
        except OSError as error:
            if error.errno not in _IRREPLACEABLE:
                raise
    _overwrite(path, content)


def _descriptor_of(path: str, status: os.stat_result) -> int | None:
    """The descriptor that a path such as /dev/fd/3 names, or the standard stream to its file."""
    descriptors = os.path.realpath("/dev/fd")
    for _ in range(_LINKS_FOLLOWED):
        folder, name = os.path.split(path)
        if name.isdecimal() and os.path.realpath(folder) == descriptors:
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    for descriptor in (1, 2) if stat.S_ISREG(status.st_mode) else ():
        with suppress(OSError):
            if os.path.samestat(status, os.fstat(descriptor)):
                return descriptor
    return None


def _write_stream(target: str | int, content: bytes) -> None:
    """Write after what has been printed so far, which may be going to the same place."""
    for printed in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError, ValueError, AttributeError):  # its next use will say what is wrong
            printed.flush()
    with open(target, "wb", closefd=isinstance(target, str)) as stream:
        stream.write(content)


def _rename_over(target: str, content: bytes, old: os.stat_result | None) -> None:
    scratch = os.path.join(os.path.dirname(target), f".clipsc-{os.urandom(6).hex()}.tmp")
    mode = 0o666 if old is None else 0o600
    try:
        with open(scratch, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if old is not None:
            _copy_permissions(target, scratch, old)
        os.replace(scratch, target)
    except BaseException:
        with suppress(OSError):
            os.remove(scratch)
        raise


def _copy_permissions(source: str, target: str, old: os.stat_result) -> None:
    """The owner, the mode and the extended attributes, among which are access lists."""
    new = os.stat(target)
    if (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):
        os.chown(target, old.st_uid, old.st_gid)
    wanted, given = _attributes(source), _attributes(target)
    for name in given.keys() - wanted.keys():
        os.removexattr(target, name)
    for name, value in wanted.items() - given.items():
        os.setxattr(target, name, value)
    os.chmod(target, stat.S_IMODE(old.st_mode))


def _attributes(path: str) -> dict[str, bytes]:
    try:
        names = os.listxattr(path)
    except (AttributeError, OSError):  # the system or the file system has none
        return {}
    return {name: os.getxattr(path, name) for name in names}


def _overwrite(path: str, content: bytes) -> None:
    """Write in place. What makes the file longer goes first, so a full disk spoils nothing."""
    descriptor = os.open(path, os.O_WRONLY | getattr(os, "O_BINARY", 0))

    def write(start: int, end: int) -> None:
        os.lseek(descriptor, start, os.SEEK_SET)
        while start < end:
            start += os.write(descriptor, memoryview(content)[start:end])

    try:
        size = os.fstat(descriptor).st_size
        try:
            write(size, len(content))
        except BaseException:
            os.ftruncate(descriptor, size)
            raise
        write(0, min(size, len(content)))
        os.ftruncate(descriptor, len(content))
    finally:
        os.close(descriptor)
