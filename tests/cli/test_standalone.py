"""`clipsc build --standalone`: one file that needs nothing but Python."""

import pytest

from clipsc.cli import main

PROGRAM = """
(defclass LAMP (is-a USER) (slot watts))
(defmessage-handler LAMP double () (* 2 ?self:watts))
(defmethod kind ((?n INTEGER)) whole)
(definstances lamps (desk of LAMP (watts 30)))
(defrule show ?lamp <- (object (is-a LAMP)) => (println (send ?lamp double) " " (kind 1)))
(defrule ask (ask) => (println (type (host))))
(defrule compile (compile) => (eval "(+ 1 2)"))
"""


@pytest.fixture(scope="module")
def module(tmp_path_factory):
    folder = tmp_path_factory.mktemp("standalone")
    (folder / "lamps.clp").write_text(PROGRAM)
    assert main(["build", str(folder / "lamps.clp"), "--standalone", "--extern", "host"]) == 0
    (folder / "lamps.clp").unlink()
    return folder / "lamps.py"


def importing(module):
    return f"import sys; sys.path.append({str(module.parent)!r}); import lamps\n"


def test_it_runs_with_nothing_installed(module, python):
    ran = python("-I", "-S", module, "--show", "instances")
    assert (ran.stderr, ran.returncode) == ("", 0)
    assert ran.stdout.startswith("60 whole\n")
    assert "[desk] of LAMP" in ran.stdout


def test_it_imports_with_nothing_installed(module, python):
    code = """
env = lamps.Environment()
env.define_function(lambda: lamps.clipsc.Symbol("a"), "host")
env.assert_string("(ask)")
env.run()
try:
    env.eval("(+ 1 2)")
except lamps.clipsc.CLIPSError as error:
    print(error)
"""
    ran = python("-I", "-S", "-c", importing(module) + code)
    assert ran.stdout.startswith("SYMBOL\nerror[COMPILER1]"), ran.stderr


@pytest.mark.parametrize("first", ["", "import clipsc.live\n"], ids=["before", "after"])
def test_it_keeps_apart_from_an_installed_clipsc(module, python, first):
    code = """
import clipsc
print(clipsc.Environment().eval("(+ 1 2)"))
env = lamps.Environment()
env.assert_string("(compile)")
env.run()
"""
    ran = python("-c", first + importing(module) + code)
    assert ran.stdout == "3\n"
    assert "lamps.clp:8:31: error[COMPILER1]" in ran.stderr
