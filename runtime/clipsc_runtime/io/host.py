"""The one door from CLIPS code to the file system and to other programs."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Literal

from ..language.errors import ClipsError
from . import atomic
from .windows_paths import local_path

Access = Literal["read", "write"]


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

    side_effects = 0  # how often it has done more than read a whole file

    def _count_side_effect(self, text: str) -> str:
        self.side_effects += 1
        return _checked(text)

    def approve(self, action: str) -> None:
        """Asked by a built-in function that reaches outside by some way of its own."""

    @contextmanager
    def granting(self, access: Access, path: str | os.PathLike[str]) -> Iterator[None]:
        """Inside, the first use of this file is the application's own, and not CLIPS code's."""
        yield

    def open(self, path: str, mode: str) -> IO[bytes]:
        """Open a file as bytes, in one of the modes of C's `fopen`."""
        return open(self._count_side_effect(path), mode.replace("b", "") + "b")

    def open_whole(self, path: str) -> IO[bytes]:
        """Open a file that is to be loaded, whose name may have been written for Windows."""
        return open(local_path(_checked(path)), "rb")

    def read(self, path: str) -> bytes:
        with self.open_whole(path) as file:
            return file.read()

    def replace(self, path: str, content: bytes) -> None:
        """Write a whole file, or leave the old one as it was."""
        atomic.replace_file(self._count_side_effect(path), content)

    def remove(self, path: str) -> None:
        """Delete a file or an empty directory, as C's `remove` does."""
        path = self._count_side_effect(path)
        is_folder = os.path.isdir(path) and not os.path.islink(path)
        (os.rmdir if is_folder else os.remove)(path)

    def rename(self, old: str, new: str) -> None:
        os.rename(self._count_side_effect(old), _checked(new))

    def change_directory(self, path: str) -> None:
        os.chdir(self._count_side_effect(path))

    def run(self, command: str) -> int:
        """Run a shell command, and give the status of C's `system`."""
        return self._run_in_shell(self._count_side_effect(command))

    def _run_in_shell(self, command: str) -> int:
        return os.system(command)


def forbidden(action: str) -> ClipsError:
    return ClipsError("RESTRICT1", f"a restricted environment may not {action}")


class RestrictedHost(Host):
    """Refuses everything but what the application grants."""

    def __init__(self) -> None:
        self._grant: tuple[Access, str] | None = None

    def approve(self, action: str) -> None:
        raise forbidden(action)

    @contextmanager
    def granting(self, access: Access, path: str | os.PathLike[str]) -> Iterator[None]:
        self._grant = access, os.fsdecode(path)
        try:
            yield
        finally:
            self._grant = None

    def _use_grant(self, access: Access, path: str) -> None:
        """A grant serves once, so the code that a loaded file sets off finds it spent."""
        if self._grant != (access, path):
            raise forbidden(f"{access} `{path}`")
        self._grant = None

    def open(self, path: str, mode: str) -> IO[bytes]:
        self._use_grant("read" if mode in ("r", "rb") else "write", path)
        return super().open(path, mode)

    def open_whole(self, path: str) -> IO[bytes]:
        self._use_grant("read", path)
        return super().open_whole(path)

    def replace(self, path: str, content: bytes) -> None:
        self._use_grant("write", path)
        super().replace(path, content)

    def remove(self, path: str) -> None:
        raise forbidden(f"remove `{path}`")

    def rename(self, old: str, new: str) -> None:
        raise forbidden(f"rename `{old}`")

    def change_directory(self, path: str) -> None:
        raise forbidden("change the working directory")

    def run(self, command: str) -> int:
        raise forbidden("run a system command")
