"""Finds the program that a file belongs to: by the settings, by loads, or by names."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Sequence
from typing import Final

from clipsc_runtime.language.suggestions import near_misses

from ..building.results import Request
from ..building.sources import Read
from ..syntax.forms import CONSTRUCT_KEYWORDS
from .folders import SOURCE_SUFFIXES, Files
from .loaders import Loaded, loaded_by, loaders_of
from .neighbours import Neighbours, Part, in_order, lacking
from .settings import settings_for
from .summaries import FUNCTION, Summary, is_builtin
from .trials import Paths, Trials

_MOST_LOADERS: Final = 4  # that are compared
_MOST_CHOICES: Final = 500  # that are remembered


class ProgramFinder:
    """`read` gives the same `Source` for as long as a file stays the same."""

    def __init__(self, read: Read) -> None:
        self._files = Files(read)
        self._choices: dict[Hashable, Paths] = {}

    def program_of(self, path: str) -> Request:
        """What to check, so that the file at this absolute path is checked in its program.

        It has no files for a fact file or a Windows batch. Wrong settings raise CompileError.
        """
        self._files.refresh()
        if len(self._choices) > _MOST_CHOICES:
            self._choices.clear()
        found = settings_for(os.path.dirname(path), self._files.read)
        settings = found.request if found else Request([])
        search = _Search(os.path.realpath(path), settings, self._files, self._choices)
        return settings._replace(files=list(search.program()))


class _Search:
    """One search for the program of a file. `choices` has what the checker has decided before."""

    def __init__(
        self, path: str, settings: Request, files: Files, choices: dict[Hashable, Paths]
    ) -> None:
        self._path, self._settings, self._files, self._choices = path, settings, files, choices
        self._trials = Trials(path, settings, files.read)
        self._externs = {(FUNCTION, name) for name in settings.externs}

    def program(self) -> Paths:
        path, files = self._path, self._files
        if stated := self._stated():
            return stated
        text = files.text(path)
        if text is None:
            return (path,)
        neighbours = Neighbours(path, files)
        if text.is_windows_batch or self._is_fact_file(text.summary, neighbours):
            return ()
        own = loaded_by(path, path, files) or Loaded(path, (path,), (path,))
        parts = {one: self._part(one) for one in loaders_of(path, files)}
        needs = lacking(text.summary)

        def rank(loaded: Loaded) -> tuple[int, int, str]:
            return len(needs - parts[loaded].summary.defines), -len(loaded.files), loaded.root

        best = sorted(parts, key=rank)[:_MOST_LOADERS]
        if not any(one.named == (one.root,) for one in best):
            best.append(own)  # a batch may be out of date
        ways = [way for one in best for way in one.ways()]
        return self._best([self._completed(self._part(way), neighbours) for way in ways])

    def _completed(self, part: Part, neighbours: Neighbours) -> Paths:
        """Loads that leave nothing undefined are taken to be the whole program."""
        group = neighbours.with_suppliers([part])
        is_whole = len(part.files) > 1 and len(group) == 1
        return self._ordered(group if is_whole else neighbours.with_users(group))

    def _part(self, loaded: Loaded) -> Part:
        part = Part(loaded, self._files)
        part.summary.needs -= self._externs
        return part

    def _stated(self) -> Paths:
        """The program of the settings, with what it loads at run time if that is this file."""
        stated = tuple(self._settings.files)
        if self._path in stated:
            return stated
        for root in stated:
            text = self._files.text(root)
            if text and text.may_load and (loaded := loaded_by(root, self._path, self._files)):
                at = stated.index(root)
                spread = tuple(dict.fromkeys((*stated[:at], *loaded.named, *stated[at + 1 :])))
                return self._best([spread, stated])
        return ()

    def _is_fact_file(self, summary: Summary, neighbours: Neighbours) -> bool:
        """Whether it has only forms that are neither calls nor misspelt constructs."""
        heads = summary.commands
        if summary.events or not heads or any(near_misses(h, CONSTRUCT_KEYWORDS) for h in heads):
            return False
        others = {head for head in heads if not is_builtin(head)}
        is_source = self._path.lower().endswith(SOURCE_SUFFIXES)
        if len(others) < len(heads) and (is_source or 2 * len(others) <= len(heads)):
            return False
        if is_source and summary.is_broken:
            return False
        return not neighbours.define_any({(FUNCTION, head) for head in others})

    def _ordered(self, group: Sequence[Part]) -> Paths:
        parts, is_sure = in_order(group)
        paths = tuple(dict.fromkeys(path for part in parts for path in part.named))
        if is_sure or len(parts) == 1:
            return paths
        return self._decided(("order", paths), lambda: self._trials.reordered(paths))

    def _best(self, choices: Sequence[Paths]) -> Paths:
        distinct = tuple(dict.fromkeys(choices))
        if len(distinct) == 1:
            return distinct[0]
        return self._decided((self._path, distinct), lambda: self._trials.best(distinct))

    def _decided(self, question: Hashable, decide: Callable[[], Paths]) -> Paths:
        """The checker is slow, and edits must not sway it, so it is asked each question once."""
        if question not in self._choices:
            self._choices[question] = decide()
        return self._choices[question]
