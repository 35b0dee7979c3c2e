"""What a method asks of its arguments, and which of two methods comes first."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..language.values import Value
from ..objects.classes import Class


class Restriction(NamedTuple):
    """A parameter's classes, and its query, which takes the current argument and then all of them.

    Queries that do the same have the same `query_text`. It is empty where there is no query.
    """

    classes: tuple[Class, ...] = ()
    query_text: str = ""
    query: Callable[..., Value] | None = None

    def words(self) -> str:
        return " ".join([one.name for one in self.classes] + ["<qry>"] * bool(self.query_text))


class Signature(NamedTuple):
    """The restrictions of a method. With `wildcard`, the last is for any number of arguments."""

    restrictions: tuple[Restriction, ...]
    wildcard: bool

    @property
    def least(self) -> int:
        return len(self.restrictions) - self.wildcard

    def takes(self, count: int) -> bool:
        return count >= self.least if self.wildcard else count == self.least

    def at(self, position: int) -> Restriction:
        return self.restrictions[min(position, self.least)]

    def text(self) -> str:
        parts = [f"({one.words()})" for one in self.restrictions[: self.least]]
        if self.wildcard:
            words = self.restrictions[-1].words()
            parts.append(f"($? {words})" if words else "$?")
        return " ".join(parts)

    def outranks(self, old: Signature) -> bool | None:
        """Whether a new method goes before an older one. None if nothing tells them apart."""
        pairs = list(zip(self.restrictions, old.restrictions, strict=False))
        for position, (mine, theirs) in enumerate(pairs):
            if self.wildcard != old.wildcard and position == (self if self.wildcard else old).least:
                return old.wildcard
            if mine.classes != theirs.classes:
                return _narrower(mine.classes, theirs.classes)
            if bool(mine.query_text) != bool(theirs.query_text):
                return bool(mine.query_text)
        if len(self.restrictions) != len(old.restrictions):
            return self.least > old.least or not self.wildcard
        return None if all(new.query_text == one.query_text for new, one in pairs) else False


def _narrower(mine: Sequence[Class], theirs: Sequence[Class]) -> bool:
    if not mine or not theirs:
        return bool(mine)
    for one, other in zip(mine, theirs, strict=False):
        if one is not other and (other in one.precedence or one in other.precedence):
            return other in one.precedence
    return len(mine) < len(theirs)
