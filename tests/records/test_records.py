"""Rows become the facts that the program expects, and come back as plain values."""

import dataclasses
import enum
import json
from collections import namedtuple
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import clipsc
from clipsc.building.program import compile_program
from clipsc_runtime.environment import engine_of
from clipsc_runtime.language.errors import ClipsError
from clipsc_runtime.records import incoming, outgoing
from clipsc_runtime.records.cells import write_cell

TEMPLATES = "(deftemplate t (slot s)) (deftemplate u (slot s))"
Tier = enum.Enum("Tier", {"GOLD": "gold", "two": 2})


def loaded(text):
    env = clipsc.Environment()
    env.build(text)
    return env


def fact(env, template, row, cells=False):
    engine = engine_of(env)
    found = incoming.find_template(engine, template)
    incoming.prepare(engine, found, [row], cells=cells).assert_all(engine)
    return str(list(env.facts())[-1])


@pytest.mark.parametrize(
    ("use", "is_symbol"),
    [
        ("", False),
        ("(defrule r (t (s gold)) =>)", True),
        ('(defrule r (t (s "gold")) =>)', False),
        ("(defrule r (t (s ~nil&~TRUE)) =>)", False),
        ("(defrule r (t (s ?s&:(eq ?s gold))) =>)", True),
        ("(defrule r (t (s ?s)) (test (member$ ?s (create$ a b))) =>)", True),
        ("(defrule r (t (s ?s)) => (switch ?s (case a then 1)))", True),
        ("(defrule r (t (s ?s)) => (printout t a) (bind ?s b) (eq (type ?s) SYMBOL))", False),
        ("(defrule r => (assert (t (s a))))", True),
        ("(defrule r ?f <- (t) => (modify ?f (s (if (> 2 1) then a else b))))", True),
        ("(deffacts d (t (s a)))", True),
        ("(deftemplate t (slot s (default a)))", True),
        ("(deftemplate t (slot s (default-dynamic (gensym))))", True),
        ("(deffacts d (u (s a))) (defrule r (t (s ?s)) (u (s ?s)) =>)", True),
        ("(deffacts d (u (s a))) (defrule r (or (t (s ?s)) (u (s ?s))) =>)", False),
        ("(deftemplate u (slot s (type SYMBOL))) (defrule r (t (s ?s)) (not (u (s ?s))) =>)", True),
        ("(defrule r (t (s ?s)) => (assert (seen 1 ?s))) (defrule q (seen ? a) =>)", True),
        ("(defrule r (t (s ?s)) => (assert (log ?s) (log done)))", False),
        ("(deffunction f (?x) (eq ?x a)) (defrule r (t (s ?s&:(f ?s))) =>)", True),
        ("(defglobal ?*g* = a) (defrule r (t (s ?s&:(eq ?s ?*g*))) =>)", True),
        ("(deffunction f () (any-factp ((?t t)) (eq ?t:s a)))", True),
    ],
)
def test_the_programs_use_decides_however_it_was_compiled(use, is_symbol, tmp_path):
    path = tmp_path / "p.clp"
    path.write_text(f"{TEMPLATES} {use}")
    live = clipsc.Environment()
    live.load(path)
    built = compile_program([str(path)]).module().program().environment_class()()
    expected = "(t (s x))" if is_symbol else '(t (s "x"))'
    assert [fact(env, "t", {"s": "x"}) for env in (live, built)] == [expected] * 2


def test_the_use_follows_the_constructs():
    env = loaded(TEMPLATES)
    assert fact(env, "t", {"s": "a"}) == '(t (s "a"))'
    env.build("(defrule r (t (s gold)) =>)")
    assert fact(env, "t", {"s": "b"}) == "(t (s b))"
    env.build('(defrule q (t (s "gold")) =>)')
    with pytest.raises(clipsc.CLIPSError, match=r"RECORDS5.*both.*`s`.*\(type SYMBOL\)"):
        env.assert_records("t", [{"s": "c"}])
    env.find_rule("r").undefine()
    assert fact(env, "t", {"s": "d"}) == '(t (s "d"))'


@pytest.mark.parametrize(
    ("facets", "value", "cells", "expected"),
    [
        ("(type INTEGER)", 3.0, False, "3"),
        ("(default 1)", 3.0, False, "3"),
        ("", 3.0, False, "3.0"),
        ("(type FLOAT)", 3, False, "3.0"),
        ("(default 7)", float("nan"), False, "7"),
        ("(default-dynamic (+ 3 4))", None, False, "7"),
        ("(type SYMBOL)", Tier.GOLD, False, "gold"),
        ("(type SYMBOL)", Tier.two, False, "two"),
        ("", Tier.two, False, "2"),
        ("", Decimal("1.50"), False, "1.5"),
        ("(type STRING)", Decimal("1.50"), False, '"1.50"'),
        ("", date(2031, 5, 17), False, '"2031-05-17"'),
        ("", clipsc.Symbol("a"), False, "a"),
        ('(allowed-values a "b")', "b", False, '"b"'),
        ("(type INSTANCE-NAME)", "a", False, "[a]"),
        ("", "12", False, '"12"'),
        ("", "12", True, "12"),
        ("", "007", True, '"007"'),
        ("(type INTEGER)", "007", True, "7"),
        ("(type INTEGER STRING)", "007", True, '"007"'),
        ("(default 1)", "007", True, "7"),
        ("(type STRING)", "12", True, '"12"'),
        ("", "tRue", True, "TRUE"),
        ("(type STRING)", "true", True, '"true"'),
        ("(default a)", "", True, "a"),
    ],
)
def test_what_a_value_becomes(facets, value, cells, expected):
    env = loaded(f"(deftemplate t (slot s {facets}))")
    assert fact(env, "t", {"s": value}, cells) == f"(t (s {expected}))"


