"""Finds the program that a file belongs to."""

from __future__ import annotations

from ..building.results import Request
from ..building.sources import Read


class ProgramFinder:
    """`read` gives the same `Source` for as long as a file stays the same."""

    def __init__(self, read: Read) -> None:
        self._read = read

    def program_of(self, path: str) -> Request:
        """What to check, so that the file at this absolute path is checked in its program."""
        return Request([path])
