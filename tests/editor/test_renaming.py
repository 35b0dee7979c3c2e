"""Renames. In a case, `«»` marks the names that are to change."""

import random
import re

import pytest
from generators import random_programs
from lsprotocol import types
from oracle.engines import Ours

from clipsc.editor.features import Refusal
from clipsc.editor.index import index_of
from clipsc.editor.positions import Positions

P, Q = "(deftemplate p (slot x)) ", "(deftemplate q (slot x) (slot y)) "
X = "(deftemplate p (slot «‸x»)) "
ACCEPTED = [
    "(defmodule A (export deftemplate «p»)) (deftemplate A::«‸p»)"
    " (defmodule B (import A deftemplate «p»)) (defrule r («p») =>)"
    " (defmodule C) (deftemplate p) (defrule r (p) =>)",
    "(defmodule A (export defglobal «g»)) (defglobal A ?*«‸g»* = 1) (watch globals «g»)",
    "(deftemplate p (slot x (default-dynamic ?*«g»*))) (defglobal ?*«‸g»* = 1)",
    '(deftemplate «‸p») (defrule r («p») => (printout t p " (p) " crlf) (assert (kind p))) ; p',
    "(deftemplate «‸p») (deffunction f (?f) (eq (fact-relation ?f) «p»))"
    ' (save-facts "f" local «p»)',
    "(deftemplate «‸p») (deffunction f (?f) (switch (fact-relation ?f) (case «p» then 1)))",
    "(deftemplate «‸p») (deffunction f (?f) (member$ (fact-relation ?f) (create$ «p» q)))",
    '(deftemplate «‸p») (defrule r => (printout t "(p)" crlf) (eval (str-cat "(+ " (read) ")")))',
    "(deffacts d («‸a» 1)) (defgoal («a» ?x))",
    X + "(deffunction f (?f) (modify ?f («x» 1)) (fact-slot-value ?f «x»))",
    X + Q + "(deffunction f (?f) (modify ?f (x 1) (y 2)))",
    X + Q + "(deffunction f (?f) (duplicate ?f («x» 1))) (defrule r ?f <- (p) => (f ?f))",
    X + Q + "(deffunction f () (foreach ?f (find-all-facts ((?g p)) 1) (fact-slot-value ?f «x»)))",
    X + Q + "(deffunction f () (bind ?f (assert (q))) (modify ?f (x 1)))",
    X + Q + "(do-for-all-facts ((?f p)) ?f:«x» (modify ?f («x» 1))) (deftemplate-slot-types p «x»)",
    X + "(deftemplate q (slot zed)) (deffunction f (?f) (modify ?f («x» 1)))",
    '(deffunction «‸f» ()) (funcall "«f»") (deffunction g (?h) (funcall ?h))',
    "(deffunction «‸f» ()) (defrule bad => (oops) («f»)) (defrule worse (a",
    "(defrule «‸r» =>) (defrule «r» (a) => (refresh «r») (assert (r r)))",
    "(defmodule A) (defrule «‸r» => (undefrule «r»)) (defmodule B) (defrule r =>) (matches A::«r»)",
    "(defrule r (not (a ?«‸x»)) (not (b ?zed)) =>)",
    P + "(do-for-fact ((?«‸f» p)) ?«f»:x (retract ?«f»))",
    "(bind ?«‸x» 1) (printout t ?«x»)",
]
REFUSED = [
    ("(deftemplate ‸p)", "a b", "not a valid name"),
    ("(deftemplate ‸p)", "12", "not a valid name"),
    ("(deftemplate ‸p)", "?x", "not a valid name"),
    ("(deftemplate ‸p)", "[a]", "not a valid name"),
    ("(deftemplate ‸p)", "a;b", "not a valid name"),
    ("(deftemplate ‸p)", "", "not a valid name"),
    ("(deftemplate ‸p)", "MAIN::q", "cannot have a module"),
    ("(deftemplate ‸p)", "not", "reserved"),
    ("(deftemplate ‸p) (deffacts d (q 1))", "q", "`q` is taken, at main.clp:1"),
    ("(deftemplate p (slot ‸x) (slot y))", "y", "taken"),
    ("(defrule ‸r =>) (defrule s =>)", "s", "taken"),
    ("(deffunction ‸f ())", "abs", "built-in"),
    ("(deffunction ‸f ())", "defrule", "reserved"),
    ("(deffunction ‸f ()) (defgeneric g)", "g", "is a deffunction"),
    ("(deffunction ‸f ()) (funcall g)", "g", "taken"),
    ("(defmethod ‸+ ((?a STRING) (?b STRING)))", "plus", "overloads"),
    ("(deffunction ‸f ($?a) (python-function f (expand$ ?a)))", "g", "extern"),
    ("(defrule r (a ?‸x) (not (b ?y)) =>)", "y", "taken"),
    ("(deffunction f (?‸x) (loop-for-count (?i 2) (+ ?x 1)))", "i", "taken|something else"),
    ("(deffunction f (?‸x) (foreach ?y (create$) ?x))", "y-index", "something else"),
    (P + "(deffunction f (?‸x) (do-for-fact ((?f p)) ?x))", "f:x", "something else|taken"),
    ("(deffunction f (?‸x) ?x)", "*x*", "not a valid name"),
    ("(defmessage-handler USER m () ?‸self)", "me", "CLIPS gives it"),
    ("(defclass ‸C (is-a USER))", "D", "renaming a class"),
    ("(‸+ 1 2)", "add", "there is no template"),
    ("(deftemplate p (slot ‸x))" + Q + "(deffunction f (?f) (modify ?f (x 1)))", "z", "may be"),
    (P + Q + "(do-for-fact ((?f p q)) ?f:‸x)", "z", "may be that of `MAIN::p` or `MAIN::q`"),
    ("(defmodule A) (defrule ‸r =>) (defmodule B) (defrule r =>) (undefrule r)", "s", "may be"),
    ('(deffunction ‸f ()) (eval "(f)")', "g", "run as code"),
    ('(defglobal ?*‸g* = 1) (build "(deffunction f () ?*g*)")', "h", "run as code"),
    ('(deftemplate ‸p) (assert-string "(q)")', "q", "run as code"),
    ('(deftemplate ‸p) (deffunction f (?s) (assert-string ?s)) (f "(p)")', "q", "is a value"),
    ("(deffunction ‸f ()) (deffacts d (do f)) (defrule r (do ?f) => (funcall ?f))", "g", "value"),
    ("(deffunction ‸do-a ()) (deffunction g (?x) (funcall (sym-cat do- ?x)))", "h", "together"),
    ("(deftemplate ‸p) (deffunction f (?f) (bind ?r (fact-relation ?f)) (eq ?r p))", "q", "value"),
    ("(deftemplate ‸p) (deffunction f (?f) (eq (fact-relation ?f) q))", "q", "taken"),
    ("(deftemplate ‸p) (deffunction f (?file) (load-facts ?file))", "q", "unknown or unreadable"),
    ('(deffunction ‸g ()) (deffunction f () (load "absent.clp"))', "h", "unknown or unreadable"),
    ("(deffunction ‸f ()) (defrule r => (oops (f)))", "g", "form with an error"),
    ("(deffunction ‸f ())\n(defrule r (a) (test (f)))", "g", "form with an error"),
    ('(deffunction ‸f ()) (load "absent.clp")', "g", "unknown or unreadable"),
    ("(defrule r (‸p (x 1)) =>)", "q", "definition is missing"),
    (
        "(deftemplate p (slot ‸x))" + Q + "(deffunction f (?f) (modify ?f (x 1)))"
        "(deffacts d (do f)) (defrule r (do ?h) ?p <- (p) ?q <- (q) => (f ?p) (funcall ?h ?q))",
        "z",
        "may be that of",
    ),
    ("(defrule r (a ?‸x) => (oops ?x))", "y", "has an error"),
]


