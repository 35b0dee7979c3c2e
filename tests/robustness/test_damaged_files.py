"""A damaged instance file, image or state is loaded or refused, and the environment runs on.

`--random-cases` raises the number of mutations.
"""

import json
from contextlib import suppress
from functools import cache
from pathlib import Path
from random import Random

import pytest
from generators.mutations import with_other_bytes, with_other_tokens, with_other_values

import clipsc
from clipsc_runtime.state.envelope import seal

DEPOT = Path(__file__).parents[1] / "state" / "depot.clp"
INSTANCES = """
([van] of TRUCK (room 2.5) (cargo tea "a\\"b" [small] é -3)) ; note
(small of MAIN::TRUCK (room 0) (trips 1e9) (cargo))
([MAIN::cart] of TRUCK (room 1) (cargo "<Fact-1>"))
(of TRUCK (room 100))
"""
SMALL_PROGRAM = """
(defmodule MAIN (export ?ALL)) (defglobal ?*g* = 1) (deftemplate p (slot a)) (deffacts f (p) (o 1))
(defclass C (is-a USER) (slot s)) (definstances i (c of C)) (defmethod m ((?x INTEGER)) ?*g*)
(defmodule M (import MAIN ?ALL)) (defrule r (o ?x) (not (p (a ?x))) => (m ?x))
"""
AFTERWARDS = [
    "(progn (facts *) (instances *) (agenda *) (show-defglobals *))",
    "(run 2)",
    "(assert (order (id 5) (weight 1) (goods tea lead)) (held 1) (held 2))",
    "(make-instance small of TRUCK (room 99))",
    "(do-for-all-facts ((?o order)) TRUE (modify ?o (weight 3) (goods salt)))",
    "(progn (set-strategy lex) (agenda *) (set-strategy depth))",
    "(run 50)",
    "(do-for-all-instances ((?t TRUCK)) TRUE (send ?t print) (send ?t delete))",
    "(retract *)",
]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@cache
def depot():
    env = clipsc.Environment()
    env.load(DEPOT)
    for number, command in enumerate(AFTERWARDS):
        env.build(f"(deffunction MAIN::step-{number} () {command})")
    return env


def run_on(env):
    """Only a CLIPSError may come of any step, and a reset makes all well again."""
    for number in range(len(AFTERWARDS)):
        env.current_module = env.find_module("MAIN")
        with suppress(clipsc.CLIPSError):
            env.call(f"step-{number}")
    env.save_state("saved")
    env.load_state("saved")
    env.reset()
    assert env.run(100, check=True) > 10


def with_damaged_json(random, content):
    """The heading, if there is one, stays whole more often than not."""
    if random.random() < 0.3:
        return with_other_bytes(random, content)
    heading, brace, body = content.partition(b"{")
    return heading + json.dumps(with_other_values(random, json.loads(brace + body))).encode()


@pytest.mark.parametrize("load", ["load-instances", "restore-instances"])
def test_a_damaged_instance_file(load, seeds):
    env = depot()
    for random in map(Random, seeds[::2]):
        if random.random() < 0.75:
            content = with_other_tokens(random, INSTANCES).encode()
        else:
            content = with_other_bytes(random, INSTANCES.encode())
        Path("instances").write_bytes(content)
        env.reset()
        with suppress(clipsc.CLIPSError):
            env.call(load, "instances")
        run_on(env)


@pytest.mark.parametrize("items", ["facts", "instances"])
def test_a_damaged_image_of_data(items, seeds):
    env = depot()
    Path("instances").write_text(INSTANCES, encoding="utf-8")
    env.reset()
    assert env.call("load-instances", "instances") == 4
    assert env.call(f"bsave-{items}", "image") > 3
    content = Path("image").read_bytes()
    for random in map(Random, seeds[::2]):
        Path("image").write_bytes(with_damaged_json(random, content))
        env.reset()
        with suppress(clipsc.CLIPSError):
            env.call(f"bload-{items}", "image")
        run_on(env)


def test_a_damaged_image_of_constructs(seeds):
    env = clipsc.Environment()
    env.build(SMALL_PROGRAM)
    env.save("image", binary=True)
    content = Path("image").read_bytes()
    for random in map(Random, seeds[::4]):
        Path("image").write_bytes(with_damaged_json(random, content))
        with suppress(clipsc.CLIPSError):
            env.load("image", binary=True)
        env.reset()
        assert env.run(10) < 10
        env.save("again", binary=True)


def test_running_on_from_an_altered_state(seeds):
    env = depot()
    env.reset()
    env.run(5)
    env.save_state("state")
    document = json.loads(Path("state").read_bytes().splitlines()[1])
    for random in map(Random, seeds):
        Path("altered").write_bytes(seal(with_other_values(random, document)))
        with suppress(clipsc.CLIPSError):
            env.load_state("altered")
        run_on(env)
        env.load_state("state")
