"""`map --explain` and `map_cases(explain=True)`."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, replace

import pytest
from cli.test_many_cases import KILL_WORKER, RULES, build, finished

import clipsc
from clipsc.cases.worker import Shipment

FIELDS = ["case", "fired", "facts", "output", "error", "records"]


@pytest.fixture(scope="module")
def rules(tmp_path_factory):
    return build(tmp_path_factory.mktemp("rules"), RULES)


def test_every_result_has_steps_even_if_it_failed(rules):
    cases = ["(n 2)", "(divide 0)", "(leave)", "missing.fct", 3, KILL_WORKER]
    with ProcessPoolExecutor(1) as pool:
        results = list(clipsc.map_cases(rules, cases, pool, explain=True))
    fired = [[step["rule"] for step in result.steps] for result in results]
    assert fired == [["double"], ["divide"], ["leave"], [], [], []]
    assert [result.error is None for result in results] == [True] + [False] * 5
    (step,) = results[0].steps
    assert step["bindings"] == {"n": 2}
    assert step["asserted"] == [{"template": "twice", "record": [4]}]
    assert list(asdict(results[3])) == [*FIELDS, "steps"]
    assert pickle.loads(pickle.dumps(results)) == results


def test_a_plain_result_has_no_steps(rules):
    for result in clipsc.map_cases(rules, ["(n 2)", "missing.fct"]):
        assert list(asdict(result)) == FIELDS
        assert b"Explained" not in pickle.dumps(result)


@pytest.mark.parametrize("options", [[], ["--coverage"]])
def test_the_command(tmp_path, options):
    _, lines, _ = finished(tmp_path, ["(loop 0)"], "no.fct", "--explain", "--limit", "2", *options)
    assert [list(line) for line in lines] == [[*FIELDS[:-1], "steps"]] * 2
    assert [step["bindings"]["n"] for step in lines[0]["steps"]] == [0, 1]
    assert lines[1]["steps"] == []


def test_a_shipment_of_a_client_that_knows_no_explain():
    sent = Shipment(b"module", 5, {}, coverage=True, explain=True)
    received = Shipment.__new__(Shipment)
    received.__setstate__(sent.__getstate__()[:8])
    assert received == replace(sent, explain=False)
