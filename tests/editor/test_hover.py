"""Hover and signature help."""

import pytest
from lsprotocol import types

from clipsc.editor.markup import Markup

PROGRAM = """\
(deftemplate car "A *fast* <b>one</b> ```" (slot colour (type SYMBOL) (default red)))
(defglobal ?*a* = 1 ?*limit* = (+ 1 2))
(deffunction add "Sums." (?x $?more) (+ ?x 1))
(defmethod join ((?a STRING)) ?a)
(defmethod join ((?a STRING) ?b) ?a)
(defclass BOX (is-a USER) (slot size))
(defmessage-handler BOX pack "Packs." (?thing ?count))
"""


def hovered(editor, text):
    editor.open(PROGRAM + text)
    found = editor.ask(types.TEXT_DOCUMENT_HOVER)
    return found and found.contents.value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(defrule r (‸car", "deftemplate, from main.clp:1"),
        ("(defrule r (car (col‸our", "(slot colour (type SYMBOL) (default red))\n\nslot of car"),
        ("(find-fact ((?c car)) ?c:col‸our)", "(slot colour"),
        ("(+ ?*li‸mit* 1)", "?*limit* = (+ 1 2)\n\ndefglobal, from main.clp:2"),
        ("(add‸ 1)", '(deffunction add "Sums." (?x $?more) ...)\n\ndeffunction, from main.clp:3'),
        ("(jo‸in 1)", "(defmethod join ((?a STRING) ?b) ...)"),
        ("(send [b] pa‸ck)", "...)\n\ndefmessage-handler of BOX"),
        ("(send [b] get-si‸ze)", "(slot size)"),
        ("(make-instance of B‸OX)", "(defclass BOX"),
        ("(str-len‸gth a)", "-> integer"),
        ("(defrule r (n‸ot (a)) =>)", "(not CONDITION)"),
        ("(defrule r (test (n‸ot a)) =>)", "-> boolean"),
        ("(deff‸acts d)", "(deffacts NAME"),
        ("(deftemplate t (slot s (ra‸nge 1 2)))", "(range LOW HIGH)"),
    ],
)
def test_hover_tells_what_a_name_is(editor, text, expected):
    assert expected in hovered(editor, text)


@pytest.mark.parametrize("text", ['(f "a‸dd")', "; (a‸dd)", "(assert (x a‸dd))", "(unkn‸own)"])
def test_other_words_have_no_hover(editor, text):
    assert hovered(editor, text) is None


def test_a_comment_stays_text_in_markdown(editor):
    editor.workspace.capabilities.text_document = types.TextDocumentClientCapabilities(
        hover=types.HoverClientCapabilities(content_format=[types.MarkupKind.Markdown])
    )
    shown = hovered(editor, "(assert (c‸ar))")
    assert shown.startswith("````clips\n(deftemplate car")
    assert "deftemplate, from main.clp:" in shown
    for comment, escaped in [
        ("A *fast* <b>one</b> ```", r"A \*fast\* \<b\>one\</b\> \`\`\`"),
        ("# a - b", r"\# a - b"),
        ("1. http://a.b", r"1\. http\://a.b"),
    ]:
        markup = Markup(editor.workspace, "hover.content_format")
        markup.text(comment)
        assert markup.content().value == escaped


@pytest.mark.parametrize(
    ("text", "label", "parameter"),
    [
        ("(add ‸", "(add ?x $?more)", "?x"),
        ("(add 1‸", "(add ?x $?more)", "?x"),
        ("(add (+ 1 2) 2 3 ‸", "(add ?x $?more)", "$?more"),
        ('(join "a" ‸', "(join (?a STRING) ?b)", "?b"),
        ("(send [b] pack 1 ‸", "(send BOX pack ?thing ?count)", "?count"),
        ("(add (nth$ 1 ‸", "(nth$ integer multifield)", "multifield"),
        ("(if a then b c ‸", "(if TEST then", "ACTION..."),
        ("(if a then b else ‸", "(if TEST then", "ACTION...]"),
        ("(make-instance of ‸", "(make-instance [NAME] of", "CLASS"),
        ("(modify ?f (colour ‸", "(modify FACT", "(SLOT VALUE...)..."),
    ],
)
def test_a_signature_has_its_active_parameter(editor, text, label, parameter):
    editor.open(f"{PROGRAM}(defrule r => {text}\n(defrule later =>)")
    found = editor.ask(types.TEXT_DOCUMENT_SIGNATURE_HELP)
    signature = found.signatures[found.active_signature]
    assert signature.label.startswith(label)
    assert signature.parameters[found.active_parameter].label == parameter


def test_a_pattern_has_no_signature(editor):
    editor.open(PROGRAM + "(defrule r (add ‸")
    assert editor.ask(types.TEXT_DOCUMENT_SIGNATURE_HELP) is None
