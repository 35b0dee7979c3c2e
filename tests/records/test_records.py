"""Rows become the facts that the program expects, and come back as plain values."""

import dataclasses
import enum
import functools
import json
import re
from collections import namedtuple
from datetime import UTC, date, datetime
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
from clipsc_runtime.records.warnings import Warnings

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
        ("(default 1)", "404", False, "404"),
        ("(default 1)", "007", False, '"007"'),
        ("(range 0 9)", "1.5", False, "1.5"),
        ("(allowed-values 1 2)", "2", False, "2"),
        ("(type INTEGER)", "007", False, "7"),
        ("(type INTEGER STRING)", "404", False, '"404"'),
        ("(default 1)", clipsc.Symbol("404"), False, "404"),
        ("(allowed-symbols true false)", False, False, "false"),
        ("(type SYMBOL) (allowed-symbols true false)", "TRUE", True, "true"),
        ("(default false)", "True", False, "true"),
        ("(type STRING)", Decimal(10**22), False, '"10000000000000000000000"'),
        ("", Decimal(2**63 - 1), False, "9223372036854775807"),
        ("", Decimal("9007199254740993.00"), False, "9007199254740993"),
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


ORDER = "(deftemplate t (slot order-id) (slot qty (default 1)))"


def taken(text, rows, **options):
    env = loaded(text)
    env.assert_records("t", rows, **options)
    return env.records("t")


@pytest.mark.parametrize("name", ["order_id", "Order ID", "orderId", "ORDER-ID"])
def test_one_rule_for_names(name):
    import pandas
    import polars
    import pydantic

    rows = [{name: 7, "Qty": 2, "note": ""}]
    frame = pandas.DataFrame(rows)
    tables = [rows, frame, frame.set_index(name), frame.set_index(name, drop=False)]
    tables += [frame.set_index([name, "Qty"]), polars.DataFrame(rows)]
    for alias in "alias", "validation_alias", "serialization_alias":
        number = int, pydantic.Field(7, **{alias: name})
        tables.append([pydantic.create_model("Row", number=number, qty=(int, 2))()])
    env = loaded(ORDER)
    for table in tables:
        env.reset()
        env.assert_records("t", table, ignore_extra=True)
        assert env.records("t") == [{"order-id": 7, "qty": 2}]


def test_names_that_compete():
    row = {"Order ID": 1, "order-id": 2, "order_id": 3}
    assert taken(ORDER, [row, {}], ignore_extra=True)[0]["order-id"] == 2
    twins = "(deftemplate t (slot a-b) (slot ab))"
    assert taken(twins, [{"a_b": 1, "ab": 2}]) == [{"a-b": 1, "ab": 2}]
    with pytest.raises(clipsc.CLIPSError, match="`A B` could be for slot `a-b` or `ab`"):
        taken(twins, [{"A B": 1}], ignore_extra=True)
    with pytest.raises(clipsc.CLIPSError, match="row 2 of `t`: none of the keys `count`, `x` is"):
        taken(ORDER, [{"qty": 1}, {"count": 1, "x": 2}], ignore_extra=True)


def test_a_models_computed_fields_extras_and_cached_properties():
    import pydantic

    class Parts:
        @pydantic.computed_field
        @functools.cached_property
        def qty(self) -> int:
            return 7

        @pydantic.computed_field
        @property
        def unused(self) -> int:
            raise AssertionError

        @functools.cached_property
        def label(self):
            return "x"

    class Model(Parts, pydantic.BaseModel):
        order_id: int

    class Open(Parts, pydantic.BaseModel, extra="allow"):
        pass

    @pydantic.dataclasses.dataclass
    class Data(Parts):
        number: int = pydantic.Field(alias="order_id")

    for row in Model(order_id=4), Open(order_id=4), Data(order_id=4):
        assert taken(ORDER, [row]) == [{"order-id": 4, "qty": 7}]
        assert row.label == "x"
        assert taken(ORDER, [row]) == [{"order-id": 4, "qty": 7}]


