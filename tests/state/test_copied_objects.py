"""Copies and pickles where Python objects are inside an environment, or handles outside it."""

import copy
import pickle

import pytest

import clipsc

PROGRAM = """
(deftemplate box (slot item))
(defclass CRATE (is-a USER) (slot item))
(defglobal ?*kept* = 0)
(defmethod area ((?x NUMBER)) ?x)
(defrule pair (box (item ?x)) (tag ?x) =>)
(defrule crated (box (item ?x)) (object (item ?x)) =>)
"""
HANDLES = {
    "fact": lambda env: next(env.facts()),
    "instance": lambda env: env.find_instance("c"),
    "activation": lambda env: next(env.activations()),
    "template": lambda env: env.find_template("box"),
    "template slot": lambda env: env.find_template("box").slots[0],
    "rule": lambda env: env.find_rule("pair"),
    "module": lambda env: env.current_module,
    "global": lambda env: env.find_global("kept"),
    "method": lambda env: next(env.find_generic("area").methods()),
    "class slot": lambda env: next(env.find_class("CRATE").slots()),
    "handler": lambda env: next(env.find_class("CRATE").message_handlers()),
}


def holding(item):
    env = clipsc.Environment()
    env.build(PROGRAM)
    env.find_template("box").assert_fact(item=item)
    for name in "dc":
        env.find_class("CRATE").make_instance(name, item=item)
    env.find_global("kept").value = [item]
    return env


@pytest.fixture(scope="module")
def env():
    return holding({"a": 1})


@pytest.mark.parametrize("way", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_an_object_is_one_object_in_a_copy(env, way):
    twin = way(env)
    item = next(twin.facts())["item"]
    assert item == {"a": 1} and (item is next(env.facts())["item"]) == (way is copy.copy)
    assert twin.find_instance("c")["item"] is item is twin.find_global("kept").value[0]
    twin.eval("(assert (tag ?*kept*))")
    assert twin.run() == 3


def test_an_object_may_point_back_at_its_environment_and_fact():
    item = {}
    env = holding(item)
    item.update(env=env, notes={next(env.facts()): "first"})
    twin = copy.deepcopy(env)
    fact = next(twin.facts())
    assert fact["item"]["env"] is twin and fact["item"]["notes"][fact] == "first"


@pytest.mark.parametrize("kind", HANDLES)
def test_a_handle_is_copied_as_a_reference_and_never_pickled(env, kind):
    handle = HANDLES[kind](env)
    assert copy.copy(handle) == handle == copy.deepcopy(handle)
    with pytest.raises(TypeError, match="cannot pickle.*send.*or the whole environment"):
        pickle.dumps(handle)


def test_a_fact_says_what_to_send(env):
    with pytest.raises(TypeError, match=r"`dict\(fact\)`"):
        pickle.dumps(next(env.facts()))
    with pytest.raises(TypeError, match=r"`list\(fact\)`"):
        pickle.dumps(clipsc.Environment().assert_string("(a 1)"))


@pytest.mark.parametrize("order", [1, -1])
def test_handles_that_are_copied_with_their_environment_belong_to_the_copy(env, order):
    handles = [find(env) for find in HANDLES.values()]
    twin, copies = copy.deepcopy([env, handles][::order])[::order]
    assert copies == [find(twin) for find in HANDLES.values()]
    assert not any(old == new for old, new in zip(handles, copies, strict=True))
    copies[3].assert_fact(item=1)
    assert (len(list(twin.facts())), len(list(env.facts()))) == (2, 1)
