"""`clipsc map --against`: which cases differ, in which rows, and from which firing on."""

import io
import json
import re
import sys
from pathlib import Path

import pytest

from clipsc.cli import main

SHOP = """
(deftemplate order (slot id) (slot total))
(defrule note (declare (salience 1)) (order (id ?id)) => (assert (seen ?id)))
(defrule large (order (id ?id) (total ?t&:(>= ?t 100))) => (assert (discount ?id 10)))
"""
STRICTER = SHOP.replace("100", "200")
ORDERS = "".join(f'{{"order": [{{"id": 1, "total": {total}}}]}}\n' for total in (50, 150, 250))
SPIN = "(defrule spin (go) => (while TRUE))"


@pytest.fixture
def compare(tmp_path, monkeypatch, capsys):
    """Gives the exit status, the lines and standard error. The usual case is `(go)`."""
    monkeypatch.chdir(tmp_path)
    Path("go.fct").write_text("(go)")
    Path("orders.jsonl").write_text(ORDERS)

    def run(old, new, *arguments):
        Path("old.clp").write_text(old)
        Path("new.clp").write_text(new)
        status = main(["map", "new.clp", "--against", "old.clp", *(arguments or ["go.fct"])])
        output, errors = capsys.readouterr()
        return status, list(map(json.loads, output.splitlines())), errors

    return run


def doing(actions):
    return f"(defrule r (go) => {actions})"


@pytest.mark.parametrize("where", [[], ["--jobs", "2"]])
def test_only_a_case_that_differs_gets_a_line(compare, where):
    status, (line,), errors = compare(SHOP, STRICTER, "orders.jsonl", *where)
    assert (status, errors) == (1, "1 of 3 cases differs\n")
    step = line["first_difference"].pop("old")
    assert (step["rule"], step["file"], step["line"]) == ("large", "old.clp", 4)
    assert line == {
        "case": "orders.jsonl:2",
        "added": {},
        "removed": {"discount": [[1, 10]]},
        "first_difference": {"firing": 2, "new": None},
        "old": {"fired": 2, "error": None},
        "new": {"fired": 1, "error": None},
    }


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (doing("(assert (a 1) (a 2))"), doing("(assert (a 2) (a 1))")),
        (doing("(assert (a x))"), doing('(assert (a "x")) (println hello)')),
        (doing("(assert (to (assert (a))) (b))"), doing("(assert (b) (to (assert (a))))")),
        (doing(""), "(deftemplate unused (slot a))"),
        (
            "(deftemplate t (slot a) (slot b))" + doing("(assert (t (a 1) (b 2)))"),
            "(deftemplate t (slot b) (slot a))" + doing("(assert (t (a 1) (b 2)))"),
        ),
        (doing("(assert (a (random)))"), doing("(assert (a (random)))")),
    ],
)
def test_what_is_no_difference(compare, old, new):
    assert compare(old, new) == (0, [], "0 of 1 case differs\n")


@pytest.mark.parametrize(("value", "shown"), [("1.0", "1.0"), ("TRUE", "true"), ('"1"', '"1"')])
def test_values_that_python_finds_equal_differ(compare, value, shown):
    _, (line,), _ = compare(doing("(assert (a 1))"), doing(f"(assert (a {value}))"))
    assert json.dumps([line["removed"], line["added"]]) == f'[{{"a": [[1]]}}, {{"a": [[{shown}]]}}]'
    assert line["first_difference"]["firing"] == 1


def test_an_address_counts_by_its_fact_and_text_stays_text(compare):
    pointing = doing("(bind ?a (assert (a))) (bind ?b (assert (b))) (assert (to ?a))")
    _, (line,), _ = compare(pointing, pointing.replace("to ?a", "to ?b"))
    assert (line["removed"], line["added"]) == ({"to": [["<Fact-2>"]]}, {"to": [["<Fact-3>"]]})
    assert compare(doing('(assert (a "<Fact-1>"))'), doing('(assert (a "<Fact-2>"))'))[0] == 1


def test_a_row_that_is_there_twice_counts_twice(compare):
    once = doing("(set-fact-duplication TRUE) (assert (a 1))")
    _, (line,), _ = compare(once, once.replace("(a 1)", "(a 1) (a 1)"))
    assert (line["added"], line["removed"]) == ({"a": [[1]]}, {})


def test_moved_rules_and_renamed_variables_are_not_where_runs_part(compare):
    first, second = "(defrule a (go) => (assert (a)))\n", "(defrule b (go) => (assert (b)))\n"
    last = "(defrule c (declare (salience -1)) ?f <- (a) (b) => (retract ?f))\n"
    last += "(defrule d (declare (salience -2)) => (assert (answer 1)))"
    changed = last.replace("?f", "?g").replace("answer 1", "answer 2")
    changed = changed.replace("?g <- (a) (b)", "(b) ?g <- (a)")
    new = "\n\n" + second + first + changed
    _, (line,), _ = compare(first + second + last, new, "go.fct", "--explain")
    fired = ["".join(step["rule"] for step in line[side]["steps"]) for side in ("old", "new")]
    assert fired == ["abcd", "bacd"]
    assert line["first_difference"]["firing"] == 4


