"""Definition, references and highlights. `«»` marks the names that are to be found."""

import re

import pytest
from lsprotocol import types

from clipsc.editor.positions import Positions

SAME = [
    "(deftemplate «p» (slot p)) (defrule p («‸p» (p p))"
    " => (assert («p»)) (any-factp ((?f «p»)) 1))",
    "(deffacts d («a» 1)) (defrule r («a» ?) => (assert («a‸» a)))",
    "(deftemplate p (slot «x»)) (deftemplate q (slot x)) (defrule r ?f <- (p («x» 1)) (q (x 1))"
    " => (modify ?f («‸x» 2)) (do-for-fact ((?g p) (?h q)) (eq ?g:«x» ?h:x)))",
    "(deffunction «f» () («f»)) (deffunction g () (MAIN::«‸f») (funcall «f») (sort «f» 1))",
    "(defgeneric «g») (defmethod «g» (?x) 1) (defrule r => («‸g» 1))",
    "(defglobal ?*«g»* = 1) (defrule r (declare (salience ?*«g»*)) => (bind ?*«‸g»* 2))",
    "(defrule «r» =>) (deffacts r) (watch rules «‸r») (undefrule MAIN::«r»)",
    "(deffacts «‸d») (undeffacts «d»)",
    "(defmodule «A» (export ?ALL)) (defmodule B (import «‸A» ?ALL))"
    " (defrule «A»::r => (focus «A»))",
    "(defclass «C» (is-a USER)) (defclass D (is-a «‸C»)) (defmessage-handler «C» m ())"
    " (defmethod g ((?x «C»))) (defrule r (object (is-a «C»)) => (make-instance of «C»))",
    "(defmessage-handler USER «m» ()) (defmessage-handler USER «m» after ()) (send [a] «‸m»)",
    "(defclass C (is-a USER) (slot «s»)) (defmessage-handler C m () ?self:«‸s»)"
    " (definstances i (of C («s» 1))) (defrule r (object («s» 1)) =>)",
    "(defrule r (a $?«x») (b $?«‸x») => (bind ?«x» 1) (foreach ?x ?«x» ?x)) (defrule s (a ?x) =>)",
    "(defrule r (not (a ?«x»&:(> ?«‸x» 1))) (not (b ?x)) (c ?x) => ?x)",
    "(defrule r (a ?«x») (not (b ?«‸x»)) (forall (c ?y) (d ?y ?«x»)) =>)",
    "(defrule r (forall (c ?«‸y») (d ?«y»)) (exists (e ?y)) =>)",
    "(defrule r (or (a ?«x») (b ?«‸x»)) => ?«x»)",
    "(deffunction f (?i) (loop-for-count (?«i» ?i) (+ ?«‸i» 1)) ?i)",
    "(deffunction f () (progn$ (?«‸x» (create$)) ?«x»-index ?«x»))",
    "(defmethod g ((?«a» (> ?«a» 1)) ?b) ?«‸a»)",
    "(deftemplate «p» (slot x)) (defrule bad («p» (y 1)) => (oops) (assert («‸p»))) (defrule (",
]


def marked(text, found):
    positions = Positions(text, "utf-16")
    ranges = sorted({(positions.offset(one.start), positions.offset(one.end)) for one in found})
    for start, end in reversed(ranges):
        text = f"{text[:start]}«{text[start:end]}»{text[end:]}"
    return text


@pytest.mark.parametrize("case", SAME)
def test_what_means_the_same(editor, case):
    text, wanted = editor.open(re.sub("[«»]", "", case)).text, case.replace("‸", "")
    found = editor.ask(types.TEXT_DOCUMENT_REFERENCES, context=types.ReferenceContext(True))
    assert marked(text, [one.range for one in found]) == wanted
    lit = editor.ask(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
    assert marked(text, [one.range for one in lit]) == wanted
    first = editor.ask(types.TEXT_DOCUMENT_DEFINITION)[0]
    assert first.range.start.character == wanted.index("«")


def test_a_definition_in_a_closed_file(editor, tmp_path):
    (tmp_path / "lib.clp").write_bytes('; a\r\n"😀" (deffunction f ())'.encode())
    editor.open('(load "lib.clp") (‸f)')
    (found,) = editor.ask(types.TEXT_DOCUMENT_DEFINITION)
    assert (found.uri, str(found.range)) == ((tmp_path / "lib.clp").as_uri(), "1:18-1:19")
    uses = editor.ask(types.TEXT_DOCUMENT_REFERENCES, context=types.ReferenceContext(False))
    assert [one.uri for one in uses] == [editor.document.uri]


def test_an_accessor_leads_to_its_slot(editor):
    editor.open("(defclass C (is-a USER)\n(slot s)) (send [a] ‸get-s)")
    assert [str(one.range) for one in editor.ask(types.TEXT_DOCUMENT_DEFINITION)] == ["1:6-1:7"]


def test_a_slot_of_an_unknown_fact_leads_to_each_that_it_may_be(editor):
    editor.open(
        "(deftemplate p (slot x))\n(deftemplate q (slot x)) (deffunction f (?f) (modify ?f (‸x 1)))"
    )
    assert [one.range.start.line for one in editor.ask(types.TEXT_DOCUMENT_DEFINITION)] == [0, 1]
