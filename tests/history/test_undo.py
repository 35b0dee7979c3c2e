"""Undo, redo and `why`, from Python and as commands."""

import tracemalloc

import pytest
from oracle.engines import Ours

import clipsc

COUNTER = """
(deftemplate counter (slot n))
(defglobal ?*sum* = 0)
(deffacts start (counter (n 0)) (go))
(defrule count (go) ?c <- (counter (n ?n&:(< ?n 3)))
   => (bind ?*sum* (+ ?*sum* 10)) (modify ?c (n (+ ?n 1))))
"""


@pytest.fixture
def env():
    env = clipsc.Environment()
    env.set_history(100)
    env.build(COUNTER)
    env.reset()
    return env


def facts(env):
    return [(fact.index, str(fact)) for fact in env.facts()]


def test_a_run_is_one_step(env):
    before = facts(env)
    env.run()
    after = facts(env)
    assert env.undo()
    assert (facts(env), env.eval("?*sum*")) == (before, 0)
    assert env.redo()
    assert (facts(env), env.eval("?*sum*")) == (after, 30)
    assert not env.redo()


def test_references_stay_valid(env):
    counter = next(env.facts())
    counter.modify_slots(n=7)
    added = env.find_template("counter").assert_fact(n=9)
    env.clear()
    assert env.undo()
    assert added.exists
    assert env.undo()
    assert (added.exists, counter["n"]) == (False, 7)
    assert env.undo()
    assert counter["n"] == 0
    assert env.run() == 3


def test_no_function_is_called_again(env):
    calls = []
    env.define_function(lambda value: calls.append(value) or True, "note")
    env.build("(defrule noting (n ?x&:(note ?x)) => (note fired))")
    env.assert_string("(n 1)")
    env.assert_string("(n 2)")
    env.run()
    before = calls[:]
    assert all([env.undo(), env.undo(), env.redo(), env.redo()])
    assert calls == before


def test_an_external_address_comes_back(env):
    thing = object()
    fact = env.find_template("counter").assert_fact(n=thing)
    fact.retract()
    env.undo()
    assert fact["n"] is thing


def test_loading_a_state_is_a_step(env, tmp_path):
    env.assert_string("(go 1)")
    env.save_state(tmp_path / "state")
    env.undo()
    env.assert_string("(go 2)")
    env.load_state(tmp_path / "state")
    env.undo()
    assert facts(env)[-1] == (3, "(go 2)")
    env.redo()
    assert facts(env)[-1] == (3, "(go 1)")


def test_only_so_many_steps_are_kept(env):
    env.set_history(2)
    for number in range(5):
        env.assert_string(f"(go {number})")
    assert [env.undo() for _ in range(3)] == [True, True, False]
    env.set_history(0)
    assert not env.redo()
    assert env.run() == 3


def test_one_firing_among_many_facts_copies_none(env):
    env.eval("(loop-for-count (?i 20000) (assert (filler ?i)))")
    tracemalloc.start()
    env.run(1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000
    assert env.undo()
    assert env.run() == 3


def test_why_goes_through_what_is_gone(env):
    env.run(1)
    env.eval("(retract 2)")
    env.undo()
    env.redo()
    why = env.why(next(env.facts()))
    assert (why.fact, why.rule, len(why.premises)) == ("f-1 (counter (n 1))", "count", 2)
    assert str(why).splitlines() == [
        "f-1 (counter (n 1)): modified by rule count",
        "  f-2 (go): from deffacts start",
        "  f-1 (counter (n 0)): from deffacts start",
    ]
    env.undo()
    env.undo()
    assert env.why(1).origin == "from deffacts start"
    assert env.why(env.assert_string("(typed)")).origin == "asserted by input"


def test_a_command_with_no_effect_is_no_step():
    ours = Ours()
    for command in ["(set-history 9)", "(assert (a))", "(assert (a))", "(facts)", "(instances)"]:
        ours(command)
    assert ours("(undo-stack)").output == "1   (assert (a))\n"
    ours("(undo)")
    ours("(+ 1 2)")
    assert ours("(redo-stack)").output == "1   (assert (a))\n"


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("(set-history -1)", "HISTORY3"),
        ("(progn (assert (a)) (undo))", "HISTORY2"),
        ("(why 99)", "PRNTUTIL1"),
        ("(progn (set-history 0) (why 1))", "HISTORY1"),
    ],
)
def test_refusals(env, command, code):
    with pytest.raises(clipsc.CLIPSError) as raised:
        env.eval(command)
    assert raised.value.code == code


@pytest.mark.parametrize("refreshed", [False, True])
def test_an_activation_that_was_moved_is_replayed_in_its_new_place(refreshed):
    env = clipsc.Environment()
    env.build("(defrule r (a ?x) => (assert (b ?x)))")
    env.eval("(assert (a 1) (a 2) (a 3))")
    env.set_history(0 if refreshed else 10)
    list(env.activations())[-1].salience = 5
    if refreshed:
        env.set_history(10)
        env.refresh()
    env.run(1)
    waiting = list(map(str, env.activations()))
    env.run(1)
    assert env.undo()
    assert list(map(str, env.activations())) == waiting
