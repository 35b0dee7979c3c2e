"""Running cells again, and showing facts. Neither needs a kernel."""

import pickle
import runpy
from collections.abc import Generator

import pytest

import clipsc
from clipsc.cli import main
from clipsc.notebook.cells import run_cell
from clipsc.syntax.source import Source
from clipsc_runtime.environment import engine_of


@pytest.fixture(params=[0, 100], ids=["plain", "history"])
def env(request):
    env = clipsc.Environment()
    env.set_history(request.param)
    return env


@pytest.fixture
def cell(env, capsys):
    def run(text):
        capsys.readouterr()
        run_cell(engine_of(env), Source("In", text, 2), None)
        return capsys.readouterr().out

    return run


def facts(env):
    return {fact.index: str(fact) for fact in env.facts()}


def test_a_template_in_use_gets_a_slot(env, cell):
    cell("(deftemplate p (slot x) (slot y))")
    cell("""(deffunction odd (?n)) (deffunction even (?n) (if (= ?n 0) then (assert (p (x 0)))
              else (odd (- ?n 1))))
            (deffunction odd (?n) (even (- ?n 1)))
            (defglobal ?*g* = (length$ (find-all-facts ((?p p)) TRUE)))
            (deffacts start (p (x 1) (y a)) (other))
            (defrule show (p (x ?x)) => (println ?x))
            (defrule apart (other) => (println apart))
            (reset) (run) (bind ?*g* 7)""")
    handle = next(env.facts())
    assert cell("(deftemplate p (slot z (default 5)) (multislot y) (slot x))") == ""
    assert facts(env) == {1: "(p (z 5) (y a) (x 1))", 2: "(other)"}
    assert handle["z"] == 5
    assert cell("(even 2) (run) ?*g*") == "<Fact-3>\n0\n1\n7\n"
    assert facts(pickle.loads(pickle.dumps(env))) == facts(env)
    assert cell("(reset) (run)") == "apart\n1\n"


def test_an_unchanged_template_is_left_alone(cell):
    cell("(deftemplate p (slot x)) (defrule r (p) => (println r)) (assert (p)) (run)")
    assert cell("(deftemplate p ; the same\n (slot x)) (run)") == ""


def test_what_cannot_be_kept_is_said(env, cell):
    cell("""(deftemplate p (slot x) (slot y))
            (defrule uses-y (p (y 1)) =>) (defrule mended (p (y 1)) =>)
            (deffunction f () (assert (p (y 1)))) (defrule calls => (f))
            (assert (p (x 1) (y 1)) (p (x a)) (p (x 1) (y 2)) (p))""")
    said = cell("(deftemplate p (slot x (type INTEGER))) (defrule mended (p (x 1)) =>)")
    for name in ("defrule `uses-y`", "deffunction `f`", "defrule `calls`"):
        assert f"warning[REDEFINE1]: {name} no longer compiles, and is removed" in said
    assert "\nIn:3:" in said and "`mended`" not in said
    assert "`p` has no slot `y` now" in said
    assert "f-2 (p (x a) (y nil)): slot `x` of `p` takes" in said
    assert "f-3 (p (x 1) (y 2)): it would be the same as f-1" in said
    assert facts(env) == {1: "(p (x 1))", 4: "(p (x 0))"}
    assert [one.name for one in (*env.rules(), *env.functions())] == ["mended"]


@pytest.mark.parametrize(
    "mistake", ["(defrule r (p) => (nope))", "(div 1 0)", "(clear) (a", ")", "(set-history 3) (b)"]
)
def test_a_cell_with_an_error_loses_nothing(env, cell, mistake):
    cell("(deftemplate p (slot x)) (defrule r (p (x ?x)) => (println ?x)) (assert (p (x 1)))")
    with pytest.raises(clipsc.CLIPSError, match="In:3:"):
        cell(f"(deftemplate p (slot y)) (assert (q))\n{mistake}")
    assert facts(env) == {1: "(p (x 1))"}
    assert cell("(assert (p (x 2))) (run)") == "<Fact-2>\n2\n1\n"