def renamed(editor, name):
    changes = editor.ask(types.TEXT_DOCUMENT_RENAME, new_name=name).changes
    return editor.edited(editor.document.text, changes[editor.document.uri])


@pytest.mark.parametrize("case", ACCEPTED)
def test_accepted(editor, case):
    editor.open(re.sub("[«»]", "", case))
    assert editor.ask(types.TEXT_DOCUMENT_PREPARE_RENAME).placeholder == case.split("‸")[1][0]
    assert renamed(editor, "zed") == re.sub("«.*?»", "zed", case)


@pytest.mark.parametrize(("text", "name", "reason"), REFUSED)
def test_refused(editor, text, name, reason):
    editor.open(text)
    with pytest.raises(Refusal, match=reason):
        renamed(editor, name)


@pytest.mark.parametrize("typed", ["y", "?y", "$?y", " y "])
def test_a_variable_may_be_typed_with_its_sign(editor, typed):
    editor.open("(defrule r (a ‸$?x) => ?x)")
    assert renamed(editor, typed) == "(defrule r (a $?y) => ?y)"


@pytest.mark.parametrize("typed", ["h", "?*h*", "*h*", "?h"])
def test_a_global_may_be_typed_with_its_signs(editor, typed):
    editor.open("(defglobal ‸?*g* = 1)")
    assert renamed(editor, typed) == "(defglobal ?*h* = 1)"


