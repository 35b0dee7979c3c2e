"""Logical names: where printed text goes, and where read text comes from."""

from __future__ import annotations

import sys
from typing import Final, Protocol

from .errors import ClipsError

STANDARD_OUTPUTS: Final = frozenset({"t", "stdout", "stderr", "stdwrn"})
STANDARD_INPUTS: Final = frozenset({"t", "stdin"})


class Input(Protocol):
    """Something to read from."""

    def read_char(self) -> str:
        """The next character, or "" at the end."""

    def unread_char(self, char: str) -> None:
        """Put a character back, to be read next."""


class Keyboard:
    """Standard input, taken a line at a time so that a prompt shows before the wait."""

    def __init__(self) -> None:
        self._waiting: list[str] = []

    def read_char(self) -> str:
        if not self._waiting:
            sys.stdout.flush()
            self._waiting = list(reversed(sys.stdin.readline()))
        return self._waiting.pop() if self._waiting else ""

    def unread_char(self, char: str) -> None:
        self._waiting += char


def unknown_router(name: str) -> ClipsError:
    """The error for a logical name that nothing answers to."""
    return ClipsError("ROUTER1", f"no file or router has the logical name `{name}`")


class Routers:
    """The logical names of one environment."""

    def __init__(self) -> None:
        self.stdin: Input = Keyboard()

    def can_write(self, name: str) -> bool:
        """Whether text can be written to this logical name."""
        return name in STANDARD_OUTPUTS

    def write(self, name: str, text: str) -> None:
        """Write to a logical name, or raise ROUTER1."""
        if name in ("t", "stdout", "stdwrn"):
            sys.stdout.write(text)
        elif name == "stderr":
            sys.stdout.flush()
            sys.stderr.write(text)
            sys.stderr.flush()
        else:
            raise unknown_router(name)

    def reader(self, name: str) -> Input:
        """What a logical name reads from, or raise ROUTER1."""
        if name in STANDARD_INPUTS:
            return self.stdin
        raise unknown_router(name)
