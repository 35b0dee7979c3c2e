"""Modules that earlier releases generated go on working.

Never build one again. When `program.INTERFACE` rises to N, add another, in this folder:

    clipsc build depot.clp --extern carrier -o interface_N.py
"""

import runpy
from pathlib import Path

import pytest

from clipsc_runtime.program import INTERFACE

FOLDER = Path(__file__).parent


@pytest.mark.parametrize("number", range(1, INTERFACE + 1))
def test_a_released_module_runs(number, capsys):
    env = runpy.run_path(str(FOLDER / f"interface_{number}.py"))["Environment"]()
    env.define_function(lambda order: f"lorry {order}", "carrier")
    env.reset()
    assert env.run() == 2
    assert capsys.readouterr() == ("#01 brings the load to 5.5\n#02 waits for lorry 2\n", "")


@pytest.mark.parametrize("number", range(1, INTERFACE + 1))
def test_a_released_module_explains_itself(number):
    program = runpy.run_path(str(FOLDER / f"interface_{number}.py"))["__clips_program__"]
    steps = program.decide({}, functions={"carrier": str}, explain=True).steps
    assert [step["bindings"]["id"] for step in steps] == [1, 2]
