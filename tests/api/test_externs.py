"""Python functions that CLIPS code calls: `define_function` and `--extern`."""

import clips
import pytest

import clipsc
from clipsc_runtime.program import INTERFACE

SHOP = """(clear)
(defmodule MAIN (export deftemplate ?ALL))
(deftemplate item (slot name))
(deffacts stock (item (name tea)))
(defrule start => (focus TILL))
(defmodule TILL (import MAIN deftemplate ?ALL))
(defrule price (item (name ?n&:(stocked ?n))) => (println ?n " " (price-of ?n 2)))
"""
EXTERNS = ["--extern", "price-of", "--extern", "stocked"]
HOST = """
import shop
env = shop.Environment()
env.define_function(lambda name, count: len(name) * count, "price-of")
env.define_function(lambda name: True, "stocked")
env.reset()
env.run()
"""


@pytest.fixture(params=[clips, clipsc], ids=["clipspy", "clipsc"])
def library(request):
    return request.param


def test_arguments_are_converted_and_multifields_spliced(library):
    env, seen = library.Environment(), []
    env.define_function(lambda *arguments: seen.extend(arguments), "note")
    assert env.eval('(note 1 2.0 (create$ a "b") [c])') == "nil"
    assert seen == [1, 2.0, "a", "b", "c"]
    assert list(map(type, seen)) == [int, float, library.Symbol, str, library.InstanceName]


def test_results_are_converted(library):
    env = library.Environment()
    kinds = [(True, "SYMBOL"), (1.0, "FLOAT"), ("a", "STRING"), ([1, 2], "MULTIFIELD")]
    for value, kind in [*kinds, ({}, "EXTERNAL-ADDRESS")]:
        env.define_function(lambda value=value: value, "result")
        assert env.eval("(type (result))") == kind


def test_redefinition_reaches_rules_and_clear_removes_the_deffunction(library):
    env = library.Environment()
    env.define_function(hex)
    env.build("(defrule r => (assert (got (hex 8))))")
    env.define_function(oct, "hex")
    env.run()
    assert list(map(str, env.facts())) == ['(got "0o10")']
    assert env.eval("(get-deffunction-list)") == ("hex",)
    env.clear()
    with pytest.raises(library.CLIPSError, match="EXPRNPSR3"):
        env.eval("(hex 8)")
    assert env.eval("(python-function hex 8)") == "0o10"


@pytest.mark.parametrize(("name", "code"), [("abs", "DFFNXPSR2"), ("a b", "PRNTUTIL2")])
def test_a_bad_name_is_refused(library, name, code):
    env = library.Environment()
    with pytest.raises(library.CLIPSError, match=code):
        env.define_function(hex, name)


def test_an_exception_is_an_error_with_its_cause():
    env = clipsc.Environment()
    env.define_function(lambda n: 1 // n, "inverse")
    with pytest.raises(clipsc.CLIPSError, match="PYCODEFUN1.*`inverse`.*ZeroDivision") as caught:
        env.eval("(inverse 0)")
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert env.eval("(get-error)").startswith("[PYCODEFUN1] ZeroDivisionError")
    assert env.eval("(inverse 1)") == 1


def test_a_function_may_use_its_environment(library):
    env = library.Environment()
    env.define_function(lambda n: env.assert_string(f"(seen {n})"), "see")
    env.build("(defrule r => (assert (index (fact-index (see 4)))))")
    env.run()
    assert list(map(str, env.facts())) == ["(seen 4)", "(index 1)"]


class TestCompiled:
    @pytest.fixture(autouse=True)
    def source(self, tmp_path):
        (tmp_path / "shop.clp").write_text(SHOP)

    def test_every_module_sees_an_extern_without_the_compiler(self, clipsc, python):
        assert clipsc("build", "shop.clp", "--no-format", *EXTERNS).stderr == ""
        ran = python("-c", "import sys; sys.modules['clipsc'] = None" + HOST)
        assert (ran.stdout, ran.stderr) == ("tea 6\n", "")

    def test_externs_survive_compiling_again(self, clipsc, python, tmp_path):
        clipsc("build", "shop.clp", "--no-format", *EXTERNS)
        module = tmp_path / "shop.py"
        module.write_text(module.read_text().replace(f"interface={INTERFACE}", "interface=0"))
        saving = "env.eval('(progn (set-dynamic-constraint-checking TRUE) (bsave image))')"
        ran = python("-c", HOST + saving + "; print(env.eval('(bload image)'))")
        assert (ran.stdout, ran.stderr) == ("tea 6\nTRUE\n", "")

    def test_a_missing_extern_is_a_clear_error(self, clipsc):
        ran = clipsc("run", "shop.clp", *EXTERNS)
        assert ran.returncode == 1
        assert "error[PYCODEFUN1]: the host has not supplied `stocked`" in ran.stderr
        assert "shop.clp:7:" in ran.stderr

    def test_check_knows_only_the_declared_names(self, clipsc):
        assert clipsc("check", "shop.clp", *EXTERNS).stderr == ""
        assert "no function `stocked`" in clipsc("check", "shop.clp", *EXTERNS[:2]).stderr
        assert clipsc("check", "shop.clp", "--extern", "a b").returncode == 2
