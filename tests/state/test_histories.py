"""A random history that is stopped, saved and restored goes on exactly as if it had not been."""

import random

import pytest
from generators import random_lazy, random_objects, random_rules
from oracle.engines import Ours

from clipsc_runtime.state.copying import pack, unpack
from clipsc_runtime.state.snapshot import capture, restore

SHOW = "(progn (agenda) (facts) (instances))"
END = ["(run 20)", "(refresh r1)", "(run 5)", "(gensym*)", "(reset)", "(run 5)"]


def compare(generator, seed):
    commands = generator.history(seed)
    chance = random.Random(seed)
    stop = chance.randint(len(commands) - 12, len(commands))
    if seed % 3 == 0:  # which leaves its mark on the order of the joins that it shared
        commands.insert(chance.randint(stop - 2, stop - 1), "(undefrule r1)")
    original, restored = Ours(), Ours()
    for command in commands[:stop]:
        original(command)
    if seed % 2:
        unpack(restored.engine, pack(original.engine, None, stays=seed % 4 == 1), None)
    else:
        for command in commands[:stop]:
            if command.startswith(("(def", "(undef")):
                restored(command)
        for command in commands[stop - 6 : stop]:  # a state to be replaced
            if not command.startswith(("(def", "(undef")):
                restored(command)
        restore(restored.engine, capture(original.engine), "the state")
    end = END if generator is random_lazy else ["(random)", *END]
    compared = 0  # the commands that showed facts or instances
    for command in ["(watch activations)"] * (generator is not random_lazy) + commands[stop:] + end:
        both = f"(progn (println {command}) {SHOW})" if command[:4] != "(def" else command
        wanted = original(both)
        assert restored(both) == wanted, command
        compared += "For a total of" in wanted.output
    assert compared >= 6


@pytest.mark.parametrize("seed", range(0, 120, 7))
def test_facts(seed):
    compare(random_rules, seed)


@pytest.mark.parametrize("seed", range(0, 120, 11))
def test_instances(seed):
    compare(random_objects, seed)


@pytest.mark.parametrize("seed", range(2))
def test_lazy_matching(seed):
    compare(random_lazy, seed)
