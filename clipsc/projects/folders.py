"""Reads the files around a file, within bounds that hold in any folder."""

from __future__ import annotations

import os
import re
import stat
from bisect import bisect_left
from collections import Counter
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import islice
from typing import Final

from ..building.sources import Read
from ..syntax.source import CompileError, Source
from .summaries import Load, Summarizer, Summary

SOURCE_SUFFIXES: Final = (".clp", ".clips", ".cli", ".pont")
_SUFFIXES: Final = (*SOURCE_SUFFIXES, ".bat", ".batch", ".btc", ".cmd", ".txt", ".tst", ".run")
_MOST_ENTRIES: Final = 20_000  # of one folder
_LARGEST: Final = 2**21  # bytes of one file
_MOST_BYTES: Final = 2**23  # of the files that are taken from one folder
_MOST_KEPT: Final = 1500  # files
_LOADS: Final = re.compile(r"\(\s*(?:load|batch)\*?[\s\"(]")
_WORD: Final = re.compile(r'[^\s()"&|~;:?*]+')
_FORM_LINE: Final = re.compile(r"^[ \t]*\([ \t]*[^\s()]", re.MULTILINE)
_WINDOWS: Final = re.compile(r"(?i)\s*(?:@|::|(?:rem|echo|set|setlocal|cd|call|start|if|for)\s)")


class Text:
    """One version of a file, with what has been worked out about it."""

    def __init__(self, source: Source, summarizer: Summarizer) -> None:
        self.source, self.summarizer = source, summarizer

    @cached_property
    def summary(self) -> Summary:
        return Summary() if self.is_windows_batch else self.summarizer.summary(self.source)

    @cached_property
    def is_windows_batch(self) -> bool:
        text = self.source.text
        return self.source.name.lower().endswith((".bat", ".cmd")) and bool(
            _WINDOWS.match(text) or not _FORM_LINE.search(text)
        )

    @cached_property
    def may_load(self) -> bool:
        """A quick test, which spares most files their summary."""
        if self.summarizer.has_begun:
            summary = self.summary
            return bool(summary.later) or any(isinstance(one, Load) for one in summary.events)
        return _LOADS.search(self.source.text) is not None

    def may_name(self, words: set[str]) -> bool:
        """Another such test. A broken text may have lost a word that its summary still has."""
        if self.summarizer.has_begun and self.summary.is_broken:
            return True
        return not words.isdisjoint(self._words)

    @cached_property
    def _words(self) -> frozenset[str]:
        return frozenset(_WORD.findall(self.source.text))


def words_of(names: str) -> set[str]:
    """These names, as `Text.may_name` takes them."""
    return set(_WORD.findall(names))


class Files:
    """The files as they are during one search. `refresh` begins the next."""

    def __init__(self, read: Read) -> None:
        self.read = read
        self._kept: dict[str, Text] = {}
        self._refused: dict[str, tuple[int, int]] = {}  # each with its time and size then
        self._texts: dict[str, Text | None] = {}
        self._entries: dict[str, tuple[str, ...]] = {}

    def refresh(self) -> None:
        if len(self._kept) + len(self._refused) > _MOST_KEPT:
            self._kept = {path: text for path, text in self._texts.items() if text}
            self._refused = {}
        self._texts, self._entries = {}, {}

    def text(self, path: str) -> Text | None:
        """None for what is no text file, cannot be read, or is too large."""
        if path not in self._texts:
            source, text = self._source(path), self._kept.get(path)
            if source and (text is None or text.source is not source):
                text = self._kept[path] = Text(source, text.summarizer if text else Summarizer())
            self._texts[path] = text if source else None
        return self._texts[path]

    def summary(self, path: str) -> Summary:
        text = self.text(path)
        return text.summary if text else Summary()

    def _source(self, path: str) -> Source | None:
        stamp = None
        with suppress(OSError, ValueError):  # an open file need not be saved yet
            status = os.stat(path)
            stamp = status.st_ctime_ns, status.st_size
            is_fit = stat.S_ISREG(status.st_mode) and status.st_size <= _LARGEST
            if not is_fit or self._refused.get(path) == stamp:
                return None
        try:
            return self.read(path)
        except CompileError:
            if stamp:
                self._refused[path] = stamp
            return None

    def entries(self, folder: str) -> tuple[str, ...]:
        if folder not in self._entries:
            self._entries[folder] = ()
            with suppress(OSError, ValueError), os.scandir(folder) as found:
                self._entries[folder] = tuple(one.name for one in islice(found, _MOST_ENTRIES))
        return self._entries[folder]

    def around(self, path: str, folder: str, most: int) -> dict[str, Text]:
        """So many files of a folder that may be CLIPS, by their real paths."""
        found, size = {}, 0
        for name in _likeliest(self.entries(folder), os.path.basename(path))[:most]:
            other = os.path.join(folder, name)
            other = os.path.realpath(other) if os.path.islink(other) else other
            if size < _MOST_BYTES and (text := self.text(other)):
                found[other] = text
                size += len(text.source.text)
        return found

    def in_any_case(self, folder: str, parts: list[str]) -> str | None:
        """The file at a relative path, as Windows would find it."""
        for part in parts:
            if not os.path.exists(os.path.join(folder, part)):
                alike = (one for one in self.entries(folder) if one.lower() == part.lower())
                if not (part := min(alike, default="")):
                    return None
            folder = os.path.join(folder, part)
        return folder if os.path.isfile(folder) else None


@lru_cache(maxsize=32)
def _likeliest(entries: tuple[str, ...], own: str) -> list[str]:
    """Names that are not one of a numbered series come first, and then those near `own`."""
    suffixes = (*_SUFFIXES, os.path.splitext(own)[1].lower() or ".clp")
    names = sorted(one for one in entries if one.lower().endswith(suffixes) and one[0] != ".")
    shapes = [re.sub(r"\d+", "", name) for name in names]
    counts, here = Counter(shapes), bisect_left(names, own)
    ranked = sorted(range(len(names)), key=lambda at: (counts[shapes[at]] > 20, abs(at - here)))
    return [names[at] for at in ranked]
