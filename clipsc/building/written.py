"""A top-level form of a program, with what the build has found out about it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..semantics.definitions import Definition
from ..syntax import nodes
from ..syntax.source import Diagnostic, Source
from .known_values import Include
from .sources import Read, find


@dataclass(eq=False, slots=True)
class Written:
    """The form is in the file that was named as `root`, or in one that this loads."""

    form: nodes.Form
    root: str
    definitions: list[Definition] = field(default_factory=list)
    undefined: list[Diagnostic] = field(default_factory=list)  # its errors about unknown names
    loads: Sequence[Include] = ()  # the files that it leaves to run time, as far as they are known
    is_idle: bool = False  # it is known to do nothing, as an `if` whose condition fails
    unread: Diagnostic | None = None  # why one of those could not be followed
    enters: str | None = None  # the module that a `set-current-module` is known to name

    @property
    def is_command(self) -> bool:
        return isinstance(self.form, nodes.Expression)

    def file(self, read: Read, include: Include) -> Source:
        return find(read, include.name, self.form.span.source.name, self.root)
