"""The same program at one size and at ten times that size."""

from collections.abc import Callable
from functools import partial
from typing import Final

from .. import programs
from ..bench import Bench
from ..probe import Reading
from ..section import Row, Section


def _cells(small: Reading, large: Reading) -> tuple[str, str]:
    return (
        f"{small.seconds:.3f} → {large.seconds:.3f} (×{large.seconds / small.seconds:.1f})",
        f"{small.megabytes:.0f} → {large.megabytes:.0f}",
    )


def _row(program: Callable[[int], str], size: int, bench: Bench, runs: int | None = None) -> Row:
    small, large = (bench.race(program(n), runs=runs) for n in (size, 10 * size))
    sizes = f"{size:,} → {10 * size:,}"
    return Row((sizes, *_cells(small.clips, large.clips), *_cells(small.clipsc, large.clipsc)))


SECTION: Final = Section(
    "growth",
    ("Size", "CLIPS s", "CLIPS MB", "clipsc s", "clipsc MB"),
    {
        "facts": partial(_row, programs.pairs, 10_000),
        "rules": partial(_row, lambda rules: programs.rule_set(rules, events=20 * rules), 50),
        "long-lived": partial(_row, programs.churn, 100_000, runs=1),
        "alternatives": partial(_row, programs.alternatives, 2),
    },
)
