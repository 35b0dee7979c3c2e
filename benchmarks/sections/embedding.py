"""A Python program that drives the engine: facts go in, one rule runs, and results come out."""

import sys
import time
from collections.abc import Callable, Mapping
from typing import Any, Final

from .. import probe
from ..bench import Bench, Race
from ..section import Row, Section

_FORMS: Final = (probe.CLIPSC, probe.PLAIN)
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
DECISIONS: Final = 1000
_TIERS: Final = ("basic", "bronze", "silver", "gold", "platinum")
ORDERS: Final[list[dict[str, Any]]] = [
    {"id": number, "tier": _TIERS[number % 5], "total": 100 * number + 50} for number in range(10)
]
SHOP: Final = """
(deftemplate order (slot id) (slot tier) (slot total))
(deftemplate discount (slot order) (slot percent) (slot vip))
""" + "".join(
    f"""
(defrule {tier}-{band}
  (order (id ?id) (tier {tier})
    (total ?total&:(>= ?total {100 * band})&:(< ?total {100 * band + 100})))
  =>
  (assert (discount (order ?id) (percent {band}) (vip {"TRUE" if band > 4 else "FALSE"}))))
"""
    for tier in _TIERS
    for band in range(10)
)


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


def _by_hand(env: Any) -> Callable[[], Any]:
    """What `decide` does, for clipspy. It leaves out the names of the rules that fire."""
    symbol = sys.modules["clips"].Symbol
    words = {"TRUE": True, "FALSE": False, "nil": None}
    templates = {name: env.find_template(name) for name in ("order", "discount")}

    def plain(value: Any) -> Any:
        return words.get(value, str(value)) if type(value) is symbol else value

    def decide() -> Any:
        env.reset()
        for order in ORDERS:
            templates["order"].assert_fact(**{**order, "tier": symbol(order["tier"])})
        env.run()
        return {
            name: [{str(slot): plain(value) for slot, value in fact} for fact in template.facts()]
            for name, template in templates.items()
        }

    return decide


def decisions(new_environment: probe.NewEnvironment) -> probe.Reading:
    env, module = new_environment(), sys.modules.get(probe.MODULE)
    decide: Callable[[], Any]
    decide = (lambda: module.decide({"order": ORDERS}).records) if module else _by_hand(env)
    records = decide()
    start = time.process_time()
    for _ in range(DECISIONS):
        records = decide()
    seconds = time.process_time() - start
    if records["order"] != ORDERS:
        raise ValueError("the orders that were read back are wrong")
    return probe.Reading(seconds, probe.peak_megabytes(), len(records["discount"]), repr(records))


def _row(race: Race, facts: int, aim: float) -> Row:
    forms = (f"{race.best[form].seconds:.3f} ({race.ratios[form]:.2f}×)" for form in _FORMS)
    return Row((f"{facts:,}", f"{race.clips.seconds:.3f}", *forms, f"{aim:.2f}×"), race.ratios)


def _round_trip(bench: Bench) -> Row:
    return _row(bench.race(_PROGRAM, round_trip, also=(probe.PLAIN,)), _FACTS, _AIM)


def _decide(bench: Bench) -> Row:
    return _row(bench.race(SHOP, decisions, also=(probe.PLAIN,)), DECISIONS * len(ORDERS), 1)


def _headline(rows: Mapping[str, Row]) -> str:
    compiled, plain = (rows["round-trip"].ratios[form] for form in _FORMS)
    return (
        f"Passing facts to and from Python takes {compiled:.2f} times as long as in clipspy, "
        f"or {plain:.2f} in the plain form."
    )


SECTION: Final = Section(
    "embedding",
    ("Facts", "clipspy s", "Compiled s", "Plain s", "Aim"),
    {"round-trip": _round_trip, "decide": _decide},
    headline=_headline,
)
