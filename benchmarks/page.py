"""A section's results as text, and their place in docs/performance.md and the README."""

import os
import platform
import re
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Final

from .bench import ROOT, BenchError
from .chart import chart
from .probe import CLIPSC, PLAIN
from .section import Row, Section, ratios_of, table

PAGE: Final = ROOT / "docs" / "performance.md"
README: Final = ROOT / "README.md"


def _conditions(runs: int) -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"{'One run' if runs == 1 else f'Best of {runs} runs'}; "
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}, clipspy {version('clipspy')}."
    )


def results(section: Section, rows: Mapping[str, Row], runs: int) -> str:
    lines = [("Case", *section.headings), *((name, *row.cells) for name, row in rows.items())]
    is_whole = len(rows) == len(section.cases)
    summary = [section.summary(rows)] if section.summary and is_whole else []
    return "\n\n".join([table(lines), *summary, _conditions(runs)])


def _replace(path: Path, name: str, text: str) -> None:
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    before, _, rest = path.read_text(encoding="utf-8").partition(begin)
    _, found, after = rest.partition(end)
    if not found:
        raise BenchError(f"{path.name} needs the markers {begin} and {end}")
    path.write_text(f"{before}{begin}\n\n{text}\n\n{end}{after}", encoding="utf-8")


def write(section: Section, rows: Mapping[str, Row], runs: int) -> None:
    """Replace what stands between the section's markers, and its chart."""
    _replace(PAGE, section.name, results(section, rows, runs))
    if section.headline:
        _replace(README, section.name, section.headline(rows))
    if section.chart:
        drawn = chart(ratios_of(rows, CLIPSC), ratios_of(rows, PLAIN))
        PAGE.with_name(section.chart).write_text(drawn, encoding="utf-8")
