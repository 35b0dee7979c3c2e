"""Lazy matching fires what CLIPS fires, and leaves the agenda that CLIPS leaves."""

from collections import Counter

import pytest
from generators import random_lazy
from oracle.comparisons import require, require_seeds
from oracle.engines import Ours

from clipsc_runtime.network import lazy

PAIRS = [
    "(deftemplate turn (slot n))",
    "(deffacts start (turn (n 0)))",
    """(defrule pair ?turn <- (turn (n ?n)) (item ?a) (item ?b&~?a) (not (paired ?a ?b))
         => (assert (paired ?a ?b)) (modify ?turn (n (+ ?n 1))))""",
    "(reset)",
    "(loop-for-count (?i 12) (assert (item ?i)))",
]


@pytest.fixture
def endings(monkeypatch):
    """How often a lazy firing ended by using up its gate (False) or by catching up (True)."""
    counts, finish = Counter(), lazy.Backlog._finish

    def counted(backlog, expands):
        counts[expands] += backlog.fired
        finish(backlog, expands)

    monkeypatch.setattr(lazy.Backlog, "_finish", counted)
    return counts


def test_random_runs_are_as_in_clips(seeds, monkeypatch, endings):
    monkeypatch.setattr(lazy, "WORTHWHILE", 0)
    require_seeds(random_lazy, seeds, each=20)
    assert endings[False] > 0


def test_a_wide_rule_is_matched_lazily(endings):
    require(random_lazy.compare([*PAIRS, "(watch rules)", "(run 40)", "(run)"]), at_least=8)
    assert endings[False] > 100


def test_an_error_before_the_gate_is_used_up_leaves_clipss_agenda(endings):
    failing = PAIRS[2].replace("(modify", "(div 0 (- ?n 5)) (modify")
    commands = [*PAIRS[:2], failing, *PAIRS[3:], "(run)", "(run 3)"]
    require(random_lazy.compare(commands), at_least=7)
    assert endings[True] >= 1


@pytest.mark.parametrize(
    "observer",
    ["(deffunction roll () (random))", "(watch activations)", "(set-strategy lex)"],
)
def test_nothing_is_lazy_where_it_could_be_told(endings, observer):
    ours = Ours()
    for command in [observer, *PAIRS, "(run)"]:
        assert ours(command).error is None
    assert ours.engine.runner.fired == 132
    assert sum(endings.values()) == 0
