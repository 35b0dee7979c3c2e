"""Stray text, missing and early closers, and pasted characters: one message, in the right line."""

import pytest

from clipsc.building.compilation import Compilation
from clipsc.syntax.source import Source
from clipsc_runtime.language.dialects import MODERN

LATER = '\n(defrule later\n  =>\n  (println "x")\n  (nonesuch))\n'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Lab 3 (it's mine\n1) a 5\" disk\n(see above)", [("STRAY1", 1)]),
        ("(c) The Authors", [("STRAY1", 1)]),
        ("(deffacts f (a)))\n)", [("STRAY1", 1)]),
        ("one\n(reset)\ntwo", [("STRAY1", 1), ("STRAY1", 3)]),
        ("one\n(defrul r =>)", [("STRAY1", 1), ("EXPRNPSR3", 2)]),
        ("(defrule r\n  (a))\n  =>\n  (println 1))", [("STRAY2", 2)]),
        ("(defrule r\n  =>\n  (println 1))\n  (println 2))", [("STRAY2", 3)]),
        ("(defrule r\n  (a ?x\n  (b ?x)\n  =>\n  (println 1))", [("PRNTUTIL2", 2)]),
        ("(defrule r (a ?x =>\n  (println 1))", [("PRNTUTIL2", 1)]),
        ("(defrule r\n  =>\n  (println (+ 1 2)\n  (println 1))", [("PRNTUTIL2", 3)]),
        ("(defrule r\n  =>\n  (println 1)\n\n(reset)\n(run)", [("PRNTUTIL2", 3)]),
        ("(deftemplate t\n  (slot a\n  (slot b))\n(deffacts f (t (b 1)))", [("PRNTUTIL2", 2)]),
        ("(deffunction f ()\n  (+ 1 2)\n(defrule r => (f)))", [("PRNTUTIL2", 2), ("STRAY1", 3)]),
        ('(deffunction f ()\n  (print "a)\n  (print "b"))\n(defrule r => (f))', [("SCANNER1", 2)]),
        ('(defrule r =>\n  (print "a\n  b")\n  (print "c))', [("SCANNER1", 4)]),
        ('(defrule r => (build "\n(defrule s =>)"))', []),
        ("(deffacts f\n(defrule a))", []),
        ("(defrule r => (println “a b”))", [("ENCODING4", 1)]),
        ("(deffacts f (a\xa0b)\n  (c –1))", [("ENCODING4", 1), ("ENCODING4", 2)]),
        ('(deffacts f (ім’я "“a” – b")) ; “c”', []),
        (
            "(deffacts f (a 9223372036854775808)\n  (b -9223372036854775809))",
            [("SCANNER1", 1), ("SCANNER1", 2)],
        ),
        ("(deffacts f (a +09223372036854775807 -9223372036854775808 1e99))", []),
        ('(deffacts f (a "99999999999999999999")) ; 99999999999999999999', []),
        ("Student 99999999999999999999", [("STRAY1", 1)]),
    ],
)
def test_one_message_and_the_rest_is_still_checked(text, expected):
    compilation = Compilation(["t.clp"], MODERN, lambda name: Source(name, text + LATER))
    found = [(one.code, one.span.place.line) for one in compilation.diagnostics]
    found.remove(("EXPRNPSR3", text.count("\n") + 5))
    assert found == expected
