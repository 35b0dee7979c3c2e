"""The grammar, and the spans in its trees."""

import pytest

from clipsc.syntax import nodes
from clipsc.syntax.forms import split
from clipsc.syntax.parser import parse
from clipsc.syntax.source import CompileError, Source


def tree(text):
    return parse(next(split(Source("t.clp", text))))


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ('(defgeneric area "c")', nodes.Defgeneric),
        ('(defmethod area 2 "c" (?a (?b NUMBER (> ?b 0)) ($?c SYMBOL)) ?a)', nodes.Defmethod),
        (
            "(defclass A (is-a USER B) (role concrete) (slot x (default ?NONE) (access read-only))"
            " (single-slot y) (multislot z) (message-handler show around))",
            nodes.Defclass,
        ),
        ('(defmessage-handler A show around "c" (?x $?y) ?self:x)', nodes.DefmessageHandler),
        ('(definstances some active "c" ([a] of A (x 1)) (of A))', nodes.Definstances),
        ("(defrule r ?o <- (object (is-a A|B) (name ?n) (x ~1)) =>)", nodes.Defrule),
    ],
)
def test_cool_and_generics_parse(text, kind):
    assert type(tree(text)) is kind


def test_no_word_is_reserved():
    rule = tree("(defrule defrule (slot test => <- not) => (print : = => declare))")
    assert rule.name.text == "defrule"
    assert [one.span.text for one in rule.conditions[0].constraints] == ["test", "=>", "<-", "not"]
    assert [item.value for item in rule.actions[0].arguments] == [":", "=", "=>", "declare"]


def test_spans_count_characters():
    rule = tree("(defrule día\n  (ім'я ?x&~a) =>)")
    assert tuple(rule.conditions[0].constraints[0].terms[1].span.place)[:3] == ("t.clp", 2, 12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(deftemplate t (slt x))", "t.clp:1:17: error[PRNTUTIL2]: expected `slot` or `multislot`"),
        ("(defglobal ?*x* 3)", "t.clp:1:17: error[PRNTUTIL2]: expected `=` and a value"),
        ("(defrule r ?f (a) =>)", "t.clp:1:15: error[PRNTUTIL2]: expected `<-` and a pattern"),
        ("(" * 1001, "t.clp:1:1001: error[LIMIT3]"),
    ],
)
def test_syntax_errors(text, message):
    with pytest.raises(CompileError) as raised:
        tree(text)
    assert str(raised.value).startswith(message)
