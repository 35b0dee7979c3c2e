"""Tells which names are a slip of the hand apart, and finds those among many."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from os.path import commonprefix
from typing import Final

from clipsc_runtime.language.suggestions import count_typos, near_misses

_LONG: Final = 60  # characters, from which a name is filed under its two ends
_SHORTEST: Final = 4  # shorter names are all near each other
# What tells the names of a series apart: a number, a letter on its own, or a capital at the end.
_INDEX: Final = re.compile(r"\d+|(?<![^\W\d_])[^\W\d_](?![^\W\d_])|(?<=[a-z])[A-Z]$")
# A character that goes on with a word: not its first, nor the capital of `camelCase`.
_INSIDE_WORD: Final = re.compile(r"(?<=[^\W\d_])(?!(?<=[a-z])[A-Z])[^\W\d_]")


class SlipIndex:
    """Names, filed so that a search for those near another does not go through them all."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = list(names)
        self._filed: dict[Hashable, list[int]] = defaultdict(list)
        for position, name in enumerate(self._names):
            for key in _keys(name):
                self._filed[key].append(position)

    def near(self, name: str) -> list[str]:
        """All that are at most one slip away, and perhaps a few more, in their first order."""
        found = {position for key in _keys(name) for position in self._filed.get(key, ())}
        return [self._names[position] for position in sorted(found)]


def _keys(name: str) -> Iterator[Hashable]:
    """Two names that are one slip apart have a key in common."""
    name = name.lower().replace("_", "-")
    if len(name) <= _LONG:
        yield from (name[:at] + name[at + 1 :] for at in range(len(name) + 1))
    if len(name) >= _LONG:
        for length in (len(name), len(name) + 1):
            half = length // 2 - 2
            yield from ((length, name[:half], ""), (length, "", name[-half:]))


def one_slip_from(name: str, candidates: Iterable[str]) -> str | None:
    """The name that is one slip away. `row1` and `row2`, or `x-pos` and `y-pos`, are a series."""
    stem, close = _stem(name), []
    for other in candidates:
        series = stem == _stem(other) and name.replace("_", "-") != other.replace("_", "-")
        is_long = max(len(name), len(other)) >= _SHORTEST
        if is_long and not series and count_typos(name.lower(), other.lower()) <= 1:
            close.append(other)
    return next(iter(near_misses(name, close)), None)


def _stem(name: str) -> str:
    return _INDEX.sub("", name).strip("-_")


def is_slip(written: str, meant: str) -> bool:
    """Whether two names differ in a way that nobody chooses.

    People do choose a letter at the edge of a word: `lnode` and `rnode`, or `posx` and `posy`.
    """
    ours, theirs = (name.lower().replace("_", "-") for name in (written, meant))
    if ours == theirs:
        return len(ours) > 2
    if abs(len(ours) - len(theirs)) > 1 or _stem(written) == _stem(meant):
        return False
    at = len(commonprefix([ours, theirs]))
    if ours == theirs[:at] + theirs[at : at + 2][::-1] + theirs[at + 2 :]:
        # In a word of two letters, each is likely an initial.
        return bool(_INSIDE_WORD.match(ours, at) or _INSIDE_WORD.match(ours, at + 2))
    longer = max(written, meant, key=len)
    if len(longer) < _SHORTEST or not _INSIDE_WORD.match(longer, at):
        return False
    if len(ours) == len(theirs):
        is_last = not _INSIDE_WORD.match(longer, at + 1)
        return len(ours) > _SHORTEST and not is_last and ours[at + 1 :] == theirs[at + 1 :]
    if len(ours) < len(theirs):
        return ours[at:] == theirs[at + 1 :] and theirs != ours + "s"
    is_suffix = not _INSIDE_WORD.match(longer, at + 1) and ours[at] != ours[at - 1]
    return ours[at + 1 :] == theirs[at:] and not is_suffix