@pytest.mark.parametrize("env", [100], indirect=True)
def test_why_and_undo_outlast_a_redefinition(env, cell):
    cell("(deftemplate p (slot x)) (defrule r (go) => (assert (p (x 1)))) (assert (go)) (run)")
    cell("(deftemplate p (slot y) (slot x))")
    assert env.why(2).rule == "r"
    cell("(undo)")
    assert facts(env) == {1: "(go)", 2: "(p (x 1))"}


def test_a_class_in_use(cell):
    cell("(defclass A (is-a USER) (slot n) (multislot m))")
    cell("""(defclass B (is-a A)) (defmessage-handler A twice () (* 2 ?self:n))
            (defmethod size ((?a A)) (send ?a twice))
            (defrule r (object (is-a A) (n ?n)) => (println ?n))
            (make-instance b of B (n 4)) (make-instance c of A (n x))""")
    said = cell(
        "(defclass A (is-a USER) (slot n (type INTEGER)) (multislot m) (slot k (default 1)))"
    )
    assert "[c] of A: slot `n` of `A` takes" in said
    assert cell("(size [b]) (send [b] get-k) (send [b] get-m) (run)") == "8\n1\n()\n4\n"


def test_a_module_in_use(env, cell):
    first = "(deftemplate t (slot x{}))"
    cell(first.format(""))
    cell("(defmodule A (export ?ALL)) (deftemplate p (slot x)) (assert (p (x 1)) (go))")
    cell("(defmodule B (import A deftemplate p)) (defrule r (p (x ?x)) (go) => (println ?x))")
    assert cell("(defmodule B (import A ?ALL)) (focus B) (run)") == "TRUE\n1\n"
    assert cell(first.format(" (default 2)") + "(assert (t))") == "<Fact-3>\n"
    assert facts(env)[3] == "(t (x 2))" and env.current_module.name == "MAIN"
    assert facts(pickle.loads(pickle.dumps(env))) == facts(env)
    with pytest.raises(clipsc.CLIPSError, match="can import only from"):
        cell("(defmodule A (export ?ALL) (import A ?ALL))")
    assert "defrule `r` no longer compiles" in cell("(defmodule A (export deffunction ?ALL))")


def test_tables_escape_and_cut():
    env = clipsc.Environment()
    env.build("(deftemplate <t (slot <s))")
    for number in range(32):
        last = env.find_template("<t").assert_fact(**{"<s": f"<b>\udcff{number}" + "x" * 999})
    shown = env.facts()._repr_html_()
    assert shown == env.find_template("<t").facts()._repr_html_()
    assert shown.count("&lt;b&gt;") == 30 and "and 2 more facts" in shown
    assert "<caption>&lt;t<" in shown and "<th>&lt;s<" in shown and len(shown.encode()) < 9000
    assert "<th>f-32</th>" in last._repr_html_()
    last.retract()
    assert last._repr_html_() is None


def test_facts_are_still_a_generator():
    env = clipsc.Environment()
    made = [env.assert_string(f"(n {number} a)") for number in range(4)]
    each = env.facts()
    assert "<td>0 a</td>" in each._repr_html_()
    assert isinstance(each, Generator) and iter(each) is each and next(each) == made[0]
    made[1].retract()
    assert each.send(None) == made[2]
    each.close()
    assert list(each) == []


def test_a_subclass_under_a_rule_for_its_superclass(cell):
    cell("""(defclass A (is-a USER) (slot n)) (defclass B (is-a A))
            (defrule r (object (is-a A) (n ?n)) => (println ?n)) (make-instance b of B (n 1))""")
    assert cell("(defclass B (is-a A) (slot m)) (run)") == "1\n"


@pytest.mark.parametrize("dialect", ["6.4", "6.3"])
def test_a_template_of_a_generated_module(dialect, tmp_path):
    path = tmp_path / "r.clp"
    path.write_text("(deftemplate p (slot x)) (deffacts d (p (x 1))) (defrule r (p (x 1)) =>)")
    assert main(["build", str(path), "--dialect", dialect, "-o", str(tmp_path / "r.py")]) == 0
    env = runpy.run_path(tmp_path / "r.py")["Environment"]()
    env.reset()
    text = "(defmodule MAIN (export ?ALL)) (deftemplate p (slot y) (slot x))"
    run_cell(engine_of(env), Source("In", text), None)
    assert (facts(env)[1], env.run()) == ("(p (y nil) (x 1))", 1)
