"""The mistakes after which a rule never fires, as `check`, `run` and `why-not` tell them."""

from pathlib import Path

import pytest

import clipsc
from clipsc.building import program
from clipsc.cli import main
from clipsc.lints import warnings

CAR = "(deftemplate car (slot paint) (slot state (default parked)) (multislot seats))"
LOT = CAR + '(deffacts lot (car (paint "blue") (seats al bo)) (speed 70) (gear top) (trip a b))'


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def found_in(text):
    Path("p.clp").write_text(LOT + text, encoding="utf-8")
    checked = program.compile_program(["p.clp"], "6.4")
    assert not checked.failed, checked.diagnostics
    return list(warnings(checked))


def world(text):
    env = clipsc.Environment()
    env.build(LOT + text)
    env.reset()
    return env


@pytest.mark.parametrize(
    ("conditions", "code", "fix"),
    [
        ("(speed ?s) (<= ?s 90)", "LINT8", "(test (<= ?s 90))"),
        ("(speed ?s) (evenp ?s)", "LINT8", "(test (evenp ?s))"),
        ("(gear ?g) (== ?g top)", "LINT8", "(test (eq ?g top))"),
        ("(speed ?s) (> ?s =(* 2 9))", "LINT8", "(test (> ?s (* 2 9)))"),
        ("(gear <> low)", "LINT10", "(gear ?gear&:(neq ?gear low))"),
        ("(speed ?) (salience -5)", "LINT9", "(declare (salience -5))"),
        ("(auto-focus TRUE)", "LINT9", "(declare (auto-focus TRUE))"),
        ("(speed >= 50)", "LINT10", "(speed ?speed&:(>= ?speed 50))"),
        ("(speed >50)", "LINT10", "(speed ?speed&:(> ?speed 50))"),
        ("(speed ?s < 90)", "LINT10", "(speed ?s&:(< ?s 90))"),
        ("(trip ?from > 3)", "LINT10", "(trip ?from ?trip&:(> ?trip 3))"),
        ("(speed ?s) (speed ?s + 1)", "LINT10", "(speed =(+ ?s 1))"),
        ('(gear "top")', "LINT12", "(gear top)"),
        ("(car (paint blue))", "LINT12", '(paint "blue")'),
        ('(car (seats $? "bo" $?))', "LINT12", "(seats $? bo $?)"),
        ("(speed 70.0)", "LINT12", "(speed 70)"),
        ('(gear ?g) (test (eq "top" ?g))', "LINT12", "(eq top ?g)"),
        ("(car (paint ?p&:(eq ?p blue)))", "LINT12", '(eq ?p "blue")'),
        ("(car (state praked))", "LINT13", "(state parked)"),
        ("(gear Top|low)", "LINT13", "(gear top|low)"),
        ("(trip ?x)", "LINT14", "(trip ?x ?)"),
        ("(trip ?x ?y ?z)", "LINT14", "(trip ?x ?y)"),
        ("(gear)", "LINT14", "(gear ?)"),
        ("(car (seats ?one))", "LINT14", "(seats ?one ?)"),
    ],
)
def test_check_and_why_not_show_a_fix(conditions, code, fix):
    rule = f"(defrule r {conditions} =>)"
    [found] = found_in(rule)
    assert found.code == code
    assert f"`{fix}`" in found.notes[0]
    assert str(world(rule).why_not("r")).endswith(f"hint: {found.message}\n    {found.notes[0]}")


