"""A copy keeps a default that was computed when its template was defined."""

import copy

import clipsc


def test_a_rule_of_a_copy_asserts_the_saved_default():
    env = clipsc.Environment()
    env.eval("(setgen 40)")
    env.build("(deftemplate ticket (slot id (default (gensym)))) (defrule r => (assert (ticket)))")
    twin = copy.deepcopy(env)
    twin.run()
    assert [fact["id"] for fact in twin.facts()] == ["gen40"]


def test_python_asserts_the_saved_default_after_a_load(tmp_path):
    saved, env = clipsc.Environment(), clipsc.Environment()
    saved.eval("(setgen 40)")
    for one in (saved, env):
        one.build("(deftemplate ticket (slot id (default (gensym))))")
    saved.save_state(tmp_path / "state")
    ticket = env.find_template("ticket")
    assert ticket.assert_fact()["id"] == "gen1"
    env.load_state(tmp_path / "state")
    assert ticket.assert_fact()["id"] == "gen40"
