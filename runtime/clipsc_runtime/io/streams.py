"""What logical names read from and write to: the keyboard and open files."""

from __future__ import annotations

import errno
import os
import sys
from abc import ABC, abstractmethod
from types import BuiltinFunctionType
from typing import IO, Final, Protocol

from ..language.errors import ClipsError, format_message
from ..language.values import string, text_of

END: Final = -1  # in place of a byte
_READS_PAST_END: Final = 10_000
_NO_WAY_OUT: Final = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


def is_closed_pipe(error: OSError) -> bool:
    """Whether the reader has left. Windows says EINVAL, as it does for the bad name of a file."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return on_windows or isinstance(error, BrokenPipeError)


def ends_output(error: BaseException) -> bool:
    """Whether a standard stream takes no more. Other files report their failures as ClipsErrors."""
    return isinstance(error, OSError) and (is_closed_pipe(error) or error.errno in _NO_WAY_OUT)


class Input(Protocol):
    """Something to read from."""

    def read_char(self) -> str:
        """The next character, or "" at the end."""

    def unread_char(self, char: str) -> None:
        """Put a character back, to be read next."""


def take_byte(source: Input) -> int:
    """The next byte, or END. The rest of its character stays unread."""
    if isinstance(source, File):
        return source.read_byte()
    first, *rest = string(source.read_char()) or (END,)
    for byte in reversed(rest):
        give_back_byte(source, byte)
    return first


def give_back_byte(source: Input, byte: int) -> None:
    source.unread_char(text_of(bytes([byte])))


def _in_notebook() -> bool:
    """A kernel has no standard input, and puts in an `input` that asks its front end."""
    asks = "IPython" in sys.modules and not isinstance(input, BuiltinFunctionType)
    return asks and sys.stdin is sys.__stdin__


class Keyboard:
    """Standard input, taken a line at a time so that a prompt shows before the wait."""

    is_prompting = False  # whether it waits for a notebook's user

    def __init__(self) -> None:
        self._waiting: list[str] = []

    def _prompt(self) -> str:
        self.is_prompting = True
        try:
            return input() + "\n"
        except (EOFError, NotImplementedError):  # the second where no one attends the notebook
            return ""
        finally:
            self.is_prompting = False

    def read_char(self) -> str:
        if not self._waiting:
            sys.stdout.flush()
            line = self._prompt() if _in_notebook() else sys.stdin.readline() if sys.stdin else ""
            self._waiting = list(reversed(line))
        return self._waiting.pop() if self._waiting else ""

    def unread_char(self, char: str) -> None:
        self._waiting += char


class InputExhausted(ClipsError):
    """A program goes on asking for input that will never come."""

    def __init__(self) -> None:
        message = f"the input has ended, but the program asked for more {_READS_PAST_END:,} times"
        super().__init__("INPUT1", f"{message}; does a loop lack a test for EOF?")


class FiniteKeyboard(Keyboard):
    """The command line's standard input. CLIPS lets a program ask at its end for ever."""

    _ends = 0  # how many reads in a row have met the end

    @property
    def exhausted(self) -> bool:
        return self._ends > _READS_PAST_END

    def read_char(self) -> str:
        char = super().read_char()
        self._ends = 0 if char else self._ends + 1
        if self.exhausted:
            raise InputExhausted
        return char


class NoInput:
    """What a logical name reads that is only for output."""

    def read_char(self) -> str:
        return ""

    def unread_char(self, char: str) -> None:
        pass


class ByteInput(ABC):
    """An Input that decodes UTF-8, and passes any other bytes through unchanged."""

    @abstractmethod
    def read_byte(self) -> int:
        """The next byte, or END."""

    @abstractmethod
    def unread_byte(self, byte: int) -> None:
        """Put a byte back, to be read next."""

    def read_char(self) -> str:
        first = self.read_byte()
        if first < 0x80:
            return "" if first < 0 else chr(first)
        sequence = [first]
        for _ in range((first >= 0xC0) + (first >= 0xE0) + (first >= 0xF0)):
            if (byte := self.read_byte()) < 0:
                break
            sequence.append(byte)
        text = text_of(bytes(sequence))
        self.unread_char(text[1:])
        return text[0]

    def unread_char(self, char: str) -> None:
        for byte in reversed(string(char)):
            self.unread_byte(byte)


def _unwritten(path: str, error: OSError) -> ClipsError:
    return ClipsError("FILE1", f"cannot write to `{path}`: {error.strerror or error}")


def _close_abandoned(path: str, stream: IO[bytes]) -> None:
    try:
        stream.close()
    except OSError as error:
        problem = _unwritten(path, error)
        sys.stderr.write(format_message("error", problem.code, problem.message))


class File(ByteInput):
    """An open file. As in C, using it against its mode does nothing.

    One that is left open is closed with its environment, or when Python exits.
    """

    def __init__(self, path: str, mode: str, stream: IO[bytes]) -> None:
        import weakref

        self._path = path
        self._stream = stream
        self._readable, self._writable = stream.readable(), stream.writable()
        self._appends = mode.startswith("a")
        self._writing = False
        self._unread: list[int] = []
        self._finalizer = weakref.finalize(self, _close_abandoned, path, stream)
        if self._appends and self._readable:
            self.seek(0, os.SEEK_SET)

    def read_byte(self) -> int:
        self._writing = False
        if self._unread:
            return self._unread.pop()
        try:
            data = self._stream.read(1) if self._readable else b""
        except OSError:
            return END
        return data[0] if data else END

    def unread_byte(self, byte: int) -> None:
        self._writing = False
        self._unread.append(byte)

    def write(self, text: str) -> None:
        if not self._writable:
            return
        if not self._writing:
            self.seek(0, os.SEEK_END if self._appends else os.SEEK_CUR)
            self._writing = True
        try:
            self._stream.write(string(text))
        except OSError as error:
            raise _unwritten(self._path, error) from error

    def tell(self) -> int | None:
        """The position in bytes, unless this is a pipe or the like."""
        try:
            return self._stream.tell() - len(self._unread)
        except OSError:
            return None

    def seek(self, offset: int, whence: int) -> bool:
        try:
            self._stream.seek(offset - len(self._unread) * (whence == os.SEEK_CUR), whence)
        except (OSError, ValueError, OverflowError):
            return False
        self._unread.clear()
        self._writing = False
        return True

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            raise _unwritten(self._path, error) from error

    def close(self) -> None:
        self._finalizer.detach()
        try:
            self._stream.close()
        except OSError as error:
            raise _unwritten(self._path, error) from error
