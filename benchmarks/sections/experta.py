"""One workload on experta too, the usual rule engine in pure Python."""

from collections.abc import Mapping
from importlib.metadata import version
from typing import Final

from .. import probe
from ..bench import Bench
from ..experta_closure import NODES
from ..probe import CLIPS, CLIPSC, EXPERTA, PLAIN
from ..section import Row, Section

_PROGRAM: Final = f"""
(deftemplate edge (slot start) (slot end))
(deftemplate reach (slot start) (slot end))
(defrule build-graph
   =>
   (loop-for-count (?node 1 {NODES})
      (assert (edge (start ?node) (end (+ ?node 1))))
      (if (= (mod ?node 7) 0) then (assert (edge (start ?node) (end (+ ?node 3)))))))
(defrule direct (edge (start ?a) (end ?c)) => (assert (reach (start ?a) (end ?c))))
(defrule step
   (reach (start ?a) (end ?b))
   (edge (start ?b) (end ?c))
   =>
   (assert (reach (start ?a) (end ?c))))
"""
_CASE: Final = "small-closure"


def _row(bench: Bench) -> Row:
    race = bench.race(_PROGRAM, probe.reset_and_run_in_any_order, also=(PLAIN, EXPERTA))
    seconds = (f"{race.best[side].seconds:.4f}" for side in (CLIPS, CLIPSC, PLAIN, EXPERTA))
    return Row((f"{race.clips.fired:,}", *seconds), race.ratios)


def _summary(rows: Mapping[str, Row]) -> str:
    ratios = rows[_CASE].ratios
    compiled, plain = (ratios[EXPERTA] / ratios[side] for side in (CLIPSC, PLAIN))
    return (
        f"On a small transitive closure, experta {version('experta')} takes {compiled:,.0f} times "
        f"as long as the compiled form, and {plain:,.0f} times as long as the plain one."
    )


SECTION: Final = Section(
    "experta",
    ("Fired", "CLIPS s", "Compiled s", "Plain s", "experta s"),
    {_CASE: _row},
    summary=_summary,
    headline=_summary,
    needs="experta",
)
