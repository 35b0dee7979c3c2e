"""A section's results as text, and their place in docs/performance.md."""

import os
import platform
import re
import statistics
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Final

from .bench import ROOT, BenchError
from .chart import chart
from .section import Row, Section

PAGE: Final = ROOT / "docs" / "performance.md"


def _ratios(rows: Mapping[str, Row]) -> dict[str, float]:
    return {name: row.ratio for name, row in rows.items() if row.ratio is not None}


def _summary(ratios: Mapping[str, float]) -> str:
    ranked = sorted(ratios, key=ratios.__getitem__, reverse=True)
    slower = ", ".join(f"`{name}` ({ratios[name]:.1f}×)" for name in ranked if ratios[name] > 1)
    return (
        f"The geometric mean of the ratios is {statistics.geometric_mean(ratios.values()):.2f}. "
        f"**CLIPS is faster on** {slower or 'none of these'}."
    )


def _conditions(runs: int) -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"{'One run' if runs == 1 else f'Best of {runs} runs'}; "
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}, clipspy {version('clipspy')}."
    )


def results(section: Section, rows: Mapping[str, Row], runs: int) -> str:
    ratios = _ratios(rows)
    summary = [_summary(ratios)] if len(ratios) > 1 else []
    return "\n\n".join([section.table(rows), *summary, _conditions(runs)])


def write(section: Section, rows: Mapping[str, Row], runs: int) -> None:
    """Replace what stands between the section's markers, and its chart."""
    begin, end = f"<!-- begin {section.name} -->", f"<!-- end {section.name} -->"
    before, _, rest = PAGE.read_text(encoding="utf-8").partition(begin)
    _, found, after = rest.partition(end)
    if not found:
        raise BenchError(f"{PAGE.name} needs the markers {begin} and {end}")
    text = f"{before}{begin}\n\n{results(section, rows, runs)}\n\n{end}{after}"
    PAGE.write_text(text, encoding="utf-8")
    if section.chart:
        PAGE.with_name(section.chart).write_text(chart(_ratios(rows)), encoding="utf-8")
