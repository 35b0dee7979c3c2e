"""Errors show their fixes, and one cause gives one error."""

import io
import sys

import pytest

import clipsc
from clipsc.live.texts import load
from clipsc_runtime.engine.engine import Engine

CHECK = ("check", "p.clp")
BOX = "(deftemplate box (slot kg)) "
# A program, the code of its one error in a build, and a part of its note.
MISTAKES = [
    ("(defrule r (n ?n) (printout t ?n))", "PRNTUTIL2", "before the action `(printout t ?n)`"),
    ("(defrule r (n) -> (halt))", "PRNTUTIL2", "`=>` in place of `->`"),
    (BOX + "(defrule r => (box (kg 1)))", "EXPRNPSR3", "`(assert (box (kg 1)))`"),
    ("(defrule r (n ?n) (test (<> ?n red)) =>)", "ARGACCES2", "`(neq ?n red)`"),
    ("(deffunction f (?n) (== ?n red))", "EXPRNPSR3", "`(eq ?n red)`"),
    ("(deffunction f (?n) (&& ?n (!= ?n 2)))", "EXPRNPSR1", "`(and ?n (<> ?n 2))`"),
    ("(deffunction f (?n) (?n - 1 - 2 * ?n))", "EXPRNPSR1", "`(- (- ?n 1) (* 2 ?n))`"),
    ("(deffunction f (?n) (?n = ?n + 1))", "EXPRNPSR1", "`(bind ?n (+ ?n 1))`"),
    ("(deffunction f (?n) (if ?n > 1 then 2))", "PRNTUTIL2", "`(if (> ?n 1) then ...)`"),
    (BOX + "(defrule r (box (kg >= 5)) =>)", "PRNTUTIL2", "`(kg ?kg&:(>= ?kg 5))`"),
    (BOX + "(defrule r (box (kg ?k&(> ?k 5))) =>)", "PRNTUTIL2", "`(kg ?k&:(> ?k 5))`"),
    (BOX + "(deffacts d (box (kg 'a lot')))", "TMPLTDEF2", '`"a lot"`'),
    ("(deffunction f (?n) (if ?n (then 1) (else 2)))", "PRNTUTIL2", "`(if ?n then 1 else 2)`"),
    ("(deffunction f (?n) (if ?n then 1 (else 2)))", "EXPRNPSR3", "`(if ?n then 1 else 2)`"),
    ("(deftemplat t (slot a)) (deffacts d (t (a 1)))", "EXPRNPSR3", "mean `deftemplate`?"),
    ("(deffunction f () (g) (g))\n(deffunction g ())", "EXPRNPSR3", "too late, at p.clp:2:14"),
    ("(deffacts d (box (kg 1))) (defrule r (box (kg 1)) =>)" + BOX, "EXPRNPSR3", "too late"),
    ("(deffunction f () ?*g*) (defglobal ?*g* = 1)", "GLOBLPSR1", "`?*g*` comes too late"),
    ("(defclass B (is-a A)) (defclass A (is-a USER))", "INHERPSR3", "`A` comes too late"),
    ("(import javax.swing.*) (defrule r => (f)) (defquery q (a))", "EXPRNPSR3", "for Jess"),
    ("(deftemplate t 0 9 ((low (0 1)))) (defrule r (t low) =>)", "PRNTUTIL2", "for FuzzyCLIPS"),
    ("(deftable t (a b) (1 2)) (defrule r => (lookup t 1 b))", "EXPRNPSR3", "for CLIPS 7"),
    (BOX + "(deftemplate crate (is-a box))", "PRNTUTIL2", "for CLIPS 7"),
    (BOX + "(defrule r (box {kg<2}) =>)", "PRNTUTIL2", "`(box (kg ?kg&:(< ?kg 2)))`"),
    (BOX + "(defrule r (box {kg > 1 && kg < 5}) =>)", "PRNTUTIL2", "(and (> ?kg 1) (< ?kg 5))"),
    (BOX + "(defrule r (box (kg ?k) {kg > 1}) =>)", "PRNTUTIL2", "(box (kg ?k)) (test (> ?k 1))"),
    ("(defrule r => (assert (a)\n(assert (b))))", "EXPRNPSR3", "line 1 lacks its `)` before"),
    ("(defrule r => (assert (assert (b))))", "EXPRNPSR3", "`assert` is written twice"),
    (BOX + "(defrule r ?f <- (box) =>\n(modify ?f (kg 1)\n(halt)))", "TMPLTDEF1", "lacks its `)`"),
    ("([a] of A)\n([b] of A)", "COMMLINE2", '`(load-instances "p.clp")`'),
]


@pytest.mark.parametrize(("text", "code", "note"), MISTAKES)
def test_a_mistake_gives_one_error_with_its_fix(command, text, code, note):
    _, codes, messages = command(text, arguments=CHECK)
    assert codes == [code]
    assert note in messages
    with pytest.raises(clipsc.CLIPSError) as refusal:
        clipsc.Environment().load("p.clp")
    assert note in str(refusal.value)


def test_a_definition_in_a_later_file(command):
    _, codes, messages = command("(deffacts d (box (kg 1)))", {"q.clp": BOX}, (*CHECK, "q.clp"))
    assert codes == ["EXPRNPSR3"]
    assert "load `q.clp` first" in messages


def test_words_of_other_languages_are_no_evidence(command):
    text = "(deffunction import (?x)) (import java.util.Map) (deffacts d (defquery CF 1)) (nope)"
    _, codes, messages = command(text, arguments=CHECK)
    assert codes == ["EXPRNPSR3"]
    assert "written for" not in messages


def test_loading_twice(command):
    command(BOX + "(defrule r (box) =>)", arguments=CHECK)
    env = clipsc.Environment()
    env.load("p.clp")
    with pytest.raises(clipsc.CLIPSError, match=r"call `\(clear\)` first"):
        env.load("p.clp")


@pytest.mark.parametrize(("is_terminal", "signs"), [(True, "%*\n*\n"), (False, "%**\n")])
def test_an_error_begins_a_line_only_at_a_terminal(command, monkeypatch, is_terminal, signs):
    command(BOX + "(defrule r => (nope)) (defrule s =>)", arguments=CHECK)

    class Stream(io.StringIO):
        def isatty(self):
            return is_terminal

    for name in ("stdin", "stdout", "stderr"):
        monkeypatch.setattr(sys, name, Stream())
    load(Engine(), "p.clp", announce=True)
    assert sys.stdout.getvalue() == signs


@pytest.mark.parametrize("text", ["({}", "( ; why\n(({}", "{} ("])
def test_an_extra_opening_parenthesis_is_skipped(command, text):
    assert command(text.format("(defrule r => (println 1))"))[:2] == ("1\n", ["STRAY1"])
    assert clipsc.Environment().eval("(load* p.clp)") == "TRUE"


def test_each_unclosed_rule_gets_its_error(command):
    text = "".join(f"(defrule r{number} => (println 1)\n" for number in range(1100))
    assert command(text, arguments=CHECK)[1] == ["PRNTUTIL2"] * 1100


def test_checking_goes_on_after_too_deep_a_form(command):
    text = "(defrule r => " + '(f ")" ; )\n' * 3000 + ")" * 3001 + " (defrule s => (nope))"
    assert command(text, arguments=CHECK)[1] == ["LIMIT3", "EXPRNPSR3"]
