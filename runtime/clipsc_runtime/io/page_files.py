"""Open files that are read in the program's code page, so that their words equal the program's."""

from __future__ import annotations

from contextlib import suppress
from typing import IO, Final

from .decoding import is_mostly_utf8, is_utf8
from .streams import END, File

_LONGEST_CHARACTER: Final = 4  # bytes, in GB18030
_BLOCK: Final = 2**16


def open_in(code_page: str | None, path: str, mode: str, stream: IO[bytes]) -> File:
    """The file for a stream. Output is UTF-8, so only one that is just for reading is decoded."""
    if code_page and mode == "r" and "(".encode(code_page) == b"(" and _is_legacy(stream):
        return _PageFile(path, stream, code_page)
    return File(path, mode, stream)


def _is_legacy(stream: IO[bytes]) -> bool:
    """Whether the file is not in UTF-8. A pipe or a device has no size, and is not looked into."""
    with suppress(OSError):
        left = stream.seek(0, 2)
        stream.seek(0)
        try:
            while left > 0 and (block := stream.read(_BLOCK) + stream.readline(left)):
                if not is_utf8(block):
                    return not is_mostly_utf8(block)
                left -= len(block)
        finally:
            stream.seek(0)
    return False


class _PageFile(File):
    """Positions and `get-char` still count the bytes of the file."""

    def __init__(self, path: str, stream: IO[bytes], code_page: str) -> None:
        super().__init__(path, "r", stream)
        self._code_page = code_page

    def read_char(self) -> str:
        first = self.read_byte()
        if first < 0x80:
            return "" if first == END else chr(first)
        taken = bytearray([first])
        while True:
            with suppress(UnicodeError):
                return taken.decode(self._code_page)
            if len(taken) == _LONGEST_CHARACTER or (byte := self.read_byte()) == END:
                break
            taken.append(byte)
        for byte in reversed(taken[1:]):
            self.unread_byte(byte)
        return taken[:1].decode("ascii", "surrogateescape")

    def unread_char(self, char: str) -> None:
        for byte in reversed(char.encode(self._code_page, "surrogateescape")):
            self.unread_byte(byte)
