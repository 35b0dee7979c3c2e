"""Completion offers what fits at the cursor, in whole and in unclosed forms."""

import pytest
from lsprotocol import types

from clipsc.editor import workspace

PROGRAM = """\
(deftemplate car (slot make) (slot colour (allowed-symbols red green)) (multislot parts))
(deftemplate road (slot length))
(defglobal ?*limit* = 3)
(deffunction twice (?x) (* 2 ?x))
(defclass BOX (is-a USER) (slot size (allowed-values 1 "two")) (slot id (access read-only)))
(defclass CRATE (is-a BOX) (slot wood))
(defclass CAT (is-a USER))
(defmessage-handler BOX pack (?thing))
(defmessage-handler CAT purr ())
(deffacts start (day monday))
"""
LATER = '\n(defrule later "comment" (road (length ?far)) => (printout t "far" crlf))\n'


def items(editor, text):
    editor.open(text)
    return editor.ask(types.TEXT_DOCUMENT_COMPLETION).items


def labels(editor, text):
    return {item.label for item in items(editor, text)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(defrule r (car (‸", "make colour parts"),
        ("(defrule r (car (make a) (‸) (parts b)) =>)", "colour"),
        ("(defrule r (car (make a) (c‸ (parts b)) =>)", "colour"),
        ("(defrule r (not (and (car (ma‸ke a)", "make colour parts"),
        ("(defrule r => (assert (‸", "car road day"),
        ("(deffacts d (‸", "car road day"),
        ("(deffacts d (road (‸", "length"),
        ("(defrule r ?f <- (road) => (modify ?f (‸", "length"),
        ("(deffunction f () (bind ?f (assert (road))) (duplicate ?f (‸", "length"),
        ("(deffunction f (?f) (modify ?f (make a) (‸", "colour parts length"),
        ("(deffunction f () (find-fact ((?f ‸", "car road day"),
        ("(deffunction f () (find-fact ((?f road)) (> ?f:‸", "?f:length"),
        ("(defrule r ?f <- (road) => (println ?f:l‸", ""),
        ("(defmessage-handler CRATE m () ?self:‸", "?self:wood ?self:size ?self:id"),
        ("(defrule r (object (is-a BOX) (‸", "size id name"),
        ("(make-instance a of CRATE (id 1) (‸", "wood size"),
        ("(definstances i (a of BOX (size ‸", '1 "two" ?*limit*'),
        ("(make-instance a of ‸", "BOX CRATE CAT"),
        ("(defrule r (car (colour red|‸", "red green ?*limit*"),
        ("(deftemplate t (slot s (allowed-symbols a) (default ‸", "a ?NONE ?DERIVE ?*limit*"),
        ("(defrule r (a ?x) (not (b ?y)) (c $?z ?‸) (d ?w) =>)", "?x ?z ?*limit*"),
        ("(defrule r (a ?x) (not (and (b ?y) (test (> ?‸", "?x ?y ?*limit*"),
        ("(defrule r (or (a ?x) (b ?y ?‸", "?y ?*limit*"),
        ("(defrule r (a $?x) => (println $‸", "$?x $?*limit*"),
        ("(deffunction f (?a $?b) (bind ?c 1) (bind ?d ?‸) (bind ?e 1))", "?a ?b ?c ?*limit*"),
        ("(deffunction f () (loop-for-count (?i 3)) (foreach ?e (g) ?‸", "?e ?e-index ?*limit*"),
        ("(deffunction f () (progn$ (?e (g ?‸", "?*limit*"),
        ("(defmethod m ((?a INTEGER) ?b) (+ ?*‸", "?a ?b ?*limit*"),
        ("(defmodule B) (defrule r => (focus ‸", "MAIN B"),
        ("(deftemplate t (‸", "slot multislot"),
        ("(defclass C (is-a USER) (slot s (storage ‸", "local shared"),
        ("(defrule r (declare (salience 1) (‸", "auto-focus"),
        ('(defrule r => (printout t "a (‸', ""),
        ('(defrule r => (printout t "a ‸ b"))', ""),
        ("(defrule r ; (‸", ""),
        ("; def‸", ""),
    ],
)
def test_exactly_these_fit(editor, text, expected):
    assert labels(editor, PROGRAM + text + LATER) == set(expected.split())


@pytest.mark.parametrize(
    ("text", "present", "absent"),
    [
        ("(def‸", "defrule defmessage-handler", "car"),
        ("def‸", "defrule", "twice"),
        ("(defrule r (‸", "car day not test declare", "twice printout"),
        ("(defrule r ?f <- (‸", "car object", "not"),
        ("(defrule r (car (make ?m&:(‸", "twice >", "car make"),
        ("(defrule r (a) => (‸", "twice printout if", "car defrule"),
        ("(defrule r => (assert (day (‸", "twice", "car"),
        ("(deffunction f (?x) (send ?x ‸", "pack purr get-wood print", "twice"),
        ("(defmethod f ((?x CRATE)) (send ?x ‸", "pack get-id put-size delete", "purr put-id"),
        ("(defrule r ?c <- (object (is-a CAT)) => (send ?c p‸", "purr", "pack"),
        ("(deftemplate t (slot s (type SYMBOL) (‸", "default range", "type access cardinality"),
        ("(defclass C (is-a ‸", "BOX USER", "car"),
        ('(deffunction f () (build "\n(defrule x =>)") (‸', "twice", "defrule"),
    ],
)
def test_these_fit_and_those_do_not(editor, text, present, absent):
    found = labels(editor, PROGRAM + text + LATER)
    assert set(present.split()) <= found
    assert not set(absent.split()) & found


def test_a_module_sees_only_what_it_imports(editor):
    text = """(defmodule A (export deftemplate shown hidden))
    (deftemplate shown) (deftemplate hidden)
    (deftemplate kept) (defmodule B (import A deftemplate shown)) (deftemplate own)
    (deftemplate A::late) (deffacts B::d (‸"""
    assert labels(editor, text) == {"shown", "own"}


def test_a_loaded_file_gives_its_names(editor):
    (editor.folder / "cars.clp").write_text(PROGRAM)
    assert labels(editor, '(load "cars.clp")\n(deffacts d (road (‸') == {"length"}


def test_a_new_template_is_known_without_a_check(editor, monkeypatch):
    editor.workspace.analysis(editor.open(PROGRAM))
    monkeypatch.setattr(workspace, "compile_from", None)
    text = "(deftemplate new (slot a) (slot b)\n(defrule r (new (‸"
    assert labels(editor, PROGRAM + text) == {"a", "b"}


@pytest.mark.parametrize(
    ("typed", "label"), [("?*li‸", "?*limit*"), ("?a-‸x", "?a-b"), ("$?‸", "$?a-b")]
)
def test_the_edit_replaces_the_whole_word(editor, typed, label):
    text = PROGRAM.replace("\n", "\r\n") + '(deffunction f (?a-b) (g "😀" {}))'
    (item,) = (one for one in items(editor, text.format(typed)) if one.label == label)
    assert editor.edited(editor.document.text, [item.text_edit]) == text.format(label)


def test_snippets_are_only_for_a_client_that_takes_them(editor):
    def inserted(text):
        return next(
            one for one in items(editor, text) if one.label == "deffacts"
        ).text_edit.new_text

    assert inserted("(def‸)") == "deffacts"
    item = types.ClientCompletionItemOptions(snippet_support=True)
    editor.workspace.capabilities.text_document = types.TextDocumentClientCapabilities(
        completion=types.CompletionClientCapabilities(completion_item=item)
    )
    assert inserted("(def‸)") == "deffacts ${1:name}\n\t$0"
    assert inserted("def‸") == "(deffacts ${1:name}\n\t$0)"
    assert inserted("(def‸ old (a))") == "deffacts"


def test_a_long_list_is_cut_to_what_is_typed(editor):
    text = "".join(f"(deffunction f{n} ())\n" for n in range(700))
    assert labels(editor, text + "(f699‸") == {"f699"}
    assert editor.ask(types.TEXT_DOCUMENT_COMPLETION).is_incomplete
