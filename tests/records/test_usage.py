"""What a program says of its slots does not depend on how its code was made, or when."""

import copy
import pickle

import pytest

import clipsc
from clipsc.building.program import compile_program
from clipsc.codegen.running import instantiate, unpack
from clipsc_runtime.engine import compiler_hook
from clipsc_runtime.environment import engine_of

TEMPLATE = "(deftemplate t (slot s))"
THROUGH_FUNCTION = f"""{TEMPLATE}
(deffunction is-gold (?tier) (eq ?tier gold))
(defrule r (t (s ?s&:(is-gold ?s))) =>)
"""


def built(text):
    env = clipsc.Environment()
    env.build(text)
    return env


def converted(env, template="t"):
    env.assert_records(template, [{"s": "a"}])
    return str(list(env.facts())[-1])


@pytest.mark.parametrize("is_packed", [False, True])
def test_a_module_needs_no_compiler(tmp_path, monkeypatch, is_packed):
    (tmp_path / "p.clp").write_text(THROUGH_FUNCTION)
    module = compile_program([str(tmp_path / "p.clp")]).module()
    program = unpack(module.packed()) if is_packed else instantiate(module.text())
    monkeypatch.setattr(compiler_hook, "_refusal", "which this test withholds")
    compiler_hook.compiler.cache_clear()
    assert converted(program.environment_class()()) == "(t (s a))"


def test_a_module_and_later_constructs_make_one_program(tmp_path):
    (tmp_path / "p.clp").write_text(f"{TEMPLATE} (deffunction is-gold (?x) (eq ?x gold))")
    env = compile_program([str(tmp_path / "p.clp")]).module().program().environment_class()()
    assert converted(env) == '(t (s "a"))'
    env.build("(defrule r (t (s ?s&:(is-gold ?s))) =>)")
    assert converted(env) == "(t (s a))"


@pytest.mark.parametrize("again", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_copies(again):
    assert converted(again(built(THROUGH_FUNCTION))) == "(t (s a))"


def test_an_image(tmp_path):
    built(THROUGH_FUNCTION).save(str(tmp_path / "image"), binary=True)
    env = clipsc.Environment()
    env.load(str(tmp_path / "image"), binary=True)
    assert converted(env) == "(t (s a))"


def test_rules_that_share_code_have_their_own_constants():
    rules = (f"(defrule r{n} (t (s {'nil' if n % 2 else 'TRUE'}) (n {n})) =>)" for n in range(20))
    env = built("(deftemplate t (slot s) (slot n))" + "".join(rules))
    assert converted(env) == '(t (s "a") (n nil))'
    env.eval("(retract *)")
    env.build("(defrule r20 (t (s gold) (n 20)) =>)")
    assert converted(env) == "(t (s a) (n nil))"


def test_a_template_in_use_still_gives_its_default():
    assert (
        converted(built("(deftemplate t (slot s (default x))) (defrule r (t) =>)")) == "(t (s a))"
    )


def test_a_running_method_is_read():
    env = built(TEMPLATE)
    env.define_function(lambda: converted(env), "convert")
    env.build("(defmethod m () (if FALSE then (assert (t (s gold)))) (convert))")
    assert env.eval("(m)") == "(t (s a))"


def test_a_rule_that_no_longer_compiles_is_read():
    env = built(f"{TEMPLATE} (deffunction f (?x)) (defrule r (t (s gold)) => (f 1))")
    env.build("(deffunction f (?x ?y))")
    assert converted(env) == "(t (s a))"


def test_a_change_in_one_environment_tells_another_nothing(tmp_path):
    (tmp_path / "p.clp").write_text(
        THROUGH_FUNCTION.replace("&:(is-gold ?s))) =>", ")) => (is-gold ?s)")
    )
    changed, other = clipsc.Environment(), clipsc.Environment()
    for env in changed, other:
        env.load(str(tmp_path / "p.clp"))
    changed.build("(deffunction is-gold (?x ?y))")
    assert (converted(changed), converted(other)) == ('(t (s "a"))', "(t (s a))")


def test_reading_leaves_the_catalog_as_it_is():
    env = built(THROUGH_FUNCTION + "(defmodule OTHER)")
    catalog = engine_of(env).catalog
    version = catalog.version
    env.assert_records("t", [{"s": "a"}])
    assert (catalog.version, catalog.current.name) == (version, "OTHER")
