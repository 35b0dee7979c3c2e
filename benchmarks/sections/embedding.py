"""A Python program that drives the engine: facts go in, one rule runs, and results come out."""

import time
from typing import Final

from .. import probe
from ..bench import Bench
from ..section import Row, Section

_FACTS: Final = 50_000
_AIM: Final = 0.7
_PROGRAM: Final = """
(deftemplate order (slot id) (slot customer) (slot price) (slot quantity))
(deftemplate total (slot id) (slot amount))
(defrule add-up
  (order (id ?id) (price ?price) (quantity ?quantity))
  =>
  (assert (total (id ?id) (amount (* ?price ?quantity)))))
"""


def round_trip(new_environment: probe.NewEnvironment) -> probe.Reading:
    env = new_environment()
    env.reset()
    start = time.process_time()
    order = env.find_template("order")
    for number in range(_FACTS):
        order.assert_fact(id=number, customer=f"c{number % 100}", price=number / 8, quantity=3)
    fired = env.run()
    totals = {fact["id"]: fact["amount"] for fact in env.find_template("total").facts()}
    seconds = time.process_time() - start
    if totals != {number: number / 8 * 3 for number in range(_FACTS)}:
        raise ValueError("the totals that were read back are wrong")
    return probe.reading(seconds, env, fired)


def _round_trip(bench: Bench) -> Row:
    race = bench.race(_PROGRAM, round_trip)
    seconds = f"{race.clips.seconds:.3f}", f"{race.clipsc.seconds:.3f}"
    return Row((f"{_FACTS:,}", *seconds, f"{race.ratio:.2f}", f"{_AIM:.2f}"))


SECTION: Final = Section(
    "embedding", ("Facts", "clipspy s", "clipsc s", "Ratio", "Aim"), {"round-trip": _round_trip}
)
