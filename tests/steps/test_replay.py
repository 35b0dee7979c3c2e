"""On random programs, the steps lead from what was there to what is left."""

import json
import re
from collections import Counter
from contextlib import suppress
from itertools import islice

import pytest
from generators import random_programs, random_rules

import clipsc

pytestmark = pytest.mark.filterwarnings("ignore::clipsc.RecordsWarning")
CHANGES = [
    "(defrule drop ?f <- (a ?x) (b ?x $?) => (retract ?f) (assert (c ?x)))",
    "(defrule turn ?f <- (p (x ?x) (y ?y&~?x)) => (modify ?f (y ?x)))",
    "(defrule twice ?f <- (q (x 1)) => (modify (modify ?f (x 3)) (x 2)) (retract (assert (c z))))",
]


def accepted(constructs, dialect="6.4"):
    """The text of those that compile: a random rule may be one that can never match."""
    env, kept = clipsc.Environment(dialect=dialect), []
    for construct in constructs:
        with suppress(clipsc.CLIPSError):
            env.build(construct)
            kept.append(construct)
    return "\n".join(kept)


def counted(items, part="record"):
    return Counter(json.dumps([item["template"], item[part]]) for item in items)


def rows(records):
    return counted({"template": name, "record": row} for name in records for row in records[name])


def check_replay(start, decision):
    facts = rows(start.records)
    for step in json.loads(json.dumps(decision.steps)):
        assert counted(one for one in step["matched"] if "instance" not in one).keys() <= {*facts}
        facts += counted(step["asserted"]) + counted(step["modified"])
        gone = counted(step["retracted"]) + counted(step["modified"], "before")
        assert gone <= facts
        facts -= gone
    assert facts == rows(decision.records)
    assert [step["rule"] for step in decision.steps] == decision.firings


def check_why(start, decision, has_support):
    given = rows(start.records)
    for name, records in decision.records.items():
        for row, record in enumerate(records):
            nodes = [decision.why(name, row).as_dict()]
            assert nodes[0]["record"] == record
            for node in nodes:
                nodes += node.get("because", []) + node.get("inputs", [])
                if node["origin"] in ("asserted", "modified"):
                    step = decision.steps[node["step"]]
                    made = counted(step[node["origin"]])
                    assert (
                        counted([node]) <= made or has_support
                    )  # which a duplicate may have given
                elif node["origin"] != "instance":
                    assert counted([node]) <= given


def spelt(value):
    return f"({' '.join(map(spelt, value))})" if type(value) is list else str(value)


def test_rule_sets(seeds, module):
    steps = 0
    for seed in seeds:
        generator = random_rules.Generator(seed)
        rules = [generator.rule() for _ in range(5)]
        facts = " ".join(generator.fact() for _ in range(8))
        text = accepted([*random_rules.TEMPLATES, f"(deffacts d {facts})", *rules, *CHANGES])
        made = module(text, dialect="6.4")
        given = {"a": [[1], [2]], "b": [[2, 1]], "p": [{"x": 1, "y": 2}], "q": [{"x": 1}]}
        decision = made.decide(given, limit=60, explain=True)
        start = made.decide(given, limit=0)
        check_replay(start, decision)
        check_why(start, decision, "(logical" in text)
        steps += len(decision.steps)

        # Each rule prints its variables, and the same run in an environment is asked why not.
        printed = [step for step in decision.steps if step["rule"][0] == "r"]
        for step, line in zip(printed, decision.output.splitlines(), strict=False):
            shown = re.search(r"println (.*?)\)", rules[int(step["rule"][1:]) - 1])[1].split()
            assert line.replace('"', "") == "".join(spelt(step["bindings"][v[1:]]) for v in shown)
        env = made.Environment()
        env.reset()
        for name, records in given.items():
            env.assert_records(name, records)
        env.run(60)
        for rule in islice(env.rules(), 2):
            assert decision.why_not(rule.name).as_dict() == env.why_not(rule.name).as_dict()
    assert steps > 5 * len(seeds)


@pytest.mark.parametrize("dialect", ["6.4", "6.3"])
def test_whole_programs(seeds, module, dialect):
    steps = 0
    for seed in seeds[::2]:
        text = accepted(random_programs.Generator(seed, dialect).program(), dialect)
        made, given = module(text, dialect=dialect), {"p": [{"x": 1, "y": 2}, {"x": 2, "y": 2}]}
        try:
            decision = made.decide(given, limit=40, seed=1, explain=True)
        except clipsc.CLIPSError:  # Some programs are meant to fail.
            with pytest.raises(clipsc.CLIPSError):
                made.decide(given, limit=40, seed=1)
            continue
        assert decision == made.decide(given, limit=40, seed=1)
        start = made.decide(given, limit=0, seed=1)
        check_replay(start, decision)
        check_why(start, decision, "(logical" in text)
        steps += len(decision.steps)
    assert steps > len(seeds) // 2