@pytest.mark.parametrize(
    ("actions", "fix"),
    [
        ("(bind ?t ?s - 2 * (abs ?s) + 1)", "(bind ?t (+ (- ?s (* 2 (abs ?s))) 1))"),
        ("(bind ?t = ?s + 1)", "(bind ?t (+ ?s 1))"),
        ('(bind ?t (gensym)) (eq ?t "fast")', "(eq ?t fast)"),
        ("(assert (speed ?s / 2))", "(speed (/ ?s 2))"),
        ("(bind ?a (readline)) (if (eq ?a yes) then (halt))", '(eq ?a "yes")'),
        ('(switch ?s (case "70" then (halt)))', "70"),
    ],
)
def test_mistakes_in_actions(actions, fix):
    [found] = found_in(f"(defrule r (speed ?s) => {actions})")
    assert found.notes[0] == f"write `{fix}`"


@pytest.mark.parametrize(
    "text",
    [
        "(defrule r (> ?a ?b) (salience ?n) (limit ?x > ?y) =>)",
        "(deffacts d (> 2 1) (salience 1)) (defrule r (speed ?s) (> ?s 1) (salience 1) =>)",
        "(deffacts d (law > 18)) (defrule r (law > 18) =>)",
        "(defrule r (op ?o) (law > 18) => (assert (law ?o 18)))",
        "(defrule r (speed ?s) => (bind ?sum ?s + 1) (println (implode$ ?sum)))",
        "(defrule r (speed ?s) (sum $?) => (assert (sum ?s + 1)))",
        '(defrule r (outside "top" tpo) (gear top|"top") (gear low) =>)',
        '(defrule r (gear "top") (gear tpo) => (assert (gear (read))))',
        '(defrule r (gear "top") (gear) => (assert-string "(gear)"))',
        '(defrule r (gear "top") (trip ?) => (assert-string (readline)))',
        '(defrule r (gear "top") (trip ?) => (load-facts "more"))',
        "(defrule r (gear tpo) (outside ?g) => (assert (gear ?g)))",
        "(defrule r (trip ?) => (assert (trip (explode$ (readline)))))",
        "(deffunction f (?c) (modify ?c (paint blue))) (defrule r (car (paint blue)) =>)",
        "(deftemplate t (slot s (allowed-values done dome))) (deffacts d (t))"
        "(defrule r (t (s dome)) =>)",
        '(defrule r (gear "top") =>) ; clipsc: ignore LINT12',
    ],
)
def test_no_warning_without_evidence(text):
    assert found_in(text) == []


def test_run_warns_from_the_cache_too_and_trusts_facts_from_files(own_cache, capsys, monkeypatch):
    found_in('(defrule r (salience 1) (gear "top") =>)')
    Path("more.fct").write_text("(a)", encoding="utf-8")
    assert main(["run", "p.clp"]) == 0
    first = capsys.readouterr().err
    assert "warning[LINT9]" in first and "warning[LINT12]" in first
    monkeypatch.delattr(program, "compile_request")
    assert (main(["run", "p.clp"]), capsys.readouterr().err) == (0, first)
    assert main(["run", "p.clp", "--facts", "more.fct"]) == 0
    assert capsys.readouterr().err == first[: first.rindex("\n", 0, first.index("LINT12")) + 1]


def test_why_not_weighs_the_other_rules_and_the_present_facts():
    env = world(
        "(defrule later (never) => (assert (gear reverse) (trip a) (mood (read))))"
        "(defrule slip (gear revrese) =>) (defrule fine (trip ?) =>) (defrule fed (mood calm) =>)"
        "(defrule named (sped ?) =>)"
    )
    env.assert_string('(mood "calm")')
    assert "did you mean `reverse`?" in str(env.why_not("slip"))
    assert "hint" not in str(env.why_not("fine"))
    assert 'write `(mood "calm")`' in str(env.why_not("fed"))
    assert "did you mean `speed`?" in str(env.why_not("named"))


def test_why_not_suggests_a_rule(capsys):
    env = world("(defrule overtake =>) (defmodule PIT) (defrule refuel =>)")
    with pytest.raises(LookupError, match="did you mean `PIT::refuel`"):
        env.why_not("refule")
    env.eval("(why-not overtkae)")
    assert "did you mean `overtake`?" in capsys.readouterr().err
