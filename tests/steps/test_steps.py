"""`Decision.steps` and `complete`, and `--explain`."""

import dataclasses
import json
import pickle

import pytest

import clipsc

STOCK = """(deftemplate item (slot name) (slot count) (multislot tags))
(deftemplate sale (slot name))

(defrule sell
  ?sale <- (sale (name ?name))
  (not (closed))
  ?item <- (item (name ?name) (count ?count) (tags $?before fresh $?after))
  => (retract ?sale) (modify ?item (count (- ?count 1))) (assert (sold ?name)))
(defrule offer (declare (salience 1))
  (logical (item (name ?name) (count 1))) => (assert (last ?name)))
"""
TEA = {"name": "tea", "count": 1, "tags": ["a", "b", "fresh", "c"]}
GIVEN = {"item": [TEA], "sale": [{"name": "tea"}]}


def item(template, record, **more):
    return {"template": template, "record": record, **more}


@pytest.mark.parametrize("dialect", ["6.4", "6.3"])
def test_a_step_has_all_that_its_firing_did(module, dialect):
    first, second = module(STOCK, dialect=dialect).decide(GIVEN, explain=True).steps
    assert (first["rule"], first["asserted"]) == ("offer", [item("last", ["tea"])])
    assert second == {
        "rule": "sell",
        "file": "p.clp",
        "line": 4,
        "bindings": {
            "sale": "<Fact-2>",
            "name": "tea",
            "item": "<Fact-1>",
            "count": 1,
            "before": ["a", "b"],
            "after": ["c"],
        },
        "matched": [item("sale", {"name": "tea"}), item("item", TEA)],
        "asserted": [item("sold", ["tea"])],
        "retracted": [item("sale", {"name": "tea"}), item("last", ["tea"])],
        "modified": [item("item", TEA | {"count": 0}, before=TEA)],
    }


@pytest.mark.parametrize("dialect", ["6.4", "6.3"])
def test_a_duplicate_is_no_assert_and_a_modify_into_one_is_a_retract(module, dialect):
    rule = "(defrule r ?f <- (t (x 1)) => (assert (t (x 2))) (modify ?f (x 2)))"
    made = module(f"(deftemplate t (slot x)) {rule}", dialect=dialect)
    (step,) = made.decide({"t": [{"x": 1}, {"x": 2}]}, explain=True).steps
    assert (step["asserted"], step["modified"]) == ([], [])
    assert step["retracted"] == [item("t", {"x": 1})]


def test_each_alternative_has_its_own_bindings(module):
    made = module("(defrule r (or (a ?x $? ?y) (and (b ?y) (b ?x&~?y))) =>)")
    steps = made.decide({"a": [[1, 2, 3]], "b": [[4], [5]]}, explain=True).steps
    assert sorted((one["bindings"]["x"], one["bindings"]["y"]) for one in steps) == [
        (1, 3),
        (4, 5),
        (5, 4),
    ]


def test_instances_and_rules_that_are_built_in_the_run(module):
    made = module(
        """(defclass C (is-a USER) (slot name2) (multislot m))
        (definstances d (c of C (m 1 2)))
        (defrule first ?o <- (object (is-a ?class) (name ?n) (m ? $?rest))
          => (build "(defrule late (a ?v) => (assert (new ?v)))") (assert (a 7)))"""
    )
    decision = made.decide({}, explain=True)
    first, late = decision.steps
    assert first["bindings"] == {"o": "c", "class": "C", "n": "c", "rest": [2]}
    assert first["matched"] == [item("C", {"name2": None, "m": [1, 2]}, instance="c")]
    assert (late["bindings"], late["asserted"]) == ({"v": 7}, [item("new", [7])])
    assert "the instance [c]" in str(decision.why("new", 0))
    assert decision.why_not("late").as_dict()["state"] == "fired"


def test_a_hosts_object_is_text_in_a_step(module):
    made = module("(defrule r => (assert (got (make))))", externs=["make"])
    decision = made.decide({}, functions={"make": lambda: range(3)}, explain=True)
    assert json.loads(json.dumps(decision.steps))[0]["asserted"] == [item("got", ["range(0, 3)"])]


