"""What the warnings advise, and where they keep quiet."""

import random

import pytest

from clipsc.building.compilation import Compilation
from clipsc.lints import warnings
from clipsc.lints.slips import SlipIndex
from clipsc.syntax.source import Source
from clipsc_runtime.language.dialects import MODERN


def found_in(text):
    checked = Compilation(["p.clp"], MODERN, lambda name: Source(name, text))
    assert not checked.failed
    return list(warnings(checked))


@pytest.mark.parametrize(
    ("text", "code", "advice"),
    [
        ("(n ?x) => (bind ?y 1 < ?x < 9)", "LINT11", "(bind ?y (< 1 ?x 9))"),
        ("(n ?x) => (bind ?y 1 < ?x + 1 < 9)", "LINT11", "(< 1 (+ ?x 1) 9)"),
        ("(n ?x) => (bind ?y 1 < ?x <= 9)", "LINT11", "(and (< 1 ?x) (<= ?x 9))"),
        ("(n ?x) => (bind ?y 1 <> ?x <> 9)", "LINT11", "(and (<> 1 ?x) (<> ?x 9))"),
        ("(n ?x) => (bind ?y 2 ^ ?x ^ 3)", "LINT11", "(** 2 (** ?x 3))"),
        ("(row ?x) => (assert (row 1 2 3 4))", "LINT14", "(row ?x ? ? ?)"),
        ("(row ?x) => (assert (row 1 2 3 4 5))", "LINT14", "(row ?x $?)"),
        ("(not (sky?)) => (assert (sky blue))", "LINT2", "`(sky ?)`"),
        ("(sky?colour) => (assert (sky blue))", "LINT2", "`(sky ?colour)`"),
        ("(sky$?) => (assert (sky blue now))", "LINT2", "`(sky $?)`"),
        ("(sky blue?) => (assert (sky blue now))", "LINT14", "`(sky blue ?)`"),
        ("(rains? yes) => (assert (rains yes))", "LINT2", "did you mean `rains`?"),
        ("(a ?score ?n) (b ?scoer) => (println ?scoer ?n)", "LINT3", "did you mean `?scoer`?"),
    ],
)
def test_the_advice(text, code, advice):
    [found] = found_in(f"(defrule r {text})")
    assert found.code == code
    assert advice in str(found)


@pytest.mark.parametrize("actions", ["", "(println ?scoreP1)"])
def test_variables_that_only_name_fields(actions):
    assert found_in(f"(defrule r (player ?name ?scorep1) (target ?scoreP1) => {actions})") == []


@pytest.mark.parametrize("length", [4, 59, 60, 61, 200])
def test_the_index_finds_each_slip_and_little_else(length):
    draw = random.Random(length)
    names = ["".join(draw.choices("abcdefghijklmnopqrstuvwxyz", k=length)) for _ in range(50)]
    index, name = SlipIndex(names), names[0]
    for at in range(length):
        before, after = name[:at], name[at + 1 :]
        swapped = before + name[at : at + 2][::-1] + name[at + 2 :]
        for slip in (before + after, f"{before}0{after}", f"{before}0{name[at:]}", swapped):
            assert index.near(slip) == [name]
