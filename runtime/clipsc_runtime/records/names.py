"""The one rule by which a key, a column, an index or an alias finds its slot or its template."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import Final, NamedTuple
from unicodedata import normalize

_GAPS: Final = re.compile(r"[\s_\ufeff-]+")
_WORD_ENDS: Final = r"(?<=[^\s_.-])[\s_.-]+(?=[^\s_.-])|(?<=[a-z0-9])(?=[A-Z])"
_LONGEST: Final = 1000  # characters of a key that is matched loosely


class Matches(NamedTuple):
    """The name that each key stands for. A `clash` is the message with which to refuse the keys."""

    names: list[str | None]  # for each key; None for one that is extra
    clash: str | None


@lru_cache(maxsize=4096)
def _folded(name: str) -> str:
    return _GAPS.sub("", normalize("NFKC", name).casefold())


def meanings(key: object, names: Collection[str], paths: bool = True) -> list[str]:
    """The names that one key may stand for.

    Letter case, spaces, `_` and `-` count only to tell two names apart. With `paths`,
    `customer.name` stands for `customer-name`, unless a name has that dot itself.
    """
    if not isinstance(key, str):
        return []
    for spelling in key, key.replace("_", "-"), key.removesuffix("_").replace("_", "-"):
        if spelling in names:
            return [str.__str__(spelling)]
    folded = _folded(key) if len(key) < _LONGEST else ""
    found = [name for name in names if _folded(name) == folded] if folded else []
    if not found and paths and "." in folded and all(folded.split(".")):
        return meanings(key.replace(".", "-"), names, paths=False)
    return found


def names_below(path: object, names: Iterable[str]) -> tuple[str, ...]:
    """What is left of each name that begins as the path does: `name`, below `customer`."""
    parts = _folded(path).split(".") if isinstance(path, str) and len(path) < _LONGEST else [""]
    if not all(parts):
        return ()
    start, whole = "".join(parts), (_folded(name).replace(".", "") for name in names)
    return tuple(one[len(start) :] for one in whole if one.startswith(start) and one != start)


def splits(name: str) -> list[tuple[str, str]]:
    """Each way to part a name between two words, such as `customer` and `name`."""
    return [(name[: gap.start()], name[gap.end() :]) for gap in re.finditer(_WORD_ENDS, name)]


def begins_a_name(path: object, names: Iterable[str]) -> bool:
    """Whether the path is the first words of a name, as `customer` is of `customer-name`."""
    return bool(meanings(path, [start for name in names for start, _ in splits(name)]))


def match_names(keys: Sequence[object], names: Collection[str], noun: str = "slot") -> Matches:
    """The name of each key. An exact key wins, and another key for its name is then extra."""
    exact = {key for key in keys if isinstance(key, str) and key in names}
    taken: dict[str, object] = {}
    found: list[str | None] = []
    clash = None
    for key in keys:
        meant = meanings(key, names, paths=noun == "slot")
        free = [name for name in meant if name == key or name not in exact]
        name = free[0] if free else None
        if free[1:]:
            choice = " or ".join(f"`{one}`" for one in free)
            clash = clash or f"`{key}` could be for {noun} {choice}; spell it as the {noun} is"
        elif name in taken:
            problem = f"`{taken[name]}` and `{key}` are both for {noun} `{name}`"
            clash = clash or f"{problem}; keep one of them"
        elif name is not None:
            taken[name] = key
        found.append(name)
    return Matches(found, clash)


def listed(names: Iterable[object]) -> str:
    """Names for a message."""
    return ", ".join(f"`{str(name)[:40]}`" for name in names)
