"""Each case of `plans.cases` is a program, and the plan of its last rule."""

from pathlib import Path

import pytest
from oracle.engines import read_cases

from clipsc.building.compilation import Compilation
from clipsc.network.keys import describe
from clipsc.network.planner import plan_rule
from clipsc.syntax.source import Source
from clipsc_runtime.language.dialects import MODERN

CASES = read_cases(Path(__file__).with_name("plans.cases"))


@pytest.mark.parametrize("name", CASES)
def test_plan(name):
    compilation = Compilation([name], MODERN, lambda _: Source(name, CASES[name]["text"]))
    plans = map(describe, plan_rule(compilation.definitions[-1]))
    assert "\n\n".join(plans) == CASES[name]["plan"].strip()
