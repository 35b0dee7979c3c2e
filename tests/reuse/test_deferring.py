"""Code is made when it is first needed, and behaves as if it had been made at once."""

import copy

import pytest

import clipsc
from clipsc_runtime import kernel

PROGRAM = """\
(defglobal ?*limit* = 3 ?*rank* = 5)
(deffunction double (?x) (* 2 ?x))
(deffunction unused (?x) (+ ?x 1))
(defrule pair (declare (salience ?*rank*))
  (a ?x) (b ?y&:(> ?y ?x)) (not (and (c ?x) (d ?y)))
  =>
  (assert (sum (double ?y))))
(defrule never (z ?x) (y ?x) => (println ?x))
"""


@pytest.fixture
def env():
    made = clipsc.Environment()
    made.build(PROGRAM)
    return made


def sums(env):
    return [fact[0] for fact in env.facts() if fact.template.name == "sum"]


def test_only_what_runs_is_compiled(env, compiled):
    env.reset()
    assert compiled == []
    env.assert_string("(b 2)")
    assert compiled == []
    env.assert_string("(a 1)")
    assert compiled == ([] if kernel.compiled else ["pair"])  # Plain, code compares the numbers.
    assert (env.run(), sums(env), compiled) == (1, [4], ["pair", "double"])


def test_a_long_function_without_parameters_is_compiled_at_once(env, compiled):
    actions = "(bind ?*limit* (+ ?*limit* 1)) " * 50
    env.build(f"(deffunction set-up () {actions}) (deffunction later (?x) {actions})")
    assert compiled == ["set-up"]
    assert (env.eval("(set-up)"), env.eval("(later 0)")) == (53, 103)


def test_errors_still_come_at_once(env):
    with pytest.raises(clipsc.CLIPSError, match="ARGACCES1"):
        env.build("(defrule wrong (q) => (double 1 2))")


def test_a_late_compilation_sees_the_functions_as_they_were(env):
    env.build("(deffunction double (?x ?y) 0)")
    env.build("(defmethod > ((?x INTEGER) (?y INTEGER)) FALSE)")
    env.assert_string("(a 1)")
    env.assert_string("(b 2)")
    with pytest.raises(clipsc.CLIPSError, match=r"(?s)<build>:7:16.*ARGACCES1"):
        env.run(check=True)


def test_a_shared_join_outlives_the_rule_that_brought_it(env):
    env.build("(defrule second (z ?x) (y ?x) (x) => (assert (sum ?x)))")
    env.find_rule("never").undefine()
    for fact in ("(z 7)", "(y 7)", "(x)"):
        env.assert_string(fact)
    assert (env.run(), sums(env)) == (1, [7])


def test_a_function_that_has_not_run_can_be_replaced_while_another_starts(env):
    env.build('(deffunction redo () (build "(deffunction unused (?x) 9)"))')
    assert (env.eval("(redo)"), env.eval("(unused 1)")) == ("TRUE", 9)


def test_a_copy_goes_on_from_matches_that_it_did_not_make(env):
    for fact in ("(a 1)", "(b 2)", "(c 1)", "(d 2)"):
        last = env.assert_string(fact)
    twin = copy.deepcopy(env)
    assert twin.run() == 0
    twin.eval(f"(retract {last.index})")
    assert (twin.run(), sums(twin)) == (1, [4])


def test_a_rule_that_may_draw_counts_activations_before_it_has_code(env):
    assert not env._engine.agenda.counts_activations
    env.build("(defrule dice (never) => (random))")
    assert env._engine.agenda.counts_activations