def test_a_new_slot_shows_in_rows_but_does_not_hide_the_firing(compare):
    old = SHOP.replace(
        "(order (id ?id)) => (assert (seen ?id))", "?o <- (order (id 1)) => (modify ?o (id 2))"
    )
    new = old.replace("(slot total)", "(slot total) (slot note)").replace("id 10", "id 15")
    _, lines, _ = compare(old, new, "orders.jsonl")
    assert lines[0]["added"] == {"order": [{"id": 2, "total": 50, "note": None}]}
    assert lines[0]["first_difference"] is None
    assert lines[1]["first_difference"]["new"]["rule"] == "large"


def test_errors_differ_by_what_they_say_and_not_by_where(compare):
    old = "(deffunction f (?x) (div 1 ?x))\n(defrule s (n ?n&:(f ?n)) =>)" + doing("(assert (n 0))")
    moved = "\n" * 12 + old.replace("?x", "?divisor")
    moved = moved.replace("(assert (n 0))", "(retract (assert (m))) (assert (n 0))")
    status, lines, errors = compare(old, moved)
    assert (status, lines) == (0, [])
    assert "error[PRNTUTIL7]" in errors
    assert errors.endswith("0 of 1 case differs; 1 failed alike\n")
    status, (line,), _ = compare(old, old.replace("(div 1 ?x)", "(str-length ?x)"))
    assert (status, line["added"], line["removed"]) == (1, {}, {})
    assert "PRNTUTIL7" in line["old"]["error"] and "PRNTUTIL7" not in line["new"]["error"]


def test_data_that_only_one_version_takes(compare):
    _, lines, _ = compare(SHOP, SHOP.replace("total", "sum"), "orders.jsonl")
    assert [(one["old"]["error"], "`total`" in one["new"]["error"]) for one in lines] == [
        (None, True)
    ] * 3


def test_each_version_has_its_own_dialect(compare):
    old = "(defrule r (initial-fact) => (assert (a (round 2.5))))"
    _, (line,), _ = compare(old, "(defrule r => (assert (a (round 2.5))))")
    assert (line["removed"], line["added"]) == ({"a": [[2]]}, {"a": [[3]]})


def test_both_versions_must_compile(compare):
    for old, new, bad in (("(defrule", SHOP, "old.clp"), (SHOP, "(defrule", "new.clp")):
        status, lines, errors = compare(old, new)
        assert (status, lines, errors.startswith(bad), "differ" in errors) == (1, [], True, False)


def test_random_numbers_get_a_note(compare):
    old = doing("(assert (a (random)))")
    status, _, errors = compare(old, old + "(defrule unrelated =>)")
    assert (status, errors.startswith("note: the rules may draw random numbers")) == (1, True)


def test_a_timeout_is_a_difference_in_one_version_and_no_answer_in_both(compare):
    status, (line,), _ = compare(doing(""), SPIN, "go.fct", "--timeout", "0.5")
    assert (status, "LIMIT5" in line["new"]["error"]) == (1, True)
    status, lines, errors = compare(SPIN, SPIN, "go.fct", "--timeout", "0.01")
    assert (status, lines, "LIMIT5" in errors) == (1, [], True)
    assert errors.endswith("; 1 not compared\n")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_a_dead_worker_and_a_missing_file_lose_no_other_case(compare):
    new = STRICTER + doing('(system "kill -9 $PPID")')
    status, lines, errors = compare(SHOP, new, "go.fct", "no.fct", "orders.jsonl", "--jobs", "2")
    assert (status, [line["case"] for line in lines]) == (1, ["orders.jsonl:2"])
    assert re.findall(r"`(.*)` was not compared:\nerror\[(\w+)", errors) == [
        ("go.fct", "CASE4"),
        ("no.fct", "ARGACCES3"),
    ]
    assert errors.endswith("1 of 5 cases differs; 2 not compared\n")


def test_other_options(compare):
    new = STRICTER + "(defrule idle (never) =>)"
    _, (line,), errors = compare(SHOP, new, "orders.jsonl", "--records", "--explain", "--coverage")
    assert [line[side]["records"]["discount"] for side in ("old", "new")] == [[[1, 10]], []]
    assert [len(line[side]["steps"]) for side in ("old", "new")] == [2, 1]
    assert errors.splitlines() == [
        "new.clp:5: rule idle never fired",
        "2 of 3 rules fired (66.6%)",
        "1 of 3 cases differs",
    ]
    limited = compare(SHOP, new, "orders.jsonl", "--limit", "1")
    assert limited == (0, [], "0 of 3 cases differ; 3 alike up to the limit\n")


@pytest.mark.parametrize(
    ("text", "status", "count"),
    [(ORDERS, 1, "1 of 3 cases differs\n"), ("", 0, "0 of 0 cases differ\n")],
)
def test_standard_input(compare, monkeypatch, text, status, count):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert compare(SHOP, STRICTER, "-")[::2] == (status, count)


def test_the_example_in_the_manual(compare):
    page = (Path(__file__).parents[2] / "docs" / "many-cases.md").read_text(encoding="utf-8")
    old = re.search(r"```clips\n(.*?)```", page, re.DOTALL)[1]
    Path("march.jsonl").write_text("".join(f'{{"temperature": [[{t}]]}}\n' for t in (37, 38.5, 40)))
    _, (line,), errors = compare(old, old.replace("38", "39"), "march.jsonl")
    line["first_difference"]["old"] = {"rule": line["first_difference"]["old"]["rule"]}
    assert f"    {json.dumps(line)}\n    {errors}" in page.replace(", ...}", "}")
