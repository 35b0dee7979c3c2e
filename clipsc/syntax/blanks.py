"""Blanks: constants that the compiler is to work around, so that its code serves for any values.

Nothing need know of them. Code that reads a blank's value gets that of the sample, and *pins* the
blank: the result then holds only for that value. Code that can do without the value says so, by
asking for the `blank` of a node.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, replace
from functools import lru_cache
from typing import Any, Final, Protocol

from clipsc_runtime.language.values import Atom, Value, Values, type_of

from . import nodes
from .source import Span

OPENS_MARK: Final = "\x01"  # which no symbol can hold
_MARK: Final = re.compile("\x01(\\d+)\x02")


class Demand(Protocol):
    def admits(self, value: Value) -> bool: ...


class Blank:
    """The constant at a position among those of a form. Its values must meet the `demands`."""

    def __init__(self, position: int, sample: Atom) -> None:
        self.position = position
        self.types = type_of(sample)
        self.pinned = False
        self.demands: list[Demand] = []
        self._sample = sample

    @property
    def mark(self) -> str:
        """What stands for it in a text, until that is filled."""
        return f"{OPENS_MARK}{self.position}\x02"

    def pin(self) -> Atom:
        self.pinned = True
        return self._sample

    def demand(self, demand: Demand) -> bool:
        """Ask this of every value, and say whether the sample meets it."""
        self.demands.append(demand)
        return demand.admits(self._sample)


def fill(constants: Values, spell: Callable[[Value], str], text: str) -> str:
    """The text with each mark replaced by its constant."""
    filled, marks = _pieces(text)
    for position, following in marks:
        filled += spell(constants[position]) + following
    return filled


@lru_cache(maxsize=1024)
def _pieces(text: str) -> tuple[str, list[tuple[int, str]]]:
    first, *rest = _MARK.split(text)
    return first, list(zip(map(int, rest[::2]), rest[1::2], strict=True))


class Hole(nodes.Constant):
    """A blank in the syntax tree. It never is one of the grammar's keywords."""

    __slots__ = ("blank",)
    blank: Blank

    def __init__(self, span: Span, blank: Blank) -> None:
        object.__setattr__(self, "span", span)
        object.__setattr__(self, "blank", blank)

    @property
    def value(self) -> Atom:
        return self.blank.pin()


def with_holes(part: Any, blanks: Mapping[int, Blank]) -> Any:
    """A syntax tree with a hole for each constant that begins at the offset of a blank."""
    if isinstance(part, nodes.Constant) and part.span.start in blanks:
        return Hole(part.span, blanks[part.span.start])
    if type(part) is tuple:
        return tuple(with_holes(one, blanks) for one in part)
    if not isinstance(part, nodes.Node):
        return part
    changes = {one.name: with_holes(getattr(part, one.name), blanks) for one in fields(part)}
    return replace(part, **changes)


def blanks_in(part: Any) -> Iterator[Blank]:
    if isinstance(part, Hole):
        yield part.blank
    elif type(part) is tuple:
        for one in part:
            yield from blanks_in(one)
    elif isinstance(part, nodes.Node):
        yield from blanks_in(tuple(getattr(part, one.name) for one in fields(part)))


def as_written(node: nodes.Node) -> str:
    """The source of a node, for code that reads its constants from that."""
    for blank in blanks_in(node):
        blank.pin()
    return node.span.text