def test_without_explain_the_error_names_the_option(module):
    made = module(STOCK)
    made.decide(GIVEN, explain=True)
    plain = made.decide(GIVEN)
    for ask in lambda: plain.steps, lambda: plain.why("sold", 0), lambda: plain.why_not("sell"):
        with pytest.raises(clipsc.CLIPSError, match=r"EXPLAIN1.*`explain=True`"):
            ask()


def test_explaining_changes_no_field(module):
    made = module(STOCK)
    explained = made.decide(GIVEN, explain=True)
    assert explained == made.decide(GIVEN) == clipsc.Decision(**dataclasses.asdict(explained))


@pytest.mark.parametrize(("limit", "complete"), [(0, False), (1, False), (2, True), (None, True)])
def test_complete_tells_whether_the_limit_left_rules_waiting(module, limit, complete):
    made = module(STOCK)
    made.decide(GIVEN, limit=0)
    decision = made.decide(GIVEN, limit=limit)
    assert decision.complete is pickle.loads(pickle.dumps(decision)).complete is complete


def test_a_halt_is_complete(module):
    assert module("(defrule r (a ?) => (halt))").decide({"a": [[1], [2]]}, limit=1).complete


WITHOUT_COMPILER = """
import pickle, sys
sys.modules["clipsc"] = None
import p
decision = pickle.loads(pickle.dumps(p.decide({"a": [[1]]}, explain=True)))
print(decision.steps[0]["bindings"], decision.why("b", 0).as_dict()["because"][0]["where"])
"""


def test_steps_and_why_need_only_the_runtime(clipsc, python, tmp_path):
    (tmp_path / "p.clp").write_text("(defrule r (a ?x) => (assert (b ?x)))")
    assert clipsc("build", "p.clp").returncode == 0
    ran = python("-c", WITHOUT_COMPILER)
    assert (ran.stderr, ran.stdout) == ("", "{'x': 1} row 1 of `a`\n")


COUNTING = """(deffacts d (n 2))
(defrule down (n ?n&~0) => (println ?n) (assert (n (- ?n 1))))
"""


def test_a_script_writes_a_line_for_each_firing(clipsc, python, tmp_path):
    (tmp_path / "p.clp").write_text("(set-history 5)\n" + COUNTING + "(reset) (run) (why 3)")
    clipsc("build", "p.clp")
    ran = python("p.py", "--explain", "steps.jsonl")
    assert (ran.returncode, ran.stderr) == (0, "")
    assert "from deffacts d" in ran.stdout  # The history has listened too.
    lines = (tmp_path / "steps.jsonl").read_text().splitlines()
    assert [json.loads(line)["bindings"] for line in lines] == [{"n": 2}, {"n": 1}]


def test_printed_steps_have_standard_output_to_themselves(clipsc, tmp_path):
    (tmp_path / "p.clp").write_text(COUNTING + "(defrule bad (n 0) => (assert (x)) (/ 1 0))")
    ran = clipsc("run", "p.clp", "--explain", "-")
    steps = list(map(json.loads, ran.stdout.splitlines()))
    assert [step["rule"] for step in steps] == ["down", "down", "bad"]
    assert (steps[2]["asserted"], ran.returncode) == ([item("x", [])], 1)
    assert ran.stderr.startswith("2\n1\n")


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        (["--explain", "p.clp"], "EXPORT1"),
        (["--explain", "data.json", "--facts", "data.json"], "it is an input"),
        (["--explain", "data.json", "--export", "data.json"], "an `--export` goes there too"),
        (["--explain", "none/steps.jsonl"], "its folder does not exist"),
        (["--explain", "data.json", "--facts", "missing.json"], "missing.json"),
        (["--explain", "/dev/full"], "FILE1"),
    ],
)
def test_steps_that_cannot_be_written_lose_nothing(clipsc, tmp_path, options, problem):
    (tmp_path / "p.clp").write_text(COUNTING)
    (tmp_path / "data.json").write_text("{}")
    ran = clipsc("run", "p.clp", *options)
    assert ran.returncode == 1
    assert problem in ran.stderr
    assert [(tmp_path / name).read_text() for name in ("p.clp", "data.json")] == [COUNTING, "{}"]
