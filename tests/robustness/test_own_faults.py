"""A fault of clipsc itself is a short message with a place, and no traceback."""

import runpy
import sys
from pathlib import Path

import pytest

from clipsc.cli import main

PROGRAM = "(deffacts f (a))\n(defrule r (a)\n  => (assert (b)))\n"
CHECKING = "clipsc.semantics.constructs.check_rule"
RUNNING = "clipsc_runtime.engine.working_memory.WorkingMemory.assert_fact"


@pytest.fixture(autouse=True)
def as_for_a_user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CLIPSC_TRACEBACK")
    monkeypatch.setenv("CLIPSC_NO_CACHE", "1")
    Path("p.clp").write_text(PROGRAM)


def broken(*arguments):
    raise KeyError("a fault")


@pytest.mark.parametrize(
    ("command", "part", "place"),
    [
        ("check", CHECKING, "p.clp:2:1: "),
        ("check", "clipsc.syntax.parser.check_tokens", "p.clp:1:1: "),
        ("build", "clipsc.codegen.definitions.plan_rule", "p.clp:2:1: "),
        ("build", "clipsc.codegen.module.ModuleCode.text", ""),
        ("run", RUNNING, "p.clp:1:13: "),
    ],
)
def test_a_command(command, part, place, monkeypatch, capsys):
    monkeypatch.setattr(part, broken)
    assert main([command, "p.clp"]) == 1
    message = f"{place}error[INTERNAL1]: clipsc failed: KeyError('a fault')\n"
    assert capsys.readouterr().err.startswith(message)


def test_a_script(monkeypatch, capsys):
    assert main(["build", "p.clp", "--no-format"]) == 0
    monkeypatch.setattr(RUNNING, broken)
    monkeypatch.setattr(sys, "argv", ["p.py"])
    with pytest.raises(SystemExit, match="1"):
        runpy.run_path("p.py", run_name="__main__")
    assert capsys.readouterr().err.startswith("p.clp:1:13: error[INTERNAL1]")


def test_a_case_of_map(monkeypatch, capsys):
    Path("case.fct").write_text("(c)")
    monkeypatch.setattr(RUNNING, broken)
    assert main(["map", "-j", "1", "p.clp", "case.fct"]) == 1
    assert "p.clp:1:13: error[INTERNAL1]" in capsys.readouterr().out


def test_the_traceback_can_be_had(monkeypatch):
    monkeypatch.setenv("CLIPSC_TRACEBACK", "1")
    monkeypatch.setattr(CHECKING, broken)
    with pytest.raises(KeyError):
        main(["check", "p.clp"])
