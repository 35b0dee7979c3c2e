"""Whole programs: each file of benchmarks/workloads, and a large rule set."""

from collections.abc import Mapping
from functools import partial
from statistics import geometric_mean
from typing import Final

from .. import programs
from ..bench import ROOT, Bench
from ..probe import CLIPS, CLIPSC, PLAIN
from ..section import Row, Section, ratios_of, slower_cases, table

_FORMS: Final = (CLIPSC, PLAIN)
# These say little of matching, and would pull its mean down.
_APART: Final = {"dispatch": "a rule that is matched lazily", "procedural": "deffunctions"}


def _row(source: str, bench: Bench) -> Row:
    race = bench.race(source, also=(PLAIN,))
    cells = (
        f"{race.clips.fired:,}",
        f"{race.clips.seconds:.3f}",
        *(f"{race.best[form].seconds:.3f} ({race.ratios[form]:.2f}×)" for form in _FORMS),
        *(f"{race.best[side].megabytes:.0f}" for side in (CLIPS, *_FORMS)),
    )
    return Row(cells, race.ratios)


def _headline(rows: Mapping[str, Row]) -> str:
    matching = {name: row for name, row in rows.items() if name not in _APART}
    forms = [ratios_of(matching, form).values() for form in _FORMS]
    lines = {
        f"Matching, geometric mean of {len(matching)} workloads": map(geometric_mean, forms),
        "Matching, best": map(min, forms),
        "Matching, worst": map(max, forms),
    }
    apart = {
        f"`{name}`: {what}": [rows[name].ratios[form] for form in _FORMS]
        for name, what in _APART.items()
    }
    body = [
        (label, *(f"{ratio:.2f}×" for ratio in ratios))
        for label, ratios in (*lines.items(), *apart.items())
    ]
    return table([("Time, where CLIPS takes 1", "Compiled", "Plain"), *body])


def _summary(rows: Mapping[str, Row]) -> str:
    slower = (
        f"**CLIPS is faster than the {form} form on** {slower_cases(ratios_of(rows, form))}."
        for form in _FORMS
    )
    return "\n\n".join([_headline(rows), *slower])


_FILES: Final = sorted(ROOT.glob("benchmarks/workloads/*.clp"))
_SOURCES: Final = {
    **{path.stem: path.read_text(encoding="utf-8") for path in _FILES},
    "rule-set": programs.rule_set(rules=500, events=20_000),
}

SECTION: Final = Section(
    "workloads",
    ("Fired", "CLIPS s", "Compiled s", "Plain s", "CLIPS MB", "Compiled MB", "Plain MB"),
    {name: partial(_row, source) for name, source in _SOURCES.items()},
    summary=_summary,
    headline=_headline,
    chart="performance.svg",
)