def test_closed_files_of_code_and_facts_change_too(editor, tmp_path):
    files = {
        "twice.clp": "(defrule r (p (x 1)) =>)",
        "later.clp": "; é😀\r\n(deffacts d (p (x 2)))",
        "data.txt": "(p (x x))\n(q (x 1))",
    }
    for name, text in files.items():
        (tmp_path / name).write_bytes(text.encode())
    editor.open(
        f'(deftemplate p (slot ‸x)) {Q} (load "twice.clp") (load "twice.clp")'
        '(deffunction f () (load "later.clp") (load-facts "data.txt"))'
    )
    changes = editor.ask(types.TEXT_DOCUMENT_RENAME, new_name="zed").changes
    for name, text in files.items():
        edited = editor.edited(text, changes[(tmp_path / name).as_uri()])
        assert edited == text.replace("(p (x", "(p (zed")


def test_a_file_that_another_program_loads_keeps_the_names_which_that_uses(editor, tmp_path):
    (tmp_path / "lib.clp").write_text("(deffunction f ()) (deffunction g ())")
    (tmp_path / "other.clp").write_text('(load "lib.clp") (f)')
    editor.open('(load "lib.clp") (‸g) (f)')
    assert renamed(editor, "h") == '(load "lib.clp") (h) (f)'
    editor.open('(load "lib.clp") (g) (‸f)')
    with pytest.raises(Refusal, match=r"other\.clp may use it too"):
        renamed(editor, "h")


def _firings(constructs):
    """What a run prints, with the number of facts that it leaves."""
    ours = Ours(dialect="6.4")
    steps = ["(seed 3)", "(watch rules)", "(reset)"]
    steps += ["(progn (focus (expand$ (get-defmodule-list))) (run 10))"] * 3
    outcomes = map(ours, [*constructs, *steps, "(printout t (length$ (get-fact-list *)))"])
    return [(one.output, bool(one.error)) for one in outcomes]


def test_random_programs_fire_as_before_after_random_renames(editor):
    tried = accepted = fired = 0
    for seed in range(6):
        chance, constructs = random.Random(seed), random_programs.Generator(seed, "6.4").program()
        text, old_names = "\n".join(constructs), {}
        for kind in ("deftemplate", "slot", "defrule", "deffunction", "defglobal", "variable"):
            index = index_of(editor.workspace, editor.open(text, f"{seed}/main.clp"))
            spans = [one.span for one in index.mentions.by_start.values() if one.kind == kind]
            span, new = chance.choice(spans), f"renamed-{kind}"
            editor.cursor = Positions(text, "utf-16").position(span.start)
            tried += 1
            try:
                text = renamed(editor, new)
            except Refusal:
                continue
            accepted += 1
            old_names[new] = span.text
        before, after = _firings(constructs), _firings(text.split("\n"))
        for new, old in old_names.items():
            assert new in text
            after = [(output.replace(new, old), failed) for output, failed in after]
        assert after == before, seed
        fired += sum(output.count("FIRE") for output, _ in before)
    assert accepted >= 0.75 * tried
    assert fired > 15


def test_wrong_settings_are_the_reason_for_a_refusal(editor):
    (editor.folder / "clipsc.toml").write_text("fils = []")
    editor.open("(deftemplate t‸ (slot s))")
    with pytest.raises(Refusal, match="settings are mended: there is no setting `fils`"):
        editor.ask(types.TEXT_DOCUMENT_RENAME, new_name="u")


def test_a_template_that_two_exercises_need_is_not_renamed_in_only_one(editor):
    for name in "first", "second":
        (editor.folder / f"{name}.clp").write_text("(defrule answer (person (name ?n)) =>)")
    editor.open("(deftemplate person (slot na‸me) (slot age))", "templates.clp")
    with pytest.raises(Refusal, match="may use it too, but is of another program"):
        editor.ask(types.TEXT_DOCUMENT_RENAME, new_name="title")
    editor.open("(deftemplate person (slot name) (slot a‸ge))", "templates.clp")
    assert len(editor.ask(types.TEXT_DOCUMENT_RENAME, new_name="years").changes) == 1
