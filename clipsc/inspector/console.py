"""The program's standard streams, while the page stands in for them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from itertools import count
from typing import Final

from clipsc_runtime.io.routers import Router

_KEPT: Final = 5000  # pieces of output
_KINDS: Final = {"stdout": "output", "stdwrn": "warning", "stderr": "error"}


class Console(Router):
    """Keeps the latest output, and reads the lines that `ask` gives."""

    def __init__(self, ask: Callable[[], str]) -> None:
        super().__init__("inspector", 1)
        self._ask = ask
        self._pieces: deque[tuple[int, str, str]] = deque(maxlen=_KEPT)
        self._serials = count(1)
        self._unread: list[str] = []
        self.muted = False

    def query(self, name: str) -> bool:
        return name in _KINDS

    def write(self, name: str, text: str) -> None:
        self.show(_KINDS[name], text)

    def show(self, kind: str, text: str) -> None:
        if text and not self.muted:
            self._pieces.append((next(self._serials), kind, text))

    def show_line(self, kind: str, text: str) -> None:
        """Show text on a line of its own."""
        unended = bool(self._pieces) and not self._pieces[-1][2].endswith("\n")
        self.show(kind, "\n" * unended + text + "\n")

    def since(self, serial: int) -> list[tuple[int, str, str]]:
        """The serial, kind and text of each later piece."""
        return [piece for piece in self._pieces.copy() if piece[0] > serial]

    def read_char(self) -> str:
        if not self._unread:
            self._unread = list(reversed(self._ask()))
        return self._unread.pop() if self._unread else ""

    def unread_char(self, char: str) -> None:
        self._unread += char

    def discard_input(self) -> None:
        self._unread.clear()
