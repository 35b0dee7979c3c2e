"""The result of `decide`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class Decision:
    """What a run came to. `dataclasses.asdict` makes it ready for JSON."""

    records: dict[str, list[Any]]  # for each template of the program, its facts at the end
    firings: list[str]  # the names of the rules, in order
    output: str  # what was printed
