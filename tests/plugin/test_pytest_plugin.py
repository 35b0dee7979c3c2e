"""`pytest --clips-cov`, run as its users run it, and the counting behind it."""

import copy
import os
import pickle
import re
import runpy
import textwrap
import tomllib
from pathlib import Path

import pytest

import clipsc
from clipsc.cli import main
from clipsc_runtime.watching.coverage import Coverage

ROOT = Path(__file__).parents[2]
RULES = """; two rules of one shape
(defrule {0}-one (n 1) => (assert (seen 1)))

(defrule {0}-two
  (n 2) => (assert (seen 2)))
"""
TESTS = """
import clipsc, built, hooked, unused, pytest
from conftest import early

@pytest.mark.parametrize("make", [built.Environment, hooked.Environment, lambda: early])
def test_one(make):
    env = make()
    env.assert_string("(n 1)")
    assert env.run() == 1

def test_the_same_file_loaded():
    env = clipsc.Environment()
    env.load("built.clp")
    env.build("\\n(defrule idle (never) =>)")
    env.assert_string("(n 2)")
    assert env.run() == 1
"""
CONFTEST = """
import clipsc
clipsc.install_import_hook()
early = clipsc.Environment()
early.load("loaded.clp")
"""


@pytest.fixture
def run_pytest(python):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    (plugin,) = project["project"]["entry-points"]["pytest11"].values()
    env = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return lambda *more: python(
        "-m", "pytest", "-q", "--assert=plain", "-p", plugin, *more, env=env
    )


@pytest.fixture
def coverage(monkeypatch):
    monkeypatch.setattr(Coverage, "everywhere", Coverage())
    return Coverage.everywhere


def test_every_way_to_define_rules_on_two_workers(tmp_path, run_pytest, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("built", "hooked", "loaded", "unused"):
        Path(f"{name}.clp").write_text(RULES.format(name))
    Path("test_rules.py").write_text(TESTS)
    Path("conftest.py").write_text(CONFTEST)
    assert main(["build", "built.clp", "-o", "built.py"]) == 0
    ran = run_pytest("-p", "xdist.plugin", "-n2", "--clips-cov-fail-under=45")
    assert ran.stdout.splitlines()[-8:-1] == [
        "hooked.clp:4: rule hooked-two never fired",
        "loaded.clp:4: rule loaded-two never fired",
        "unused.clp:2: rule unused-one never fired",
        "unused.clp:4: rule unused-two never fired",
        "<build>:2: rule idle never fired (defined in test_rules.py::test_the_same_file_loaded)",
        "4 of 9 rules fired (44.4%)",
        "FAILED: fewer than 45% of the rules fired",
    ]
    assert ("4 passed" in ran.stdout, ran.returncode) == (True, 1)


def test_the_recipe_of_the_manual(tmp_path, run_pytest):
    page = (ROOT / "docs" / "testing.md").read_text(encoding="utf-8")
    for name, content in re.findall(r"Save this as `(.*?)`:\n\n```\w+\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(content)
    ran = run_pytest("--clips-cov", "--clips-cov-fail-under=50")
    assert textwrap.dedent(re.search(r"ends with:\n\n(.*?\n)\n", page, re.DOTALL)[1]) in ran.stdout
    assert ran.returncode == 0


def test_without_the_option_nothing_is_imported(tmp_path, run_pytest):
    (tmp_path / "test_it.py").write_text(
        "import sys\ndef test_it():\n"
        "    ours = {name for name in sys.modules if name.startswith('clipsc')}\n"
        "    assert ours == {'clipsc', 'clipsc.pytest_plugin'}\n"
    )
    ran = run_pytest()
    assert ("coverage" in ran.stdout, ran.returncode) == (False, 0)


@pytest.mark.parametrize("sample", ["alarms", "grille", "library"])
def test_counting_changes_nothing_and_agrees_with_the_trace(sample, coverage, capsys):
    path = ROOT / "samples" / f"{sample}.clp"
    env = clipsc.Environment()
    env.load(path)
    env.reset()
    env.run()
    assert capsys.readouterr().out == path.with_suffix(".out").read_text(encoding="utf-8")
    counted = {name for _, _, name, _, _, fired, _ in coverage.rows() if fired}
    env.eval("(watch rules)")
    env.reset()
    env.run()
    assert counted == set(re.findall(r"FIRE +\d+ (\S+):", capsys.readouterr().out)) != set()


def test_copies_and_undo_count_for_the_rule_in_its_file(tmp_path, coverage):
    (tmp_path / "r.clp").write_text(RULES.format("r") + "(defmodule B) (defrule r-one =>)")
    env = clipsc.Environment()
    env.load(tmp_path / "r.clp")
    for twin, fact in (copy.copy(env), "(n 1)"), (pickle.loads(pickle.dumps(env)), "(n 2)"):
        twin.reset()
        twin.set_history(5)
        twin.assert_string(fact)
        assert twin.run() == twin.undo() == 1
    assert coverage.report(tmp_path) == [
        "r.clp:6: rule B::r-one never fired",
        "2 of 3 rules fired (66.6%)",
    ]


def test_decide_counts_on_an_engine_that_it_uses_again(tmp_path, coverage, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("r.clp").write_text(RULES.format("r"))
    assert main(["build", "r.clp", "-o", "r.py"]) == 0
    decide = runpy.run_path("r.py")["decide"]
    assert decide({"n": [[1]]}).firings == ["r-one"]
    assert coverage.report(".") == ["r.clp:4: rule r-two never fired", "1 of 2 rules fired (50%)"]
    assert decide({"n": [[2]]}).firings == ["r-two"]
    assert coverage.report(".") == ["2 of 2 rules fired (100%)"]
