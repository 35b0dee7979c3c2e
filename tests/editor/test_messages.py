"""Errors and warnings in the editor, and their quick fixes."""

import os

import pytest
from lsprotocol import types

from clipsc.editor.documents import Document
from clipsc.editor.messages import messages_of
from clipsc.editor.positions import Positions

PERSON = "(deftemplate person (slot name) (slot age) (slot mood (allowed-symbols happy grumpy)))\n"


def messages(editor):
    return messages_of(editor.workspace, editor.document)


def fixes(editor):
    everywhere = types.Range(types.Position(0, 0), types.Position(99, 0))
    context = types.CodeActionContext([])
    return editor.ask(types.TEXT_DOCUMENT_CODE_ACTION, range=everywhere, context=context)


def applied(editor, action):
    return editor.edited(editor.document.text, action.edit.changes[editor.document.uri])


def test_a_message_has_its_code_its_hint_and_its_place(editor):
    editor.open(
        f'\ufeff{PERSON}(defrule r (a "😀é\f\u2028") (person (nmae ?)) =>)'.replace("\n", "\r\n")
    )
    (message,) = messages(editor)
    assert (message.code, message.severity) == ("TMPLTDEF1", types.DiagnosticSeverity.Error)
    assert message.message == "template `person` has no slot `nmae`\ndid you mean `name`?"
    assert message.range == types.Range(types.Position(1, 32), types.Position(1, 36))


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 9), ("utf-16", 4), ("utf-32", 3)])
def test_columns_count_the_units_of_the_encoding(encoding, column):
    positions = Positions("a\r\n😀é漢x\rb", encoding)
    assert positions.position(6) == types.Position(1, column)
    assert positions.offset(types.Position(1, column)) == 6
    assert [positions.offset(types.Position(*at)) for at in ((1, 99), (2, 0), (9, 0))] == [7, 8, 9]


def test_a_part_of_a_text_may_be_edited():
    at = types.Range(types.Position(1, 2), types.Position(2, 0))
    change = types.TextDocumentContentChangePartial(at, "X")
    assert (
        Document("untitled:1", "\f\r\n😀a\r\nb", 1, "utf-16").edited([change], 2).text
        == "\f\r\n😀Xb"
    )


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("(defrule r (person (nmae ?)) =>)", "(defrule r (person (name ?)) =>)"),
        ("(deffacts d (person (mood hapy)))", "(deffacts d (person (mood happy)))"),
        ("(defrule r => (prinout t))", "(defrule r => (printout t))"),
        ("(defrlue r (a) =>)", "(defrule r (a) =>)"),
        ("(defrule r (a $?total) => (print $?totl))", "(defrule r (a $?total) => (print $?total))"),
        (
            "(defglobal ?*total* = 1) (deffunction f () ?*totl*)",
            "(defglobal ?*total* = 1) (deffunction f () ?*total*)",
        ),
        (
            "(defglobal ?*n* = 1) (defrule r => (print ?n))",
            "(defglobal ?*n* = 1) (defrule r => (print ?*n*))",
        ),
        ("(deftemplate t (slot s (type STRNG)))", "(deftemplate t (slot s (type STRING)))"),
        ("(defrule r (a) -> (halt))", "(defrule r (a) => (halt))"),
        ("(defrule r (a) (printout t (+ 1 2)))", "(defrule r (a) => (printout t (+ 1 2)))"),
        ("(defrule r (person (age < 18)) =>)", "(defrule r (person (age ?age&:(< ?age 18))) =>)"),
        ("(deffunction f (?a) (?a + 1))", "(deffunction f (?a) (+ ?a 1))"),
        ("(deffunction f (?a) (?a = 1) ?a)", "(deffunction f (?a) (bind ?a 1) ?a)"),
        ("(deffunction f (?a) (if ?a > 1 then\n2))", "(deffunction f (?a) (if (> ?a 1) then\n2))"),
        (
            "(deffunction f (?a) (if ?a (then 1)\n(else 2)))",
            "(deffunction f (?a) (if ?a then 1\nelse 2))",
        ),
        ("(deffunction f (?a) (= ?a yes))", "(deffunction f (?a) (eq ?a yes))"),
        ("(defrule r => (person\n (age 1)))", "(defrule r => (assert (person\n (age 1))))"),
        ("(defrule r => (assert (assert (a 1))))", "(defrule r => (assert (a 1)))"),
        ("(deffacts d (person (name 'Ann Lee')))", '(deffacts d (person (name "Ann Lee")))'),
        ("(defrule r\n  (a\n  => (halt))", "(defrule r\n  (a)\n  => (halt))"),
        ("(defrule r (a ?x) (> ?x 1) =>)", "(defrule r (a ?x) (test (> ?x 1)) =>)"),
        ("(defrule r (salience 5) (a) =>)", "(defrule r (declare (salience 5)) (a) =>)"),
        ("(deffunction f (?a) (bind ?b ?a + 1) ?b)", "(deffunction f (?a) (bind ?b (+ ?a 1)) ?b)"),
        (
            "(deffacts d (colour red)) (defrule r (colur red) =>)",
            "(deffacts d (colour red)) (defrule r (colour red) =>)",
        ),
        (
            '(deffacts d (c "red")) (defrule r (c red) =>)',
            '(deffacts d (c "red")) (defrule r (c "red") =>)',
        ),
        (
            "(defrule r (a ?total) (b ?totla) => (print ?total))",
            "(defrule r (a ?total) (b ?total) => (print ?total))",
        ),
        ("(defrule r (a\xa0b) =>)", "(defrule r (a b) =>)"),
    ],
)
def test_a_definite_hint_is_a_quick_fix(editor, wrong, right):
    editor.open(PERSON + wrong)
    (fix,) = (one for one in fixes(editor) if one.is_preferred)
    assert applied(editor, fix) == PERSON + right
    editor.open(PERSON + right)
    assert messages(editor) == []


