"""Reading the loaded files again."""

from pathlib import Path

import pytest

from clipsc import live
from clipsc.building.program import compile_program
from clipsc.codegen.running import unpack
from clipsc.live.reloading import reload
from clipsc_runtime.engine.engine import Engine

PROGRAM = """
(defmodule MAIN (export ?ALL))
(defglobal ?*step* = 1)
(deffunction next (?n) (+ ?n ?*step*))
(defmethod twice ((?n NUMBER)) (* 2 ?n))
(deftemplate pet (slot name) (slot age (default (next 0))))
(defclass BOX (is-a USER) (slot size))
(defmessage-handler BOX hello () 1)
(deffacts pets (pet (name rex)))
(defrule one (pet (name ?n)) => (println one " " ?n))
(defrule two (pet (age ?n)) => (println two " " (twice ?n)))
(defmodule OTHER (import MAIN ?ALL))
(defrule three (pet) =>)
"""


@pytest.fixture
def env(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.clp").write_text(PROGRAM)
    env = Engine()
    assert live.load(env, "a.clp")
    env.reset()
    return env


def value(env, text):
    found, succeeded = live.evaluate(env, text)
    assert succeeded
    return found


def edit(old, new):
    assert old in Path("a.clp").read_text()
    Path("a.clp").write_text(Path("a.clp").read_text().replace(old, new))


def test_deleted_constructs_go_and_a_changed_template_keeps_its_facts(env, capsys):
    live.build(env, "(defrule typed (pet (name ?n)) => (println typed))")
    value(env, "(bind ?box (instance-address (make-instance b of BOX (size 3))))")
    edit("(slot name)", "(slot kind (default dog)) (slot name)")
    edit("(defrule one", ";")
    edit("(defmessage-handler", ";")
    edit("(* 2", "(* 20")
    assert reload(env)
    assert value(env, "(get-defrule-list *)") == ("MAIN::two", "MAIN::typed", "OTHER::three")
    assert value(env, "(fact-slot-value 1 kind)") == "dog"
    assert value(env, "(send ?box get-size)") == 3
    assert value(env, "(message-handler-existp BOX hello)") == "FALSE"
    env.runner.run()
    said = capsys.readouterr()
    assert (sorted(said.out.splitlines()), said.err) == (["two 20", "typed"], "")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(defrule two", "(defrul two"),
        ("(slot name)", "(slot title)"),
        ("(defmethod", ";"),
        ('" " ?n))', '" " ?n)'),
    ],
)
def test_an_error_loses_nothing(env, capsys, old, new):
    edit(old, new)
    assert not reload(env)
    assert "a.clp:" in capsys.readouterr().err
    env.runner.run()
    assert sorted(capsys.readouterr().out.splitlines()) == ["one rex", "two 2"]
    Path("a.clp").write_text(PROGRAM)
    assert reload(env)


def test_a_reload_fires_as_a_fresh_load_does(env, capsys):
    edit("(defrule one", "(defrule zero (pet) => (println zero))\n(defrule one")
    fresh = Engine()
    assert reload(env) and live.load(fresh, "a.clp")
    said = []
    for one in (env, fresh):
        one.reset()
        assert one.runner.run() == 3
        said.append(capsys.readouterr().out)
    assert said[0] == said[1]


def test_files_are_found_after_chdir_and_forgotten_by_clear(env, capsys, monkeypatch):
    edit("(defrule three", ";")
    monkeypatch.chdir("..")
    assert reload(env)
    assert value(env, "(get-defrule-list OTHER)") == ()
    env.clear()
    assert not reload(env)
    assert "RELOAD1" in capsys.readouterr().err


def test_a_built_program_is_reloaded_without_its_commands(env, capsys):
    edit("(defrule three (pet) =>)", "(defrule three (pet) =>) (println ran)")
    built = Engine()
    unpack(compile_program(["a.clp"], None, None, []).module().packed()).load(built)
    edit("(defrule one", ";")
    edit("(slot size)", "(slot width)")
    assert reload(built, ["a.clp"])
    assert value(built, "(get-defrule-list *)") == ("MAIN::two", "OTHER::three")
    assert capsys.readouterr() == ("", "")
