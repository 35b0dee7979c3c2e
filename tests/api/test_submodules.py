"""clipspy's nine submodules, and the version."""

import importlib
import inspect
import tomllib
from pathlib import Path

import clips
import pytest

import clipsc
from clipsc.cli import main

NAMES = [name for name, _ in inspect.getmembers(clips, inspect.ismodule) if name[0] != "_"]
POINTERS = {"EnvData", "EnvBuilders", "EnvModifiers", "UserFunctions"}  # into the C engine


def classes_in(module):
    found = inspect.getmembers(module, inspect.isclass)
    return {name: cls for name, cls in found if cls.__module__.startswith("clips")}


@pytest.mark.parametrize("name", NAMES)
def test_a_submodule_has_the_classes_of_clipspys(name):
    ours = importlib.import_module(f"clipsc.{name}")
    assert set(classes_in(getattr(clips, name))) - POINTERS == set(ours.__all__)
    for exported in set(ours.__all__) & set(clipsc.__all__):
        assert getattr(ours, exported) is getattr(clipsc, exported)


@pytest.mark.parametrize("name", ["CLIPSType", "PutSlotError"])
def test_enums(name):
    assert getattr(clipsc.common, name).__members__ == getattr(clips.common, name).__members__


def test_they_load_at_first_use_and_work_under_the_name_of_clipspy(python):
    code = f"""if True:
        import sys, clipsc
        print([name for name in sys.modules if name.startswith("clipsc.")])
        ours = [getattr(clipsc, name) for name in {NAMES}]
        sys.modules["clips"] = clipsc
        from clips.routers import Router
        import clips.common
        print(Router is clipsc.Router, clips.common.CLIPSError is clipsc.CLIPSError)
        theirs = [__import__("clips." + name, fromlist=["*"]) for name in {NAMES}]
        same = [all(vars(a)[n] is vars(b)[n] for n in a.__all__) for a, b in zip(ours, theirs)]
        print(sum(same))
    """
    assert python("-c", code).stdout == "[]\nTrue True\n9\n"


def test_an_error_router_keeps_errors_and_passes_them_on(capsys):
    env, router = clipsc.Environment(), clipsc.routers.ErrorRouter()
    env.add_router(router)
    env.eval('(progn (printout stderr "bad" crlf) (println "good"))')
    assert (router.last_message, router.last_message) == ("bad\n", "")
    assert capsys.readouterr() == ("good\n", "bad\n")


def test_the_version_has_one_source(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out.splitlines()[0] == f"clipsc {clipsc.__version__}"
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    assert project["tool"]["setuptools"]["dynamic"]["version"] == {"attr": "clipsc.__version__"}
