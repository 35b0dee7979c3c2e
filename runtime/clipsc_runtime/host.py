"""The one door from CLIPS code to the file system and to other programs."""

from __future__ import annotations

import errno
import os
from typing import IO

from . import atomic


def _checked(text: str) -> str:
    """A name for the system. One that the locale cannot spell is passed in UTF-8."""
    if "\0" in text:  # Python would raise ValueError, which callers should not have to expect.
        raise OSError(errno.EINVAL, "the name holds a NUL character")
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        return os.fsdecode(text.encode("utf-8", "surrogateescape"))
    return text


class Host:
    """What an environment may do outside itself. A failure is an OSError.

    A subclass can forbid something by raising ClipsError, which no built-in function swallows.
    """

    def open(self, path: str, mode: str) -> IO[bytes]:
        """Open a file as bytes, in one of the modes of C's `fopen`."""
        return open(_checked(path), mode.replace("b", "") + "b")

    def read(self, path: str) -> bytes:
        with self.open(path, "r") as file:
            return file.read()

    def replace(self, path: str, content: bytes) -> None:
        """Write a whole file, or leave the old one as it was."""
        atomic.replace_file(_checked(path), content)

    def remove(self, path: str) -> None:
        """Delete a file or an empty directory, as C's `remove` does."""
        path = _checked(path)
        is_folder = os.path.isdir(path) and not os.path.islink(path)
        (os.rmdir if is_folder else os.remove)(path)

    def rename(self, old: str, new: str) -> None:
        os.rename(_checked(old), _checked(new))

    def change_directory(self, path: str) -> None:
        os.chdir(_checked(path))

    def run(self, command: str) -> int:
        """Run a shell command, and give the status of C's `system`."""
        return os.system(_checked(command))