@pytest.mark.parametrize("cells", [False, True])
@pytest.mark.parametrize(
    ("use", "symbol", "warns"),
    [
        ("(defrule r (t (s true)) =>)", "true", False),
        ("(defrule r (t (s ~false&~nil)) =>)", "true", False),
        ("(deffacts d (u (s false))) (defrule r (t (s ?s)) (u (s ?s)) =>)", "true", False),
        ("(deffunction f (?x) (eq ?x true)) (defrule r (t (s ?s&:(f ?s))) =>)", "true", False),
        ("(defrule r (t (s ?s)) => (if (eq ?s true) then 1))", "true", False),
        ("(defrule r (u (s true)) (t (s ?s)) => (if ?s then 1))", "TRUE", False),
        ("(defrule r (t (s true|FALSE)) =>)", "TRUE", True),
        ("(defrule r (t (s true|maybe)) =>)", "TRUE", True),
        ("(defrule r (t (s True)) =>)", "TRUE", True),
        ("(defrule r (t (s true)) => (assert (t (s (> 2 1)))))", "TRUE", True),
        ("(defrule r (t (s ?s&true)) => (if ?s then 1))", "TRUE", True),
        ("(defrule r (t (s ?s&true)) => (while ?s (break)))", "TRUE", True),
        ("(defrule r (t (s ?s&~true&:(not ?s))) =>)", "TRUE", True),
        ("(deffacts d (t (s true))) (deffunction f () (any-factp ((?t t)) ?t:s))", "TRUE", True),
        ("(deffunction f (?x) ?x) (defrule r (t (s ?s&true)) (test (f ?s)) =>)", "TRUE", True),
        ("(defmethod f (?x) (not ?x)) (defrule r (t (s ?s&true)) => (f ?s))", "TRUE", True),
        ("(defrule r (t (s ?s&true)) => (assert (v ?s))) (defrule q (v TRUE) =>)", "TRUE", True),
    ],
)
def test_booleans_follow_the_program(use, symbol, warns, cells):
    env, warnings = loaded(f"{TEMPLATES} {use}"), Warnings()
    engine = engine_of(env)
    rows = [{"s": "true" if cells else True}] * 2
    template = incoming.find_template(engine, "t")
    batch = incoming.prepare(engine, template, rows, cells=cells, warnings=warnings)
    assert batch.rows == [(symbol,)] * 2
    noted = [(code, "2 rows" in text) for code, text in warnings.take()]
    assert noted == [("RECORDS12", True)] * warns


def test_booleans_come_back_wherever_rules_copy_them():
    env = loaded(
        """(defmodule A) (deftemplate t (slot s) (multislot many (default false)) (slot word))
        (defrule r (t (s ?s&true|false)) => (assert (log ?s) (log done)))
        (defrule q (t (word true|maybe)) =>)"""
    )
    env.assert_records("t", [{"s": False, "many": [True, False], "word": "true"}])
    env.eval("(focus A)")
    env.run()
    assert env.records("t") == [{"s": False, "many": [True, False], "word": "true"}]
    assert env.records("log") == [[False], ["done"]]


NOON = datetime(2031, 5, 17, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    ("slot", "values", "message"),
    [
        ("(type INTEGER)", [1, None], r"RECORDS7.*row 2 of `t`: slot `s`.*becomes 0;.*\(1 row "),
        ("(type FLOAT) (range 1.0 2.0)", [float("nan")], "RECORDS7.*becomes 1.0"),
        ("(type INTEGER) (default 0)", [None], None),
        ("", [None], None),
        ("", [1, 2, 1, 2], r"RECORDS8.*row 3 of `t`.*\(2 rows"),
        ("", [NOON, NOON.replace(tzinfo=None)], "RECORDS9.*row 2 of `t`.*00:00 and none"),
        ("", [NOON, "x", "2031-05-17T13:00+02:00"], r"RECORDS9.*row 3 of `t`.*\+02:00.*1 row "),
        ("", [NOON, "2031-05-17T13:00Z", "09:00-17:00", NOON.date()], None),
    ],
)
def test_what_is_guessed_or_lost_gets_one_warning(slot, values, message, recwarn):
    rows = [{"s": value} for value in values]
    assert taken(f"(deftemplate t (slot s {slot}))", rows)
    found = [(one.category, one.filename) for one in recwarn]
    assert found == [(clipsc.RecordsWarning, __file__)] * bool(message)
    assert not message or re.search(message, str(recwarn[0].message))


@pytest.mark.filterwarnings("error")
def test_a_warning_that_is_made_an_error_keeps_the_rows_out():
    env = loaded("(deftemplate t (slot s (type INTEGER)))")
    with pytest.raises(clipsc.RecordsWarning):
        env.assert_records("t", [{"s": 1}, {}])
    assert env.records("t") == []


def test_an_error_half_way_says_how_many_rows_went_in():
    env = loaded(f"{TEMPLATES} (defrule r (t (s ?s&:(> (div 6 ?s) 1))) =>)")
    with pytest.raises(clipsc.CLIPSError, match="3 of 4 rows went in") as raised:
        env.assert_records("t", [{"s": s} for s in (1, 2, 0, 3)])
    assert (raised.value.code, len(env.records("t"))) == ("PRNTUTIL7", 3)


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
        ({"count": Decimal(2**63)}, "at most 64 bits"),
        ({"count": 1, "tags": [Decimal("1E+999999")]}, "at most 64 bits"),
        ({"Count": 1, "count_": 2}, "`Count` and `count_` are both for slot `count`"),
        ({"count": 1, "Count": 2}, "so `Count` is extra"),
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
