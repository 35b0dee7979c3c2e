"""The top-level commands that change what a script decides, but which `decide` does not run."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Final, NamedTuple

if TYPE_CHECKING:
    from ..program import Program

# Each command, with the argument with which it changes nothing.
_SETTINGS: Final = {
    "focus": "MAIN", "seed": None, "setgen": "1", "bind": None, "set-locale": None,
    "set-strategy": "depth", "set-fact-duplication": "FALSE", "set-reset-globals": "TRUE",
    "set-salience-evaluation": "when-defined", "set-dynamic-constraint-checking": "FALSE",
    "set-auto-float-dividend": "TRUE",
}  # fmt: skip


class Setting(NamedTuple):
    command: str
    place: str

    def warning(self) -> str:
        problem = f"{self.place}: `decide` does not obey the top-level `{self.command}`"
        if self.command == "seed":
            return f"{problem}; give it `seed=`"
        return f"{problem}; have a rule do that, or use `map_cases`, which runs such commands"


def top_level_settings(program: Program) -> Iterator[Setting]:
    seen: Counter[tuple[str, int, str]] = Counter()  # since a line may have several commands
    for unit in program.commands():
        if unit.name in _SETTINGS:
            file, line = unit.place()
            rest = program.current().sources.get(file, "").split("\n", line - 1)[-1]
            calls = re.finditer(rf"\(\s*{unit.name}(?![^\s)])([^)]*)", rest)
            call = next(islice(calls, seen[file, line, unit.name], None), None)
            seen[file, line, unit.name] += 1
            argument = call[1].strip() if call else ""
            is_local = unit.name == "bind" and not argument.startswith("?*")
            if argument != _SETTINGS[unit.name] and not is_local:
                yield Setting(unit.name, f"{file}:{line}")
