"""Whole programs: each file of benchmarks/workloads, and a large rule set."""

from functools import partial
from typing import Final

from .. import programs
from ..bench import ROOT, Bench
from ..section import Row, Section


def _row(source: str, bench: Bench) -> Row:
    race = bench.race(source)
    cells = (
        f"{race.clips.fired:,}",
        f"{race.clips.seconds:.3f}",
        f"{race.clipsc.seconds:.3f}",
        f"{race.ratio:.2f}",
        f"{race.clips.megabytes:.0f}",
        f"{race.clipsc.megabytes:.0f}",
    )
    return Row(cells, race.ratio)


_FILES: Final = sorted(ROOT.glob("benchmarks/workloads/*.clp"))
_SOURCES: Final = {
    **{path.stem: path.read_text(encoding="utf-8") for path in _FILES},
    "rule-set": programs.rule_set(rules=500, events=20_000),
}

SECTION: Final = Section(
    "workloads",
    ("Fired", "CLIPS s", "clipsc s", "Ratio", "CLIPS MB", "clipsc MB"),
    {name: partial(_row, source) for name, source in _SOURCES.items()},
    chart="performance.svg",
)