def test_a_hint_that_abridges_the_text_is_no_quick_fix(editor):
    editor.open("(deffunction f (?a) (?a + (* 2\n 3)))")
    assert (len(messages(editor)), fixes(editor)) == (1, [])


def test_a_warning_can_be_ignored(editor):
    editor.open("(defrule r\r\n\t(a ?x) (> ?x 1) =>)")
    _, ignore = fixes(editor)
    text = applied(editor, ignore)
    assert text == "(defrule r\r\n\t; clipsc: ignore LINT8\r\n\t(a ?x) (> ?x 1) =>)"
    editor.open(text)
    assert messages(editor) == []


def test_no_comment_is_put_in_a_string(editor):
    editor.open('(defrule r (a ?x "one\ntwo") (> ?x 1) =>)')
    assert [fix.title for fix in fixes(editor)] == ["Write (test (> ?x 1))"]


def test_a_loaded_file_is_read_as_the_editor_has_it(editor):
    editor.open("(deftemplate t (slot a))", "parts.clp")
    main = editor.open('(load "parts.clp") (defrule r (t (a 1)) =>)')
    assert messages(editor) == []
    editor.open("(deftemplate t (slot b))", "parts.clp")
    assert [one.code for one in messages_of(editor.workspace, main)] == ["TMPLTDEF1"]
    editor.workspace.close(editor.document.uri)
    assert messages_of(editor.workspace, main) == []


def test_nothing_is_run_and_no_pipe_is_read(editor, monkeypatch):
    monkeypatch.chdir(editor.folder)
    os.mkfifo("pipe.clp")
    editor.open('(defglobal ?*g* = (system "touch ran")) (open "ran" f "w") (load "pipe.clp")')
    assert any("pipe.clp" in one.message for one in messages(editor))
    assert not os.path.exists("ran")


def test_the_dialect_follows_the_line_that_shows_it(editor):
    old = "(defrule r (a $?x) => (printout t (length ?x)))"
    for text, notes in (old, [0]), ("\n\n" + old, [2]), (old.replace("length", "length$"), []):
        editor.open(text)
        assert [(one.code, one.range.start.line) for one in messages(editor)] == [
            ("DIALECT1", line) for line in notes
        ]
    editor.open(old)
    messages(editor)
    editor.open("(deffunction length (?x) 0)\n" + old)
    messages(editor)
    editor.workspace.forget_presumptions()
    assert messages(editor) == []
