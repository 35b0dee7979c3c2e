"""A function that is called by a computed name changes no later decision."""

from types import ModuleType

import pytest

from clipsc.building.program import compile_program
from clipsc_runtime.program import Program

RULES = """
(deftemplate by (slot order (type SYMBOL)) (multislot items (type SYMBOL)) (slot watch))
(defrule hello => (println hi))
(defrule arrange (by (order ?order) (items $?items)) => {})
"""
WATCHING = {"by": [{"order": "watch", "items": ["rules", "hello"]}]}


def built(folder, action):
    (folder / "p.clp").write_text(RULES.format(action))
    module = ModuleType("rules")
    exec(compile_program([str(folder / "p.clp")]).module().text(), vars(module))
    return module


@pytest.mark.parametrize(
    "action",
    [
        "(sort ?order ?items)",
        "(sort (sym-cat ?order) ?items)",
        "(sort (expand$ (create$ ?order ?items)))",
        "(sort watch ?items)",
        "(sort funcall ?order rules)",
        "(funcall ?order rules)",
    ],
)
def test_a_watch_does_not_last(tmp_path, action):
    rules = built(tmp_path, action)
    assert "FIRE" in rules.decide(WATCHING).output
    assert rules.decide({}).output == "hi\n"


def test_sorting_by_a_harmless_function_keeps_the_engine(tmp_path, monkeypatch):
    loads, load = [], Program.load
    monkeypatch.setattr(Program, "load", lambda *given: loads.append(load(*given)))
    rules = built(tmp_path, "(println (sort > 2 1))")
    outputs = {rules.decide(WATCHING).output for _ in range(3)}
    assert (outputs, len(loads)) == ({"(1 2)\nhi\n"}, 1)


@pytest.mark.parametrize(
    ("text", "may_last"),
    [
        ("(deftemplate watch (slot seed)) (defrule r (watch (seed 1)) => (gensym))", False),
        ("(watch rules) (defrule r =>)", False),
        ("(defrule r (declare (salience (progn (watch rules) 1))) =>)", True),
        ("(defglobal ?*g* = (set-strategy breadth))", True),
        ("(deftemplate t (slot s (default-dynamic (set-strategy breadth))))", True),
        ("(defmethod sort ((?x STRING)))", True),
    ],
)
def test_only_the_calls_of_constructs_count(tmp_path, text, may_last):
    (tmp_path / "p.clp").write_text(text)
    assert compile_program([str(tmp_path / "p.clp")]).module().program().may_last is may_last
