"""What a generated module tells the runtime about its own code.

Generated code pays nothing to keep track of where it is. Its module carries a map for each unit,
which is read only when an error, a trace or Ctrl-C needs to know what a frame is doing.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import islice
from types import CodeType, FrameType
from typing import TYPE_CHECKING, Any, Final, NamedTuple, TypedDict

from ..language.errors import Place

if TYPE_CHECKING:  # Making the class would add to each start.

    class CodeMap(TypedDict, total=False):
        """The map of one unit. Lines of Python count from 0, at the unit's decorator."""

        file: str  # of the CLIPS source
        places: list[list[int]]  # a line of Python, and the CLIPS line and column from there on
        calls: list[list[int]]  # where the arguments of a call are: line and column, from and to
        operations: list[Sequence[Any]]  # each an `Operation`
        extents: list[list[int]]  # their code, inner before outer: from and to, and which it is
        variables: dict[str, str]  # the CLIPS names of those that may lack a value, by identifier
        conditions: list[str]  # the functions that the network runs, unlike a rule's actions
        extern: bool  # whether it is a deffunction that stands for a Python function
        row_place: str  # the variable that has "line:column" while a table's fact is asserted


RUN: Final = ":"  # some fields in a row
MODULE_MAPS: Final = "__clips_maps__"  # the global of a generated module that holds its maps


class Operand(NamedTuple):
    """An argument: its position from 1, its CLIPS name, and Python text that reads it, if any."""

    position: int
    name: str
    text: str | None


class Origin(NamedTuple):
    """Where a variable of a pattern, or else the tested field, lies in a fact or an instance."""

    variable: str | None
    item: str  # Python text
    slot: int | str | None
    fields: str | None  # Python text for the subscript of one field, or RUN, or None for all


class Operation(NamedTuple):
    """A call that can fail, at its CLIPS line and column. JSON makes lists of all these."""

    line: int
    column: int
    function: str = ""
    operands: Sequence[Operand] = ()
    origins: Sequence[Origin] = ()


class ModuleMaps:
    """The maps of one module. `read_map` gives that of the unit at a position."""

    def __init__(self, sources: Mapping[str, str]) -> None:
        self.sources = sources
        self.units: list[tuple[str, str, CodeType]] = []  # kind, name and linking function
        self.read_map: Callable[[int], CodeMap] = lambda _: {}
        self._maps: dict[int, CodeMap] = {}

    def map(self, position: int) -> CodeMap:
        if position not in self._maps:
            self._maps[position] = self.read_map(position)
        return self._maps[position]

    @cached_property
    def sites(self) -> dict[int, Site]:
        """By the identity of a code object, since two units may have equal ones."""
        found = {}
        for position, (kind, name, link) in enumerate(self.units):
            waiting: list[tuple[Any, CodeType | None]] = [(link, None)]
            for code, function in waiting:
                found[id(code)] = Site(self, position, kind, name, link.co_firstlineno, function)
                inner = (one for one in code.co_consts if isinstance(one, CodeType))
                waiting += [(one, function or one) for one in inner]
        return found


class Site(NamedTuple):
    """Where a piece of generated code lies: in which unit, and in which `function` of that.

    The code that links the unit lies in none.
    """

    module_maps: ModuleMaps
    position: int
    kind: str
    name: str
    first_line: int
    function: CodeType | None

    @property
    def map(self) -> CodeMap:
        return self.module_maps.map(self.position)

    @property
    def label(self) -> str:
        """The construct, in the words of a message. A command is none."""
        word = "rule" if self.kind == "defrule" else self.kind
        return "" if self.kind == "command" else f"{word} `{self.name}`"

    @property
    def is_condition(self) -> bool:
        """Whether this is a rule's alpha test, join or salience, which the network may be amid."""
        return self.function is not None and self.function.co_name in self.map.get("conditions", ())

    def place(self, frame: FrameType, python_line: int) -> Place | None:
        """The CLIPS source of the line of the module that a frame has reached."""
        if (name := self.map.get("row_place")) and (row := frame.f_locals.get(name)):
            return self.place_at(*map(int, row.split(":")))
        places = self.map["places"]
        passed = bisect_right(places, python_line - self.first_line, key=lambda place: place[0])
        return self.place_at(*places[passed - 1][1:]) if passed else None

    def place_at(self, line: int, column: int) -> Place:
        file = self.map["file"]
        text = "".join(self.module_maps.sources.get(file, "").split("\n", line)[line - 1 : line])
        rest = text[column - 1 :].split(maxsplit=1)
        return Place(file, line, column, text, len(rest[0]) if rest else 1)

    def operation_at(self, code: CodeType, offset: int) -> Operation | None:
        """The innermost call that an instruction is part of."""
        if not (extents := self.map.get("extents")):
            return None
        line, last, column, end = next(islice(code.co_positions(), offset // 2, None))
        if line is None or last is None or column is None or end is None:
            return None
        start, stop = [line - self.first_line, column], [last - self.first_line, end]
        inside = (one[4] for one in extents if one[:2] <= start and stop <= one[2:4])
        return next((Operation(*self.map["operations"][number]) for number in inside), None)

    def pending_calls(self, frame: FrameType) -> int:
        """How many deffunctions, generic functions and messages wait for this frame's arguments."""
        line, _, column, _ = next(islice(frame.f_code.co_positions(), frame.f_lasti // 2, None))
        reached = [(line or frame.f_lineno) - self.first_line, column or 0]
        return sum(call[:2] < reached < call[2:] for call in self.map.get("calls", ()))

    def variable_at(self, code: CodeType, offset: int) -> str:
        """The CLIPS name of the variable that an instruction reads or deletes."""
        import dis

        identifier: str = next(
            one.argval for one in dis.get_instructions(code) if one.offset == offset
        )
        return self.map.get("variables", {}).get(identifier, identifier)


def site_of(frame: FrameType) -> Site | None:
    """None for a frame that runs no unit's code, or that of a module with a runtime of its own."""
    module_maps = frame.f_globals.get(MODULE_MAPS)
    return module_maps.sites.get(id(frame.f_code)) if isinstance(module_maps, ModuleMaps) else None
