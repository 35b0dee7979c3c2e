"""What the checker resolves, noted for a tool that asks. Otherwise nothing is noted."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Final, NamedTuple

from clipsc_runtime.constructs.catalog import Construct
from clipsc_runtime.constructs.definitions import Template

from ..syntax import nodes
from ..syntax.source import Span
from . import tree

MODULE: Final = "defmodule"
SLOT: Final = "slot"


class Named(NamedTuple):
    """Something with a name. Its `owner` is its module, or the full name of a slot's template."""

    kind: str
    owner: str
    name: str

    @staticmethod
    def of(construct: Construct) -> Named:
        return Named(construct.kind, construct.module.name, construct.name)

    @staticmethod
    def slot(template: Template, name: str) -> Named:
        return Named(SLOT, template.full_name, name)


class Resolutions:
    """These hold the sound parts of constructs with errors too."""

    def __init__(self) -> None:
        self.names: list[tuple[Span, Named, bool]] = []  # True where it is being defined
        self.declarations: list[tuple[nodes.Variable, tree.Var]] = []
        # Each variable and call, with what it has become and the module that it is in.
        self.expressions: list[tuple[nodes.Expression, tree.Node, str]] = []

    def note(self, span: Span, named: Named, defines: bool = False) -> None:
        self.names.append((span, named, defines))

    def declare(self, written: Iterable[nodes.Variable], variables: dict[str, tree.Var]) -> None:
        self.declarations += [(one, variables[one.name]) for one in written]


NOTING: Final = ContextVar[Resolutions | None]("resolutions", default=None)


@contextmanager
def noting() -> Iterator[Resolutions]:
    """Collect what the checker resolves meanwhile."""
    token = NOTING.set(resolutions := Resolutions())
    try:
        yield resolutions
    finally:
        NOTING.reset(token)