def test_every_kind_of_row():
    import pandas
    import polars
    import pydantic

    rows = [{"id": 1, "unit_price": 2, "tags": ["a"]}, {"id": 2, "unit_price": None, "tags": []}]
    model = pydantic.create_model("Row", **dict.fromkeys(rows[0], (object, ...)))
    kinds = dataclasses.make_dataclass("Row", rows[0]), namedtuple("Row", rows[0]), model
    frames = pandas.DataFrame(rows), pandas.DataFrame(rows).set_index("id"), polars.DataFrame(rows)
    env = loaded("(deftemplate t (slot id) (slot unit-price) (multislot tags))")
    for table in (iter(rows), *frames, *([kind(**row) for row in rows] for kind in kinds)):
        env.reset()
        env.assert_records("t", table)
        assert list(map(str, env.facts())) == [
            '(t (id 1) (unit-price 2) (tags "a"))',
            "(t (id 2) (unit-price nil) (tags))",
        ]


def test_ordered_facts_are_lists():
    env = loaded('(defrule r (likes "Ann" $? tea) =>)')
    env.assert_records("likes", [["Ann", "cake", "tea"], ("Ben", None, 2)])
    assert env.run() == 1
    assert env.records("likes") == [["Ann", "cake", "tea"], ["Ben", None, 2]]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"count": 1, "cuont": 5}, "has no slot `cuont` for the value 5; did you mean `count`?"),
        ({"count": 10}, "slot `count` takes 0 to 9, but is given 10; correct"),
        ({"count": 1.5}, "slot `count` takes an integer, but is given 1.5; round it"),
        ({"count": 1 << 70}, "at most 64 bits"),
        ({"count": [1]}, "make it a `multislot`"),
        ({"count": 1, "tags": "a"}, "slot `tags` takes a list, but is given 'a'"),
        ({"count": 1, "tags": [1, 2]}, "at most 1 values"),
        ({"count": 1, "tags": [{}]}, "turn the `dict` into text"),
        ({}, "slot `count` has no value and no default"),
        ([1], "give a dict"),
    ],
)
def test_a_bad_row_is_named_and_none_is_asserted(row, message):
    env = loaded(
        "(deftemplate t (slot count (type INTEGER) (range 0 9) (default ?NONE))"
        " (multislot tags (cardinality 0 1)))"
    )
    with pytest.raises(clipsc.CLIPSError, match="row 2 of `t`") as raised:
        env.assert_records("t", [{"count": 1}, row])
    assert message in str(raised.value)
    assert env.records("t") == []


def test_extra_keys_single_rows_and_names():
    env = loaded("(defmodule A) (deftemplate order (slot s)) (defmodule B) (deftemplate order)")
    env.assert_records("A::order", [{"s": 1, "other": 2}], ignore_extra=True)
    assert outgoing.all_records(engine_of(env)) == {"A::order": [{"s": 1}], "B::order": []}
    with pytest.raises(clipsc.CLIPSError, match="single row in a list"):
        env.assert_records("A::order", {"s": 1})
    with pytest.raises(clipsc.CLIPSError, match="did you mean `A::order`"):
        env.records("A::ordr")


def test_a_list_in_a_cell_is_not_guessed_at():
    with pytest.raises(ClipsError, match="put spaces between the items"):
        fact(loaded("(deftemplate t (multislot s))"), "t", {"s": "a, b"}, cells=True)


TEXTS = st.text() | st.sampled_from(["nil", "TRUE", "true", "007", "1.0", "()", '\\"', "a b"])
INTEGERS = st.integers(-(2**63), 2**63 - 1)
FLOATS = st.floats(allow_nan=False, allow_infinity=False)
VALUES = st.none() | st.booleans() | INTEGERS | FLOATS | TEXTS
ROWS = st.fixed_dictionaries(
    {
        "any": VALUES,
        "integer": INTEGERS,
        "float": FLOATS,
        "string": TEXTS,
        "symbol": st.booleans() | TEXTS.filter(lambda text: text not in ("nil", "TRUE", "FALSE")),
        "many": st.lists(VALUES, max_size=4),
    }
)


@pytest.fixture(scope="module")
def every_type():
    return loaded(
        "(deftemplate t (slot any) (slot integer (type INTEGER)) (slot float (type FLOAT))"
        " (slot string (type STRING)) (slot symbol (type SYMBOL)) (multislot many))"
    )


@settings(max_examples=100, derandomize=True, database=None, deadline=None)
@given(row=ROWS)
def test_records_survive_python_json_and_a_lists_cell(every_type, row):
    env, text = every_type, json.dumps([row], sort_keys=True)
    for rows in ([row], json.loads(text)):
        env.reset()
        env.assert_records("t", rows)
        assert json.dumps(env.records("t"), sort_keys=True) == text
    env.reset()
    fact(env, "t", {"many": write_cell(row["many"])}, cells=True)
    assert json.dumps(env.records("t")[0]["many"]) == json.dumps(row["many"])
