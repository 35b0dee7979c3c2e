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
