"""`auto` picks 6.3 for what only 6.3 accepts, and never for a plain mistake."""

import pytest

SEAT = '(deftemplate seat (slot row (type STRING))) (deffacts d (seat (row "a")) (n 1 1))'
EXPORTS = "(defmodule MAIN (export deftemplate initial-fact))"


@pytest.mark.parametrize(
    "text",
    [
        SEAT + "(defrule r (seat (row $?)) => (println 2))",
        SEAT + "(defrule r (n ?1) => (println 2))",
        "(defrule r => (println (nth$ (/ 4 2) (create$ 1 2))))",
        '(defrule r => (println (length$ "ab")))',
        "(defrule r => (do-for-fact ((?f initial-fact)) TRUE (println 2)))",
        EXPORTS + "(defrule r => (println 2)) (defmodule B (import MAIN deftemplate initial-fact))",
    ],
)
def test_what_only_the_old_dialect_accepts(command, text):
    assert command(text)[:2] == ("2\n", ["DIALECT1"])


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("(defrule r => (println (round 2.5)))", []),
        (SEAT + "(defrule r (seat (row ?r)) => (modify ?r))", ["RULECSTR3"]),
        (SEAT + "(defrule r (seat (row ?r)) (test (duplicate ?r)) =>)", ["RULECSTR2"]),
        (SEAT + "(defrule r (seat (row ?r)) => (println (expand$ ?r)))", ["RULECSTR3"]),
        ("(defrule r => (assert (a)\n (assert (b))))", ["EXPRNPSR3"]),
        ("(deftemplate member (slot id)) (defrule r => (member (id 1)))", ["EXPRNPSR3"]),
        ("(defrule r (object (name [a])) =>)", ["OBJRTBLD1"]),
        ("(defrule r (a ?1) (b ?1) =>)", ["SCANNER2"]),
    ],
)
def test_what_is_no_reason(command, text, codes):
    assert command(text)[1] == codes


def test_another_mistake_is_the_only_error(command):
    text = SEAT + "(defrule r (seat (row $?)) =>) (defrule s => (nope))"
    assert command(text)[1] == ["DIALECT1", "EXPRNPSR3"]


def test_the_old_dialect_leaves_modify_to_the_run(command):
    text = SEAT + "(defrule r (seat (row ?r)) (never) => (modify ?r))"
    assert command(text, arguments=("run", "p.clp", "--dialect", "6.3"))[1] == []


def test_a_named_dialect_gets_a_hint(command):
    text = SEAT + "(defrule r (seat (row $?)) =>)"
    _, codes, messages = command(text, arguments=("run", "p.clp", "--dialect", "6.4"))
    assert codes == ["TMPLTDEF2"]
    assert "write `?`, or use `--dialect 6.3`" in messages
