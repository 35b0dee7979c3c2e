"""Rule coverage: which rules have been defined, where, and whether each has fired."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from ..constructs.definitions import Rule
from ..language.state import not_state

if TYPE_CHECKING:
    from ..program import Program, Unit


class RuleLocation(NamedTuple):
    """A rule in its source. `file` is an absolute path if it `is_on_disk`."""

    file: str
    line: int
    name: str
    text: str
    is_on_disk: bool


@not_state
class Mark:
    """What all definitions of one written rule share. `occasion` is that of the first."""

    __slots__ = ("fired", "occasion")

    def __init__(self, occasion: str) -> None:
        self.fired = False
        self.occasion = occasion


Row = tuple[str, int, str, str, bool, bool, str]  # a `RuleLocation` and its `Mark`, as plain data


@not_state
class Coverage:
    """Marks the rules of each engine that has it as its `coverage` when they are defined."""

    everywhere: ClassVar[Coverage | None] = None  # for each new engine and imported module

    def __init__(self, has_files: bool = True) -> None:
        self._has_files = has_files  # whether the rules' files are to be looked for here
        self.occasion = ""  # what is going on, such as a test
        self._marks: dict[RuleLocation, Mark] = {}

    def mark(self, unit: Unit) -> Mark:
        """The mark of the rule that a unit defines."""
        file, line = unit.place()
        name = unit.name if unit.module == "MAIN" else f"{unit.module}::{unit.name}"
        on_disk = self._has_files and os.path.isfile(file)
        file = os.path.realpath(file) if on_disk else file
        written = RuleLocation(file, line, name, unit.text or "", on_disk)
        return self._marks.setdefault(written, Mark(self.occasion))

    def expect(self, program: Program) -> None:
        """Count a program's rules, though no engine may ever load it."""
        for unit in program.current().units:
            if unit.kind == Rule.kind:
                self.mark(unit)

    def rows(self) -> list[Row]:
        """For the `merge` of another process."""
        return [(*rule, mark.fired, mark.occasion) for rule, mark in list(self._marks.items())]

    def merge(self, rows: Iterable[Row]) -> None:
        for file, line, name, text, on_disk, fired, occasion in rows:
            written = RuleLocation(file, line, name, text, on_disk)
            self._marks.setdefault(written, Mark(occasion)).fired |= fired

    def _distinct(self) -> dict[RuleLocation, Mark]:
        """A rule that has no file, as in an unpickled environment, is any other with its text."""
        rules: dict[RuleLocation, Mark] = {}
        alike: dict[tuple[str, str], list[Mark]] = {}
        for rule, mark in sorted(self._marks.items(), key=lambda item: not item[0].is_on_disk):
            others = alike.setdefault((rule.name, rule.text), [])
            if rule.is_on_disk or not others:
                own = rules[rule] = Mark(mark.occasion)
                own.fired = mark.fired
                others.append(own)
            else:
                for other in others:
                    other.fired |= mark.fired
        return rules

    def percent(self) -> float:
        """The share of the rules that have fired. It is 0 if there are no rules."""
        rules = self._distinct()
        return 100 * sum(mark.fired for mark in rules.values()) / max(1, len(rules))

    def report(self, folder: str) -> list[str]:
        """A line for each rule that never fired, and the total. Paths start from the folder."""
        rules, lines = self._distinct(), []
        inside = os.path.join(os.path.realpath(folder), "")
        for rule, mark in sorted(rules.items()):
            if not mark.fired:
                line = f"{rule.file.removeprefix(inside)}:{rule.line}: rule {rule.name} never fired"
                unplaced = mark.occasion and not rule.is_on_disk
                lines.append(f"{line} (defined in {mark.occasion})" if unplaced else line)
        if not rules:
            return ["no rule was defined"]
        fired, total = len(rules) - len(lines), len(rules)
        share = f"{1000 * fired // total / 10:g}%"  # rounded down, so that 100% means all
        return [*lines, f"{fired} of {total} rule{'s' * (total != 1)} fired ({share})"]
