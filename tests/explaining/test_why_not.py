"""Why a rule does not fire."""

import importlib.util

import pytest

import clipsc as package

WORLD = """
(deftemplate p (slot name) (slot age) (multislot tags))
(defclass C (is-a USER) (slot x))
(deffunction noisy (?x) (bind ?x (gensym*)) FALSE)
(defglobal ?*limit* = 50)
(deffacts f (p (name al) (age 17) (tags a b)) (p (name bo) (age 30)) (want al 3) (ban al) (ok al))
(definstances i (c of C (x 3)))
"""


def world(*rules):
    env = package.Environment()
    for text in (WORLD, *rules):
        env.build(text)
    env.reset()
    return env


@pytest.mark.parametrize(
    ("conditions", "line"),
    [
        ("(zip)", "there is no `zip` fact"),
        ("(want ?n $?r) (zip)", "bindings: ?n = al, ?r = (3)"),
        ("(want bo ?)", "field 1 is al, but the pattern wants bo"),
        ("(want al)", "it has 2 fields, but the pattern wants 1"),
        ("(want ? ?k) (p (age ?k))", "slot age is 17, but ?k is 3"),
        ("(p (age ?a&:(> ?a 40)))", "slot age is 30, but the pattern wants ?a&:(> ?a 40)"),
        ("(p (tags $? c $?))", "slot tags holds (a b), but the pattern wants $? c $?"),
        ("(p (age ?a)) (test (> ?a ?*limit*))", "is false, where ?a = 17, ?*limit* = 50"),
        ("(not (test (eq 1 1)))", "(eq 1 1) is true"),
        ("(test (not (eq 1 1)))", "(not (eq 1 1)) is false"),
        ("(want ?n ?) (not (ban ?n))", "blocked by f-4 (ban al)"),
        ("(not (and (ban ?n) (ok ?n)))", "blocked by f-5 (ok al)"),
        ("(forall (p (name ?n)) (ok ?n))", "nothing matches (ok ?n), where ?n = bo"),
        ("(want ? ?k) (exists (ban ?n) (p (name ?n) (age ?k)))", "slot age is 17, but ?k is 3"),
        ("(want ?n ?k) (exists (ok ?n)) (test (= ?k 4))", "(= ?k 4) is false, where ?k = 3"),
        ("(want ? ?k) (test (noisy ?k))", "(noisy ?k) does not hold, where ?k = 3"),
        ("(or (zip) (zap))", "branch 2 of 2: condition 1 fails at <build>:1: (zap)"),
        ("(object (is-a C) (x 4))", "slot x is 3, but the pattern wants 4"),
        ("(object (is-a C) (x ?x)) (ok ?x)", "field 1 is al, but ?x is 3"),
    ],
)
def test_the_failing_condition_is_explained(conditions, line):
    text = str(world(f"(defrule r {conditions} =>)").why_not("r"))
    assert text.startswith("Rule r is not activated.")
    assert line in text


def test_the_agenda_and_the_focus_are_explained():
    env = world(
        "(defrule a (declare (salience 1)) (ok ?) =>) (defrule b (ban ?) =>)",
        "(defmodule M) (defrule c =>)",
    )
    assert str(env.why_not("a")) == "Rule a is activated by f-5, and is the next to fire."
    assert str(env.why_not("b")).endswith("waits behind 1 activation:\n  a: f-5 (salience 1)")
    assert "its module M lacks the focus" in str(env.why_not("M::c"))
    env.run()
    assert str(env.why_not("b")) == "Rule b has already fired for all that it matches:\n  f-4"
    with pytest.raises(LookupError):
        env.why_not("nobody")


def test_nothing_changes_and_no_function_of_the_program_runs():
    rule = "(defmodule M (import MAIN ?ALL)) (defrule r (p (age ?a&:(noisy ?a))) =>)"
    asked, left = (world("(defmodule MAIN (export ?ALL))", rule) for _ in range(2))
    assert ":(noisy ?a)" in str(asked.why_not("M::r"))
    for probe in ("(gensym*)", "(get-current-module)", "(get-focus-stack)", "(get-defrule-list *)"):
        assert asked.eval(probe) == left.eval(probe)


def test_a_built_module_knows_its_file_and_lines(clipsc, tmp_path):
    text = "(deffacts f (a 1) (a 2))\n\n(defrule r\n  (a ?x) ; any\n  (b\n ?x) =>)"
    (tmp_path / "club.clp").write_text(text)
    assert clipsc("build", "club.clp").returncode == 0
    spec = importlib.util.spec_from_file_location("club", tmp_path / "club.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    env = module.Environment()
    env.reset()
    answer = env.why_not("r")
    assert "condition 2 fails at club.clp:5: (b ?x)" in str(answer)
    counts = [(one.text, one.line, one.matches) for one in answer.conditions]
    assert counts == [("(a ?x)", 4, 2), ("(b ?x)", 5, 0)]


def test_the_command_prints_the_text(clipsc):
    done = clipsc("shell", stdin="(defrule r (a) =>)\n(why-not r)\n(why-not s)\n")
    assert "Rule r is not activated.\n  condition 1 fails at <input>:1: (a)\n" in done.stdout
    assert "PRNTUTIL1" in done.stderr


def test_a_not_that_a_reset_left_shut():
    env = package.Environment()
    env.build("(defglobal ?*open* = 0)")
    env.build("(defrule r (not (a)) (test (= ?*open* 1)) =>)")
    env.reset()
    env.eval("(bind ?*open* 1)")
    assert "a reset that finishes, and at which any `test` after it holds" in str(env.why_not("r"))
