"""`decide` with and without `explain`, on the 50 rules and 10 records of the embedding section."""

import sys
import time
from functools import partial
from typing import Final

from .. import probe
from ..bench import Bench, BenchError
from ..section import Row, Section
from .embedding import DECISIONS, ORDERS, SHOP

_AIM: Final = 3


def _decisions(explain: bool, reads_steps: bool = False) -> probe.Reading:
    decide = partial(sys.modules[probe.MODULE].decide, {"order": ORDERS}, explain=explain)
    decision = decide()
    start = time.process_time()
    for _ in range(DECISIONS):
        decision = decide()
        if reads_steps and not decision.steps:
            raise ValueError("no rule has fired")
    seconds = (time.process_time() - start) / DECISIONS
    if explain and [step["rule"] for step in decision.steps] != decision.firings:
        raise ValueError("the steps are not those of the firings")
    fired = len(decision.firings)
    return probe.Reading(seconds, probe.peak_megabytes(), fired, repr(decision.records))


def unexplained(_: probe.NewEnvironment) -> probe.Reading:
    return _decisions(explain=False)


def explained(_: probe.NewEnvironment) -> probe.Reading:
    return _decisions(explain=True)


def steps_read(_: probe.NewEnvironment) -> probe.Reading:
    return _decisions(explain=True, reads_steps=True)


def _row(form: str, bench: Bench) -> Row:
    built = bench.build(SHOP)
    rounds = [
        [bench.read(form, built, task) for task in (unexplained, explained, steps_read)]
        for _ in range(bench.runs)
    ]
    without, with_log, with_steps = map(min, zip(*rounds, strict=True))
    if (without.fired, without.facts) != (with_steps.fired, with_steps.facts):
        raise BenchError("`explain` changes the decision")
    times = (f"{one.seconds * 1e6:.0f}" for one in (without, with_log, with_steps))
    ratio = with_steps.seconds / without.seconds
    return Row((str(without.fired), *times, f"{ratio:.2f}×", f"{_AIM:.2f}×"))


SECTION: Final = Section(
    "explaining",
    ("Firings", "Without µs", "With `explain` µs", "And `steps` read µs", "Ratio of that", "Aim"),
    {form: partial(_row, form) for form in (probe.CLIPSC, probe.PLAIN)},
)
