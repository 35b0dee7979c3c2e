"""The standard streams of a run that nobody attends."""

from __future__ import annotations

from ..language.errors import ClipsError
from .routers import STANDARD_NAMES, Router


class Recording(Router):
    """Keeps what is printed. To read is an error, with this code and message."""

    def __init__(self, name: str, code: str, message: str) -> None:
        super().__init__(name, 1)
        self.printed: list[str] = []
        self._refusal = code, message

    def query(self, name: str) -> bool:
        return name in STANDARD_NAMES

    def write(self, name: str, text: str) -> None:
        if name != "stdin":
            self.printed.append(text)

    def read(self, name: str) -> int:
        # Given EOF, a program that asks until it likes the answer would never end.
        raise ClipsError(*self._refusal)
