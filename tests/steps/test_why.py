"""`Decision.why` and `why_not`."""

import json
import pickle

import pytest

import clipsc

SHOP = """(deffacts rates (rate 5))
(defrule discount (order ?id ?name) (rate ?rate) (not (barred ?name)) (exists (stock ?))
  => (assert (discount ?id ?rate)))
"""
ORDERS = {"order": [[1, "Ann"], [2, "Ben"]], "barred": [["Ann"]], "stock": [[9]]}


def test_why_leads_back_to_rows_and_deffacts(module):
    made = module(SHOP)
    decision = made.decide(ORDERS, explain=True)
    made.decide({"order": [[3, "Cleo"]], "stock": [[1]]}, explain=True)
    why = decision.why("discount", 0)
    assert str(why).splitlines() == [
        "discount [2, 5]: asserted by rule discount (p.clp:2)",
        "  order [2, 'Ben']: given as row 2 of `order`",
        "  rate [5]: from deffacts rates",
        "  stock [9]: given as row 1 of `stock`",
        "  (not (barred ?name)) held, with ?name = 'Ben'",
        "  (exists (stock ?)) held",
    ]
    tree = json.loads(json.dumps(why.as_dict()))
    assert (tree["rule"], tree["step"], tree["held"][0]) == ("discount", 0, "(not (barred ?name))")
    assert [one["origin"] for one in tree["because"]] == ["given", "deffacts", "given"]
    assert tree["because"][0]["row"] == 2
    assert repr(why) == str(pickle.loads(pickle.dumps(decision)).why("discount", -1))


def test_a_row_keeps_its_number_after_a_duplicate(module):
    with pytest.warns(clipsc.RecordsWarning):
        decision = module(SHOP).decide({"stock": [[1], [1], [2]]}, explain=True)
    assert str(decision.why("stock", 1)) == "stock [2]: given as row 3 of `stock`"


def test_a_wrong_question_gets_a_hint(module):
    decision = module(SHOP).decide(ORDERS, explain=True)
    with pytest.raises(LookupError, match="did you mean `discount`"):
        decision.why("discont", 0)
    with pytest.raises(IndexError, match="has 1 row, and so no row 1; the first is 0"):
        decision.why("discount", 1)
    with pytest.raises(LookupError, match="did you mean `discount`"):
        decision.why_not("discont")
    with pytest.raises(clipsc.CLIPSError, match="has been pickled"):
        pickle.loads(pickle.dumps(decision)).why_not("discount")


def test_why_names_the_support_that_is_left(module):
    made = module(
        """(defrule by-a (declare (salience 2)) (logical (a)) => (assert (c)))
        (defrule by-b (declare (salience 1)) (logical (b)) => (assert (c)))
        (defrule drop ?a <- (a) (drop) => (retract ?a))"""
    )
    for given, rule in ({}, "by-a"), ({"drop": [[]]}, "by-b"):
        decision = made.decide({"a": [[]], "b": [[]], **given}, explain=True)
        assert decision.why("c", 0).as_dict()["rule"] == rule


def test_a_modify_through_a_query_goes_back_to_the_old_fact(module):
    made = module(
        """(deftemplate t (slot x))
        (defrule r (go) => (do-for-all-facts ((?f t)) TRUE (modify ?f (x (+ 10 ?f:x)))))"""
    )
    decision = made.decide({"t": [{"x": 1}, {"x": 2}], "go": [[]]}, explain=True)
    assert str(decision.why("t", 1)).splitlines()[1:] == [
        "  go []: given as row 1 of `go`",
        "  t {'x': 2}: given as row 2 of `t`",
    ]


def test_a_long_chain_is_short_and_still_reaches_its_rows(module):
    made = module(
        """(defrule next (goal ?goal) (fib ?n&:(< ?n ?goal) ?a) (fib =(- ?n 1) ?b)
          => (assert (fib (+ ?n 1) (mod (+ ?a ?b) 1000))))"""
    )
    decision = made.decide({"goal": [[3000]], "fib": [[0, 0], [1, 1]]}, explain=True)
    why = pickle.loads(pickle.dumps(decision)).why("fib", -1)
    assert len(str(why).splitlines()) < 60
    assert "fib [0, 0]: given as row 1 of `fib`" in str(why)
    assert len(json.dumps(why.as_dict())) < 10_000


CHECKED = """(defglobal ?*least* = 0)
(defrule raise (declare (salience 1)) => (bind ?*least* (mod (random) 1000)) (note ?*least*) {more})
(defrule large (n ?n&:(> (price ?n) 100)) (missing) =>)
(defrule waits (n ?n) =>)
"""


@pytest.mark.parametrize(
    "more", ["", "(time)", "(set-strategy depth)", '(open "log" log "a") (printout log x)']
)
def test_why_not_is_of_the_end_of_that_run_and_repeats_no_effect(module, tmp_path, more):
    made, calls = module(CHECKED.format(more=more), externs=["price", "note"]), []
    prices = iter([500, 5, 5, 5])
    functions = {"price": lambda _: next(prices), "note": calls.append}
    decision = made.decide({"n": [[1], [2]]}, functions=functions, limit=2, explain=True)
    made.decide({"n": [[7], [8]]}, functions=functions, explain=True)
    answer = decision.why_not("large")
    assert [one.matches for one in answer.conditions] == [1, 0]
    assert "condition 2 fails at p.clp:3: (missing)" in str(answer)
    assert json.loads(json.dumps(answer.as_dict()))["state"] == "unmatched"
    assert decision.why_not("waits").as_dict()["state"] == "waiting"
    assert len(calls) == 2
    assert "log" not in more or (tmp_path / "log").read_text() == "xx"


def test_why_not_sees_the_numbers_that_the_run_drew(module):
    made = module("(defrule draw => (assert (n (random)))) (defrule never (n ?n) (none ?n) =>)")
    for _ in range(3):
        decision = made.decide({}, explain=True)
        assert f"?n = {decision.records['n'][0][0]}" in str(decision.why_not("never"))


def test_nested_rows_are_named_by_their_paths_and_keep_their_generated_ids(module):
    made = module(
        """(deftemplate order (slot id (default-dynamic (gensym))) (slot note))
        (deftemplate line (slot order) (slot qty))
        (defrule mark (line (qty 2)) => (assert (mark (gensym))))
        (defrule never (mark ?m) (none ?m) =>)"""
    )
    given = {"order": [{"lines": [{"qty": 1}]}, {"lines": [{"qty": 2}]}]}
    decision = made.decide(given, nested={"order.lines": "line"}, explain=True)
    (line,) = decision.why("mark", 0).as_dict()["because"]
    assert (line["template"], line["row"], line["where"]) == ("line", 2, "order[1].lines[0]")
    assert f"?m = {decision.records['mark'][0][0]}" in str(decision.why_not("never"))
