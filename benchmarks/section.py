"""A section: named cases, each of which is a row of one table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from .bench import Bench


@dataclass(frozen=True, slots=True)
class Row:
    cells: tuple[str, ...]
    ratios: Mapping[str, float] = field(default_factory=dict)  # each side's time over CLIPS's


Report = Callable[[Mapping[str, Row]], str]


@dataclass(frozen=True, slots=True)
class Section:
    name: str
    headings: tuple[str, ...]  # of the cells, which follow the case's name
    cases: Mapping[str, Callable[[Bench], Row]]
    summary: Report | None = None  # what stands below the table
    headline: Report | None = None  # what stands in the README
    chart: str | None = None  # the file in docs/ that shows the ratios
    needs: str | None = None  # a package without which the section is left out


def ratios_of(rows: Mapping[str, Row], side: str) -> dict[str, float]:
    return {name: row.ratios[side] for name, row in rows.items()}


def slower_cases(ratios: Mapping[str, float]) -> str:
    """The cases on which CLIPS is faster, from the worst."""
    ranked = sorted(ratios, key=ratios.__getitem__, reverse=True)
    slower = [f"`{name}` ({ratios[name]:.1f}×)" for name in ranked if ratios[name] > 1]
    return ", ".join(slower) or "none of these"


def table(lines: Sequence[Sequence[str]]) -> str:
    """Markdown, aligned so that it reads in a terminal too. The first line has the headings."""
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]

    def layout(cells: Sequence[str]) -> str:
        rest = map(str.rjust, cells[1:], widths[1:])
        return f"| {' | '.join([cells[0].ljust(widths[0]), *rest])} |"

    rule = ["-" * widths[0], *(":".rjust(width, "-") for width in widths[1:])]
    return "\n".join(map(layout, [lines[0], rule, *lines[1:]]))
