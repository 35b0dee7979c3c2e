"""A bar on the terminal while a large file loads."""

from __future__ import annotations

import sys
from typing import Final

_BAR: Final = 24  # columns
_NAME: Final = 36  # columns
_LARGE: Final = 1 << 20  # bytes


class LoadingBar:
    """Shows nothing for a small file, or unless standard error is a terminal."""

    def __init__(self, name: str, size: int, wanted: bool) -> None:
        self._name = name[-_NAME:]
        self._shown = wanted and size >= _LARGE and sys.stderr.isatty()
        self._line = ""

    def show(self, doing: str, share: float) -> None:
        if self._shown:
            bar = f"[{'#' * int(_BAR * share):-<{_BAR}}]"
            self._write(f"{bar} {share:4.0%} {doing} {self._name}")

    def erase(self) -> None:
        self._write("")

    def _write(self, line: str) -> None:
        if line != self._line:
            self._line = line
            sys.stderr.write("\r\x1b[K" + line)
            sys.stderr.flush()
