"""Random steps, of which some are undone and redone, end as an uninterrupted run does."""

import random

import pytest
from generators import random_lazy, random_objects, random_rules
from oracle.engines import Ours

SHOW = "(progn (agenda) (facts) (instances) (rules) (list-focus-stack) (show-defglobals))"
DETOURS = ["(clear)", "(reset)", "(undefrule *)", "(run 3)", "(retract *)", "(gensym*)", "(random)"]
DETOURS += ["(defglobal ?*detour* = 1)", "(set-strategy breadth)", "(refresh r1)", "(seed 4)"]
END = ["(run 20)", "(refresh r1)", "(run 5)", "(gensym*)", "(reset)", "(run 5)"]


def compare(generator, seed):
    chance = random.Random(seed)
    commands = generator.history(seed) + ["(random)"] * (generator is not random_lazy) + END
    plain, ours = Ours(), Ours()
    ours("(set-history 1000)")
    labels = ours.engine.history.undo_labels
    shown = {0: plain(SHOW)}  # by the number of steps
    taken = []  # the commands that were steps

    def take(command):
        before = len(labels())
        outcome = ours(command)
        taken.extend([(command, outcome)] * (len(labels()) - before))
        return outcome

    compared = 0  # the states after an undo that had something to show
    for command in commands:
        assert take(command) == plain(command), command
        shown[len(taken)] = plain(SHOW)
        assert ours(SHOW) == shown[len(taken)], command
        if chance.random() < 0.15:
            for detour in chance.sample(DETOURS, 2):
                ours(detour)
            while len(labels()) > len(taken):
                ours("(undo)")
        if chance.random() < 0.25:
            count = min(chance.randint(1, 4), len(taken))
            for back in range(1, count + 1):
                assert ours("(undo)").output == "TRUE\n"
                assert ours(SHOW) == shown[len(taken) - back], command
                compared += bool(shown[len(taken) - back].output)
            redone = chance.randint(0, count)
            for _ in range(redone):
                assert ours("(redo)").output == "TRUE\n"
            for again, outcome in taken[len(taken) - count + redone :]:
                assert ours(again) == outcome, again
            assert len(labels()) == len(taken)
    assert compared >= 9


@pytest.mark.parametrize("seed", range(0, 21, 3))
def test_facts(seed):
    compare(random_rules, seed)


@pytest.mark.parametrize("seed", [22, 44])
def test_instances(seed):
    compare(random_objects, seed)


def test_lazy_matching():
    compare(random_lazy, 0)
