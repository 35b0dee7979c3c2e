"""The library as a whole: its list of functions, and its reference."""

from importlib import import_module
from pathlib import Path

from oracle.engines import Real

from clipsc_runtime.language.declarations import builtins_of
from clipsc_runtime.language.dialects import MODERN
from clipsc_runtime.language.families import FAMILIES

ROOT = Path(__file__).parents[2]


def test_every_function_of_clips_is_declared():
    names = {name for name in Real().env.eval("(get-function-list)") if name[0] != "("}
    assert len(names) >= 400
    missing = names - set(builtins_of(MODERN)) - {"python-function"}  # that one is clipspy's
    assert missing == set()


def test_what_clipsc_adds_yields_to_a_program():
    names = set(Real().env.eval("(get-function-list)"))
    added = [builtin for name, builtin in builtins_of(MODERN).items() if name not in names]
    assert len(names) >= 400
    assert added
    assert all(builtin.yields for builtin in added)


def test_each_family_is_declared_by_the_module_of_its_name():
    for family in FAMILIES:
        assert import_module(f"clipsc_runtime.library.{family}").builtin.name == family


def test_the_reference_is_up_to_date(python):
    made = python(ROOT / "tools" / "function_reference.py").stdout
    assert made == (ROOT / "docs" / "functions.md").read_text(encoding="utf-8"), "run `make docs`"
