"""What the code of one construct shares: the names of the things that it refers to."""

from __future__ import annotations

from typing import Final

from clipsc_runtime.constructs.catalog import Construct
from clipsc_runtime.language.dialects import Dialect
from clipsc_runtime.language.values import Value

from ..semantics import tree
from ..semantics.header import Header
from ..syntax.blanks import OPENS_MARK
from .literals import Names, literal, text_literal
from .maps import MapNotes, marker

_FINDERS: Final = {
    "deftemplate": "link.template({})",
    "defglobal": "link.variable({})",
    "deffunction": "link.function({})",
    "defgeneric": "find_generic(link, {})",
}
_SHORTCUTS: Final = {
    "assert_fact": "env.memory.assert_fact",
    "modify": "env.memory.modify",
    "pulse": "env.pulse",
    "retract": "env.memory.retract",
    "write": "env.routers.write",
}
# With the blanks, these are among the globals of code that has any.
FILL: Final = "_fill"
SHARED: Final = "_shared"  # a dict of the declarations that serve every environment


def blank_name(position: int) -> str:
    return f"_blank_{position}"


class UnitBuilder:
    """Collects the names and the code of one unit while it is generated.

    `prologue` binds each construct, shortcut and constant once, when the unit is linked.
    """

    def __init__(self, header: Header, dialect: Dialect, has_blanks: bool = False) -> None:
        self.dialect, self.has_blanks = dialect, has_blanks
        self.uses = header.uses
        self.text = header.text  # the pretty-printed form, unless the code gives that itself
        self.names = Names()
        self.map_notes = MapNotes(header.span.source.name)
        self.marker = marker(header.span)
        self._full_name = f"{header.module}::{header.name}"
        self._unshared = 0
        self.may_draw = False  # a random number
        self.prologue: dict[str, str] = {}
        self._constructs: dict[Construct, str] = {}
        self._linked: dict[str, str] = {}  # the names in `prologue`, by their text
        for construct in header.uses:
            self.construct(construct)

    def construct(self, construct: Construct) -> str:
        if construct not in self._constructs:
            name = self._constructs[construct] = self.names.new(construct.name)
            where = f"{text_literal(construct.module.name)}, {text_literal(construct.name)}"
            finder = _FINDERS.get(
                construct.kind, f"link.find({text_literal(construct.kind)}, {{}})"
            )
            self.prologue[name] = finder.format(where)
        return self._constructs[construct]

    def unshared_key(self) -> str:
        """Python text for the key of a node that no other pattern is to share."""
        self._unshared += 1
        return self.key(f"unshared {self._unshared} of {self._full_name}")

    def key(self, text: str) -> str:
        """Python text for the key of a node, which may have the marks of blanks in it."""
        marked = self.has_blanks and OPENS_MARK in text
        return f"{FILL}({text_literal(text)})" if marked else text_literal(text)

    def written(self, node: tree.Constant | None) -> str:
        """Python text for a constant that is evaluated once."""
        if type(node) is not tree.Hole:
            return literal(node and node.value)
        self.map_notes.blanks.add(node.blank.position)
        return blank_name(node.blank.position)

    def linked(self, wanted: str, text: str) -> str:
        """The name of something that is evaluated once, when the unit is linked."""
        if text not in self._linked:
            self._linked[text] = self.names.new(wanted)
            self.prologue[self._linked[text]] = text
        return self._linked[text]

    def shortcut(self, name: str) -> str:
        self.prologue[name] = _SHORTCUTS[name]
        return name

    def constant(self, value: Value) -> str:
        """A literal, or the name of one that would take a call to make."""
        text = literal(value)
        if type(value) in (str, bytes, int) or "(" not in text[1:]:
            return text
        return self.linked(f"float_{value:g}" if isinstance(value, float) else "constant", text)
