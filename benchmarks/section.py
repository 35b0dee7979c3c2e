"""A section: named cases, each of which is a row of one table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from .bench import Bench


@dataclass(frozen=True, slots=True)
class Row:
    cells: tuple[str, ...]
    ratio: float | None = None  # clipsc's time over CLIPS's, for the summary and the chart


@dataclass(frozen=True, slots=True)
class Section:
    name: str
    headings: tuple[str, ...]  # of the cells, which follow the case's name
    cases: Mapping[str, Callable[[Bench], Row]]
    chart: str | None = None  # the file in docs/ that shows the ratios

    def table(self, rows: Mapping[str, Row]) -> str:
        """Markdown, aligned so that it reads in a terminal too."""
        lines = [("Case", *self.headings), *((name, *row.cells) for name, row in rows.items())]
        widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]

        def layout(cells: Sequence[str]) -> str:
            rest = map(str.rjust, cells[1:], widths[1:])
            return f"| {' | '.join([cells[0].ljust(widths[0]), *rest])} |"

        rule = ["-" * widths[0], *(":".rjust(width, "-") for width in widths[1:])]
        return "\n".join(map(layout, [lines[0], rule, *lines[1:]]))
