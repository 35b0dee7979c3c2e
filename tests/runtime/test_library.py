"""The library as a whole: its list of functions, and its reference."""

from pathlib import Path

from engines import Real

from clipsc_runtime import library
from clipsc_runtime.declarations import builtins_of
from clipsc_runtime.dialects import MODERN

ROOT = Path(__file__).parents[2]


def test_every_function_of_clips_is_declared():
    names = {name for name in Real().env.eval("(get-function-list)") if name[0] != "("}
    missing = names - set(builtins_of(MODERN)) - {"python-function"}  # that one is clipspy's
    assert missing == set()


def test_what_clipsc_adds_yields_to_a_program():
    names = set(Real().env.eval("(get-function-list)"))
    added = [builtin for name, builtin in builtins_of(MODERN).items() if name not in names]
    assert added
    assert all(builtin.yields for builtin in added)


def test_every_family_is_listed():
    folder = Path(library.__file__).parent
    declaring = [path for path in folder.rglob("*.py") if "builtin(" in path.read_text()]
    families = {".".join(path.relative_to(folder).with_suffix("").parts) for path in declaring}
    assert families <= set(library.FAMILIES)


def test_the_reference_is_up_to_date(python):
    made = python(ROOT / "tools" / "function_reference.py").stdout
    assert made == (ROOT / "docs" / "functions.md").read_text(encoding="utf-8"), "run `make docs`"
