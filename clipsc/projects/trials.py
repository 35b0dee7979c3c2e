"""Has the checker choose among lists of files, where their names alone cannot decide."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Final, NamedTuple

from ..building.program import compile_from
from ..building.results import Request
from ..building.sources import Read
from ..syntax.source import Source

Paths = tuple[str, ...]
_MOST_TEXT: Final = 400_000  # characters that are checked in one search


class _TooMuchText(Exception):
    """Ends the trials, since someone is waiting for their outcome."""


class _Outcome(NamedTuple):
    """The less, the better."""

    misses_file: bool
    own_errors: int
    errors: int
    faulty: Paths  # the files with errors


class Trials:
    """Checks programs for the file at `path`, with some settings, until enough text is read."""

    def __init__(self, path: str, settings: Request, read: Read) -> None:
        self._path, self._settings, self._read, self._left = path, settings, read, _MOST_TEXT

    def _source(self, path: str) -> Source:
        source = self._read(path)
        self._left -= len(source.text)
        if self._left < 0:
            raise _TooMuchText
        return source

    def _outcome(self, paths: Paths) -> _Outcome:
        request = self._settings._replace(files=paths, warns_of_order=False)
        checked = compile_from(request, self._source)
        errors = [one for one in checked.diagnostics if one.severity == "error"]
        names = [one.span.source.name for one in errors if one.span]
        misses = all(source.name != self._path for source in checked.sources)
        return _Outcome(misses, names.count(self._path), len(errors), tuple(dict.fromkeys(names)))

    def best(self, choices: Sequence[Paths]) -> Paths:
        """The first of those with the fewest errors."""
        tried = {}
        with suppress(_TooMuchText):
            for paths in choices:
                tried[paths] = self._outcome(paths)[:3]
                if not any(tried[paths]):
                    break
        return min(tried, key=tried.__getitem__, default=choices[0])

    def reordered(self, paths: Paths) -> Paths:
        """The files in a better order, if moving those with errors finds one."""
        with suppress(_TooMuchText):
            outcome, moved = self._outcome(paths), set[str]()
            while faulty := [one for one in outcome.faulty if one in paths and one not in moved]:
                moved.add(file := faulty[0])
                rest = tuple(one for one in paths if one != file)
                for at in range(len(paths)):
                    other = (*rest[:at], file, *rest[at:])
                    if other != paths and outcome.errors:
                        found = self._outcome(other)
                        if found.errors < outcome.errors:
                            paths, outcome = other, found
        return paths
