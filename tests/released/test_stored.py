"""What a release stored opens, whole, in every later one.

The files `*-1.*` were written by the release of version 1 of each format, from `depot.clp` after a
reset, one further fact and one firing. Never write them again: add files for a new version.
"""

import pickle
from pathlib import Path

import pytest

import clipsc

FOLDER = Path(__file__).parent
FACTS = [
    "(order (id 1) (state shipped) (weights 2 3.5))",
    "(order (id 2) (state new) (weights 20))",
    '(note sym "text" 1 2.0 2.5 [van] -0.0)',
]


def unpickled(name):
    return pickle.loads((FOLDER / f"{name}-1.pickle").read_bytes())


@pytest.fixture
def depot(monkeypatch):
    monkeypatch.chdir(FOLDER)
    env = clipsc.Environment()
    env.define_function(hex, "carrier")
    env.load("depot.clp")
    return env


def test_a_pickled_environment_goes_on(capsys):
    env = unpickled("environment")
    assert (type(env), env.owner) == (clipsc.Environment, "depot")
    assert [str(fact) for fact in env.facts()] == FACTS
    assert env.find_instance("van")["load"] == 5.5
    assert env.run() == 1
    assert capsys.readouterr() == ("#02 waits for 0x2\n", "")


def test_pickled_values_keep_their_classes():
    values = unpickled("values")
    assert (type(values["symbol"]), values["symbol"]) == (clipsc.Symbol, "red")
    assert (type(values["name"]), values["name"]) == (clipsc.InstanceName, "van")
    assert (type(values["error"]), values["error"].code) == (clipsc.CLIPSError, "PRNTUTIL7")
    assert [repr(one) for one in values["enums"]] == [
        repr(clipsc.Strategy.MEA),
        repr(clipsc.SaveMode.VISIBLE_SAVE),
        repr(clipsc.SalienceEvaluation.EVERY_CYCLE),
        repr(clipsc.ClassDefaultMode.CONSERVATION_MODE),
        repr(clipsc.TemplateSlotDefaultType.DYNAMIC_DEFAULT),
        repr(clipsc.Verbosity.TERSE),
    ]


def test_pickled_results_of_cases_keep_their_fields():
    done, failed = unpickled("results")
    assert (done.case, done.fired, done.error) == (0, 1, None)
    assert done.facts == [*FACTS[:2], "(excused 2)"]
    assert done.output == "#01 brings the load to 5.5\n"
    assert (failed.case, failed.fired) == (1, 0)
    assert "error[CSTRNCHK1]" in failed.error


def test_pickled_explanations_read_as_new_ones(depot):
    depot.reset()
    depot.assert_string("(excused 2)")
    stored = unpickled("answers")
    assert str(stored["why_not"]) == str(depot.why_not("left"))
    [answer], [fresh] = stored["answers"], depot.prove("(excused ?id)")
    assert (answer.bindings, str(answer.proof)) == ({"id": 2}, str(fresh.proof))


def test_an_image_of_constructs_runs(capsys):
    env = clipsc.Environment()
    env.load(FOLDER / "constructs-1.image", binary=True)
    env.define_function(hex, "carrier")
    env.reset()
    assert env.run() == 2
    assert capsys.readouterr() == ("#01 brings the load to 5.5\n#02 waits for 0x2\n", "")


@pytest.mark.parametrize("load", ["(bload-facts facts-1.image)", "(load-facts facts-1.fct)"])
def test_a_file_of_facts_loads(depot, load):
    assert depot.eval(load) == 3
    assert [str(fact) for fact in depot.facts()] == FACTS


def test_an_image_of_instances_loads(depot):
    assert depot.eval("(bload-instances instances-1.image)") == 1
    assert depot.find_instance("van")["load"] == 5.5


TWO_MEMORIES = """(defclass A (is-a USER) (slot x (default 1)))
(defrule bare (object (x ?x)) => (println "bare " ?x))
(defrule with-class (object (is-a A) (x ?x)) => (println "with-class " ?x))
(defrule pair (go) (object (is-a A) (x ?x)) (not (object (x 9))) => (println "pair " ?x))
(defrule bare-again (object (x ?x)) => (println "bare-again " ?x))"""


def test_a_state_keeps_two_memories_that_would_now_be_one(capsys):
    """Saved at f20b14b after `[a]`, `(go)` and one firing. That release went on as below."""
    env = clipsc.Environment()
    env.build(TWO_MEMORIES)
    env.load_state(FOLDER / "two-memories-1.state")
    env = pickle.loads(pickle.dumps(env))
    for command in "(run)", "(send [a] put-x 2)", "(undefrule with-class)", "(make-instance of A)":
        env.eval(command)
        env.run()
    assert capsys.readouterr().out.splitlines() == [
        *("bare 1", "bare-again 1", "with-class 1"),
        *("bare 2", "bare-again 2", "with-class 2", "pair 2"),
        *("bare 1", "bare-again 1", "pair 1"),
    ]


def test_a_pickled_decision_keeps_its_explanation():
    """From `(defrule r (a ?x) (not (c)) => (assert (b ?x)))`, stopped after one of two firings."""
    decision = pickle.loads((FOLDER / "decision-2.pickle").read_bytes())
    assert (decision.complete, decision.steps[0]["bindings"]) == (False, {"x": 2})
    assert str(decision.why("b", 0)).splitlines() == [
        "b [2]: asserted by rule r (p.clp:1)",
        "  a [2]: given as row 2 of `a`",
        "  (not (c)) held",
    ]


def test_older_decisions_and_answers_have_the_new_attributes():
    assert unpickled("decision").complete
    why_not = unpickled("answers")["why_not"]
    assert why_not.as_dict()["text"] == str(why_not)
