"""Makes the map by which the runtime knows a unit's code, once that has its final layout.

Only comments pass through the templates and black along with a statement, so the emitters leave
their marks as comments. The runtime never reads those.
"""

from __future__ import annotations

import ast
import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Final

from ..syntax.source import Span
from .operations import Stretch, extents

if TYPE_CHECKING:
    from clipsc_runtime.stack.code_maps import CodeMap, Operation

BEFORE_ARGUMENTS: Final = "# The arguments of a call begin."
AFTER_ARGUMENTS: Final = "# The arguments of the call end."
_MARKER: Final = re.compile(r"\s*# .+:(\d+):(\d+)")


def marker(span: Span) -> str:
    """The comment that gives the statements after it their place in the CLIPS source."""
    line, column = span.source.position(span.start)
    name = span.source.name
    if not name.isprintable():
        name = "".join(char if char.isprintable() else repr(char)[1:-1] for char in name)
    return f"# {name}:{line}:{column}"


def _trimmed(operation: Operation) -> tuple[object, ...]:
    return operation[: 5 if operation.origins else 4 if operation.operands else 2]


@dataclass(slots=True)
class MapNotes:
    """What the emitters declare of one unit. `callees` are those that a trace's depth counts."""

    file: str
    callees: set[str] = field(default_factory=set)
    variables: dict[str, str] = field(default_factory=dict)
    conditions: list[str] = field(default_factory=list)
    extern: bool = False
    row_place: str | None = None
    blanks: set[int] = field(default_factory=set)  # those whose values the code reads
    operations: list[Operation] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)

    def map_of(self, written: str, laid_out: str | None = None) -> CodeMap:
        """The map of the unit's text as it was written, or as it has been laid out since."""
        python = laid_out or written
        lines = python.split("\n")
        found = ((at, _MARKER.fullmatch(line)) for at, line in enumerate(lines) if "# " in line)
        places = [[at, int(one[1]), int(one[2])] for at, one in found if one]
        code_map: CodeMap = {"file": self.file, "places": places}
        if self.callees:
            code_map["calls"] = self._calls(ast.parse(python), lines)
        if self.stretches:
            code_map["operations"] = [_trimmed(one) for one in self.operations]
            code_map["extents"] = extents(self.stretches, written, python)
        if self.variables:
            code_map["variables"] = self.variables
        if self.conditions:
            code_map["conditions"] = self.conditions
        if self.extern:
            code_map["extern"] = True
        if self.row_place:
            code_map["row_place"] = self.row_place
        return code_map

    def _calls(self, module: ast.Module, lines: list[str]) -> list[list[int]]:
        """The arguments are between a call's brackets, and in the statements before it."""
        calls = [
            [call.lineno - 1, call.col_offset, (call.end_lineno or 0) - 1, call.end_col_offset or 0]
            for call in ast.walk(module)
            if isinstance(call, ast.Call) and ast.unparse(call.func) in self.callees
        ]
        opened = []
        for at in range(module.body[0].lineno, len(lines)):  # after the construct's own text
            if lines[at].strip() == BEFORE_ARGUMENTS:
                opened.append(at)
            elif lines[at].strip() == AFTER_ARGUMENTS and opened:
                calls.append([opened.pop(), 0, at, 0])
        return calls
