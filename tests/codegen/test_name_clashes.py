"""A program may use any name that the generated code uses for something of its own."""

import ast

import pytest
from oracle.engines import Ours, Real, commands

from clipsc.building.compilation import Compilation
from clipsc.syntax.source import Source
from clipsc_runtime.language.dialects import MODERN

# `SEEN` lists the variables or the globals under test, in each kind of code that is generated.
WORK = """
(make-instance (sym-cat a) of A (x (+ 1 1))) (send [a] get-x) (any-instancep ((?i A)) TRUE)
(get-current-module) (assert (b (create$ 1.0 [a]) (+ 1 1))) (do-for-fact ((?f b)) TRUE)
(switch (twice 1) (case 2 then (foreach ?e (create$ 1 2) ?e))) (try (twice 1))
(println (create$ SEEN 1.0 (create$ [a] 2.0)))
"""
PROGRAM = """
(defglobal GLOBALS)
(defclass A (is-a USER) (slot x) (multislot y (default-dynamic (create$ 1.0 ALWAYS))))
(deftemplate t (slot x) (multislot y (default-dynamic (create$ 1.0 ALWAYS))))
(deffunction twice (?n) (* 2 ?n))
(deffunction f (BOUND) WORK)
(defmethod g ($?all) 1)
(defmethod g (BOUND) (call-next-method) WORK)
(defclass B (is-a A) (slot z))
(defmessage-handler B m (BOUND) (bind ?self:z ?self:z) WORK)
(defrule r
  ?row <- (row BOUND $?rest&:(CHECKED))
  (t (x ?x&:(CHECKED)) (y $? ? $?))
  (not (t (x ?y&:(not (CHECKED)))))
  (test (CHECKED))
  (exists (t (x ?x)) (row $?) (test (CHECKED)))
  (or (object (is-a B) (x ?z&:(CHECKED))) (never))
  => (retract ?row) WORK)
"""
STEPS = """
(make-instance b of B)
(f NUMBERS)
(g NUMBERS)
(send [b] m NUMBERS)
(assert (t (x 1)) (row NUMBERS))
(run)
(facts)
"""


def filled(text, names, as_globals):
    variables = " ".join(f"?{name}" for name in names)
    globals_ = " ".join(f"?*{name}*" for name in names)
    numbers = " ".join(map(str, range(len(names))))
    values = " ".join(f"?*{name}* = {number}" for number, name in enumerate(names))
    for word, meaning in {
        "WORK": WORK,
        "CHECKED": f"eq (create$ SEEN 1.0) (create$ {numbers} (float 1))",
        "SEEN": globals_ if as_globals else variables,
        "ALWAYS": globals_ * as_globals,
        "GLOBALS": values * as_globals,
        "BOUND": "?one" if as_globals else variables,
        "NUMBERS": "1" if as_globals else numbers,
    }.items():
        text = text.replace(word, meaning)
    return text


def generated_names():
    source = Source("p.clp", filled(PROGRAM, ["plain"], as_globals=False))
    compilation = Compilation([source.name], MODERN, lambda _: source)
    assert not compilation.failed, "".join(map(str, compilation.diagnostics))
    nodes = list(ast.walk(ast.parse(compilation.module().text())))
    found = {getattr(node, field, None) for node in nodes for field in ("id", "arg", "name")}
    taken = {"self", "one", "row", "rest", "x", "y", "z", "i", "f", "e"}  # by the program itself
    return sorted(name for name in found - taken if name and name[0].isalpha())


@pytest.mark.parametrize("as_globals", [False, True])
def test_the_names_of_generated_code_are_free(as_globals):
    names = generated_names()
    assert {"constant", "instances", "home", "entry", "Field"} <= set(names)
    real, ours = Real(), Ours()
    for command in commands(filled(PROGRAM + STEPS, names, as_globals)):
        wanted = real(command)
        assert wanted.error is None
        assert ours(command) == wanted, command[:30]
