"""Every mistake of a program gets one message, with a note that helps."""

import subprocess
import sys

import pytest

from clipsc.semantics.constructs import check
from clipsc.semantics.stand_ins import declare_stand_ins
from clipsc.syntax.forms import split
from clipsc.syntax.parser import parse
from clipsc.syntax.source import CompileError, Source
from clipsc_runtime.engine.engine import Engine

PRELUDE = """(deftemplate boat (slot name (type STRING)) (slot crew (type INTEGER) (range 1 9))
  (slot rig (allowed-values sloop ketch)) (multislot flags (type SYMBOL)))
(deftemplate berth (slot number (default ?NONE)))
(defglobal ?*depth* = 3)
"""


def errors(text):
    catalog, found = Engine().catalog, []
    for raw in split(Source("port.clp", text if "defmodule" in text else PRELUDE + text)):
        try:
            for definition in check(catalog, parse(raw, catalog.dialect)):
                definition.declare(catalog)
        except CompileError as problem:
            found += problem.diagnostics
            declare_stand_ins(catalog, raw)
    return found


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("(defrule r => (prinout t 1))", "did you mean `printout`?"),
        ("(deffunction total () (totl))", "did you mean `total`?"),
        ("(defrule r (baot (crew ?c)) (test (> ?c 1)) => (+ ?c 1))", "did you mean `boat`?"),
        ("(deffacts d (baot (crew 1)))", "did you mean `boat`?"),
        ("(defrule r => (do-for-fact ((?b baot)) TRUE ?b))", "did you mean `boat`?"),
        ("(defrule r (boat (crw ?c)) => (+ ?c 1))", "did you mean `crew`?"),
        ("(deffacts d (berth (numbr 1)))", "did you mean `number`?"),
        ("(deffacts d (berth (number 1) (x 1)))", "it has `number`"),
        ("(defrule r (a ?size) => (+ ?szie ?szie))", "did you mean `?size`?"),
        ("(defrule r (a ?size) (test (> ?szie 1)) => ?szie)", "did you mean `?size`?"),
        ("(defrule r => ?*dept*)", "did you mean `?*depth*`?"),
        ("(defrule r => ?depth)", "the global variable `?*depth*`"),
        ("(defrule r (boat (rig slop)) =>)", "did you mean `sloop`?"),
        ('(deffacts d (boat (rig "ketch")))', "did you mean `ketch`?"),
        ("(deftemplate t (slot a (type integer)))", "did you mean `INTEGER`?"),
        ("(deftemplate t (slot a (defualt 1)))", "did you mean `default`?"),
        ("(defmodule DOCK) (defrule DOKC::r =>)", "did you mean `DOCK`?"),
        ("(defmodule A) (deffunction f ()) (defmodule B) (defrule r => (f))", "not exported"),
        ("(defrule r (not (a ?x)) => ?x)", "port.clp:5:20, but only inside"),
        ("(defrule r (exists (a ?x)) (test (> ?x 1)) =>)", "but only inside"),
        ("(defrule r (or (a) (b ?x)) => ?x)", "not in every branch"),
        ("(deffunction f () (foreach ?x (create$) 1) ?x)", "only inside its foreach"),
        ("(defrule r (boat (name ?n) (crew ?n)) (test (> ?n 1)) => (+ ?n 1))", "a string"),
    ],
)
def test_one_mistake_gets_one_message_with_a_note(text, note):
    [only] = errors(text)
    assert note in "\n".join(only.notes)


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("(defrule r (boat (x 1) (crew 0) (rig yawl)) (test (> ?u 1)) => (f) ?v)",
         ["x", "0", "yawl", "?u", "f", "?v"]),
        ("(deffacts d (boat (x 1) (y 2) (flags 3 4)))", ["x", "y", "3", "4"]),
        ("(deffunction h () (+ (f) ?x a b))", ["f", "?x", "a", "b"]),
        ("(defrule r (boat (rig yawl|cutter)) =>)", ["yawl", "cutter"]),
        ("(defglobal ?*a* = (f) ?*b* = ?*a* ?*c* = (g)) (defrule r => ?*a* ?*c*)", ["f", "g"]),
        ("(deftemplate t (slot a (type X)) (slot b)) (defrule r (t (b ?b)) => (assert (t (a ?b))))",
         ["X"]),
        ("(deffunction f (?a) (g)) (defrule r => (f 1))", ["g"]),
        ("(defmodule A (export ?ALL)) (deffunction f ()) (defmodule B (import A ?ALL) (x))"
         "(defrule B::r => (f))", ["(x)"]),
    ],
)  # fmt: skip
def test_each_mistake_is_found_once(text, places):
    assert [one.span.text for one in errors(text)] == places


def test_without_static_checking_bad_arguments_fail_only_when_they_are_run(tmp_path):
    (tmp_path / "lax.clp").write_text(
        "(set-static-constraint-checking FALSE) (deftemplate t (slot a (type INTEGER)))"
        "(defrule unused (never) => (+ 1) (assert (t (a x))))"
        "(defrule used => (printout t before crlf) (+ a 1) (printout t after crlf))"
    )
    command = [sys.executable, "-m", "clipsc", "run", "lax.clp", "--dialect", "6.3"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.stdout, done.returncode) == ("before\n", 1)
    assert "ARGACCES2" in done.stderr
