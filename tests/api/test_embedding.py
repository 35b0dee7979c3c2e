"""A compiled program inside an application: calls to and fro, and functions from the host."""

import copy
import gc
import importlib
import operator
import pickle
import sys
import weakref
from concurrent.futures import ProcessPoolExecutor

import pytest

import clipsc
from clipsc import import_hook

SHOP = """(deffunction relay (?n) (price-of ?n))
(defrule price (item ?n)
  => (assert (price (relay ?n))))
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "till.clp").write_text(SHOP)

    def load(*externs):
        clipsc.install_import_hook(externs={"till": externs})
        clipsc.install_import_hook()
        try:
            return importlib.import_module("till")
        finally:
            sys.modules.pop("till", None)

    yield load
    clipsc.install_import_hook(externs={"till": ()})


def priced(module, function):
    env = module.Environment()
    env.define_function(function, "price-of")
    env.assert_string("(item 3)")
    return env


def test_the_import_hook_keeps_a_build_only_for_the_same_externs(load, monkeypatch, own_cache):
    load("price-of")
    with pytest.raises(ImportError, match="no function `price-of`"):
        load("other")
    monkeypatch.setattr(import_hook, "_compile", None)
    assert priced(load("price-of"), abs).run(check=True) == 1


@pytest.mark.parametrize("externs", [["f"], {"till": "f"}, {"till": ["a b"]}, {"till": [abs]}])
def test_the_import_hook_refuses_bad_externs(externs):
    with pytest.raises((TypeError, ValueError)):
        clipsc.install_import_hook(externs=externs)


def test_cases_get_functions_in_other_processes(load):
    till, functions = load("price-of"), {"price-of": operator.neg}
    with ProcessPoolExecutor(1) as pool:
        good, bad = clipsc.map_cases(till, ["(item 3)", "(item a)"], pool, functions=functions)
        (unsent,) = clipsc.map_cases(till, [""], pool, functions={"price-of": lambda n: n})
    assert (good.facts, good.error) == (["(item 3)", "(price -3)"], None)
    assert "PYCODEFUN1" in bad.error and "TypeError" in bad.error
    assert "CASE4" in unsent.error and "local object" in unsent.error


def test_cases_keep_the_code_page_of_a_module_that_is_compiled_again(load, tmp_path):
    (tmp_path / "till.clp").write_bytes("; caf\xe9 cr\xe8me".encode("cp1252"))
    (tmp_path / "case.fct").write_bytes("(item caf\xe9)".encode("cp1252"))
    till = load()
    till.program.python = None
    (result,) = clipsc.map_cases(till, [tmp_path / "case.fct"])
    assert (result.facts, result.error) == (["(item caf\xe9)"], None)


def test_a_function_that_exits_ends_only_its_case(load):
    functions = {"price-of": sys.exit}
    ended, other = clipsc.map_cases(load("price-of"), ["(item 3)", ""], functions=functions)
    assert "CASE2" in ended.error and other.error is None


@pytest.mark.parametrize("functions", [[abs], {"price-of": 3}, {abs: abs}])
def test_cases_refuse_what_is_no_mapping_of_functions(load, functions):
    with pytest.raises(TypeError):
        clipsc.map_cases(load("price-of"), [], functions=functions)


def test_a_message_points_at_the_caller_of_a_python_function(load):
    env = priced(load("price-of"), len)
    for one in (pickle.loads(pickle.dumps(env)), env):
        with pytest.raises(clipsc.CLIPSError) as caught:
            one.run(check=True)
        assert "= in deffunction `relay`" in str(caught.value)
        assert "python-function" not in str(caught.value)
    assert "till.clp:1:25: error[PYCODEFUN1]" in str(caught.value)


@pytest.mark.parametrize(
    "use",
    [
        lambda other: other.clear(),
        lambda other: other.set_history(5),
        lambda other: other.build("(deffunction relay (?n) 0)"),
        lambda other: pickle.loads(pickle.dumps(other)),
        lambda other: (other.build("(deffacts more)"), copy.copy(other)),
    ],
)
def test_a_running_environment_does_not_make_another_busy(load, use):
    till = load("price-of")
    other = till.Environment()
    assert priced(till, lambda n: bool(use(other))).run(check=True) == 1


def test_an_environment_stays_busy_behind_another(load):
    till = load("price-of")
    inner = priced(till, lambda n: outer.clear())
    outer = priced(till, lambda n: inner.run(check=True))
    with pytest.raises(clipsc.CLIPSError, match="CONSTRCT1"):
        outer.call("relay", 1)


@pytest.mark.parametrize(
    "change", [clipsc.Environment.reset, lambda env: env.build("(deffacts d)")]
)
def test_a_condition_cannot_reset_or_build(change):
    env = clipsc.Environment()
    env.define_function(lambda: change(env), "change")
    env.build("(defrule r (b) (test (change)) =>)")
    for fact in ("(a 1)", "(b)", "(a 2)"):
        env.assert_string(fact)
    assert [fact.index for fact in env.facts()] == [1, 2, 3]
    assert env.eval("(get-deffacts-list)") == ()


def test_a_message_stays_short_through_calls_to_and_fro():
    env = clipsc.Environment()
    env.define_function(lambda n: env.call("down", n - 1) if n else 1 // n, "down")
    with pytest.raises(clipsc.CLIPSError) as caught:
        env.call("down", 15)
    assert len(str(caught.value)) < 1000


def test_a_recursion_through_python_ends_with_an_error():
    env = clipsc.Environment()
    env.define_function(lambda: env.call("again"), "again")
    with pytest.raises(clipsc.CLIPSError, match="PYCODEFUN1"):
        env.call("again")
    assert env.eval("(+ 1 2)") == 3


def test_a_dropped_environment_is_freed(load):
    env = priced(load("price-of"), abs)
    env.run()
    engine = weakref.ref(env._engine)
    del env
    gc.collect()
    assert engine() is None
