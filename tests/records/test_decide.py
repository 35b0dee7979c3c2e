"""`decide`, and the types of a generated module."""

import doctest
import os
import pickle
import runpy
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import ModuleType

import pytest

import clipsc
from clipsc.building.program import compile_program
from clipsc_runtime.program import Program

ROOT = Path(__file__).parents[2]
SHOP = ROOT / "samples" / "service" / "shop.clp"


@pytest.fixture
def module(tmp_path):
    def build(text, **options):
        (tmp_path / "p.clp").write_text(text, encoding="utf-8")
        made = ModuleType("shop")
        made.text = compile_program([str(tmp_path / "p.clp")], **options).module().text()
        exec(made.text, vars(made))
        return made

    return build


@pytest.fixture
def loads(monkeypatch):
    """Gets an item whenever a program is loaded."""
    seen, load = [], Program.load
    monkeypatch.setattr(Program, "load", lambda *given: seen.append(load(*given)))
    return seen


def test_the_manual(module, monkeypatch):
    monkeypatch.setitem(sys.modules, "shop", module(SHOP.read_text()))
    result = doctest.testfile(str(ROOT / "docs" / "records.md"), module_relative=False)
    assert (result.failed, result.attempted > 8) == (0, True)


def test_a_limit_and_the_output(module, capsys):
    shop = module("(defrule r (n ?n) => (println ?n) (assert (n (+ ?n 1))))")
    decision = shop.decide({"n": [[1]]}, limit=2)
    assert decision == clipsc.Decision({"n": [[1], [2], [3]]}, ["r", "r"], "1\n2\n")
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("dialect", ["6.4", "6.3"])
def test_a_used_environment_is_as_good_as_new(module, loads, dialect):
    shop = module(
        """(defglobal ?*count* = 0) (deftemplate t (slot step (default-dynamic (gensym))))
        (deffunction note () (printout t (gensym) crlf) (bind ?*count* (+ ?*count* 1)))
        (defrule lone (a ?x) (not (b ?x)) (test (note)) =>)
        (defrule first => (printout t (random) " " (gensym*) " " (note) crlf))
        (defrule r (b ?) => (assert (t)) (printout t (random) crlf) (seed 7))""",
        dialect=dialect,
    )
    records = {"b": [[1], [2]], "a": [[1], [2], [3]]}
    first = shop.decide(records, seed=1)
    shop.decide({"b": [[5]]}, limit=1)
    assert (shop.decide(records, seed=1), len(loads)) == (first, 1)
    assert first.firings.count("r") == 2


@pytest.mark.parametrize(
    "action",
    [
        "(set-strategy breadth)",
        "(set-strategy (expand$ (create$ breadth)))",
        "(watch rules)",
        "(undefrule show)",
        '(build "(defrule new => (println new))")',
        "(funcall set-fact-duplication TRUE)",
        "(send (make-instance of C) put-shared 5)",
    ],
)
@pytest.mark.filterwarnings("ignore:.*merge into one")
def test_what_a_call_changes_does_not_last(module, action):
    shop = module(
        "(defclass C (is-a USER) (slot shared (storage shared) (default 1)))" * ("C)" in action)
        + f"(defrule show (n ?n) => (println ?n)) (defrule change (go) => {action})"
    )
    first = shop.decide({"n": [[1], [2], [2]]})
    assert shop.decide({"go": [[]]}).firings[0] == "change"
    assert shop.decide({"n": [[1], [2], [2]]}) == first


def test_random_numbers_come_from_the_system_or_the_seed(module):
    shop = module("(defrule r (go) => (assert (draw (random))))")

    def draw(**options):
        return shop.decide({"go": [[]]}, **options).records["draw"][0][0]

    assert len({draw() for _ in range(5)}) == 5
    env = shop.Environment()
    env.eval("(progn (seed 7) (reset) (assert (go)) (run))")
    assert [[draw(seed=7)], [draw(seed=7)]] == env.records("draw") * 2


def test_the_random_strategy_is_seeded_too(module):
    shop = module(
        "(defrule first (declare (salience 1)) => (set-strategy random))"
        "(defrule r (n ?n) => (println ?n))"
    )
    records = {"n": [[n] for n in range(20)]}
    assert shop.decide(records).output != shop.decide(records).output
    assert shop.decide(records, seed=3) == shop.decide(records, seed=3)


@pytest.mark.parametrize(
    ("commands", "message"),
    [
        ("(set-strategy depth) (set-strategy breadth)", r"p.clp:2: .*`set-strategy`.*\(1 command "),
        ("(reset) (focus A) (set-fact-duplication TRUE)", "`focus`.*2 commands.*-duplication`"),
        ("(bind ?*g* 2)", "`bind`"),
        ("(seed 4)", "give it `seed=`"),
    ],
)
def test_a_top_level_setting_is_mentioned_by_each_call(module, commands, message):
    shop = module(f"(defglobal ?*g* = 1) (defmodule A)\n{commands}")
    for _ in range(2):
        with pytest.warns(clipsc.RecordsWarning, match=message) as caught:
            shop.decide({})
        assert [(one.message.code, one.filename) for one in caught] == [("RECORDS10", __file__)]


def test_commands_that_change_nothing_are_not_mentioned(module, recwarn):
    module("(set-strategy depth) (seed 1) (bind ?x 1) (reset) (focus MAIN) (run)").decide(
        {}, seed=1
    )
    assert not recwarn.list


def test_top_level_keys(module, recwarn):
    shop = module("(deftemplate order-line (slot id))")
    records = {"version": 2, "tags": ["a"], "orderLine": [{"id": 1}]}
    assert shop.decide(records, ignore_extra=True).records == {"order-line": [{"id": 1}]}
    assert not recwarn.list
    with pytest.warns(clipsc.RecordsWarning, match=r"RECORDS11.*`ordr-line`.*\(2 rows"):
        shop.decide({**records, "ordr-line": [{"id": 2}, {"id": 3}]}, ignore_extra=True)
    for bad, lax in (records, False), ({"x": []}, True), ({**records, "Order Line": []}, True):
        with pytest.raises(clipsc.CLIPSError, match="RECORDS1"):
            shop.decide(bad, ignore_extra=lax)


def test_one_warning_of_a_kind_for_all_templates(module):
    shop = module("(deftemplate a (slot x (type FLOAT))) (deftemplate b (slot y (type NUMBER)))")
    with pytest.warns(clipsc.RecordsWarning, match="row 1 of `a`.*2 rows.*`y` of `b`") as caught:
        shop.decide({"a": [{}], "b": [{"y": 1}, {"y": None}]})
    assert len(caught) == 1


@pytest.mark.parametrize("wrap", [lambda one: one, lambda one: [1, one]])
def test_an_awaitable_is_an_error(module, wrap, recwarn):
    async def price():
        return 3

    shop = module("(defrule r => (assert (cost (price))))", externs=["price"])
    with pytest.raises(clipsc.CLIPSError, match=r"PYCODEFUN2.*`price` returned a `coroutine`"):
        shop.decide({}, functions={"price": lambda: wrap(price())})
    (result,) = clipsc.map_cases(shop, [{}], functions={"price": lambda: wrap(price())})
    assert "PYCODEFUN2" in result.error
    assert not recwarn.list


def test_functions_are_for_one_call(module, loads):
    shop = module(
        "(defrule r (n ?n) => (println (f ?n))) (defrule q ?m <- (m) => (f ?m))", externs=["f"]
    )
    outputs = [shop.decide({"n": [[-1]]}, functions={"f": f}).output for f in (abs, float)]
    assert (outputs, len(loads)) == (["1\n", "-1.0\n"], 1)
    with pytest.raises(clipsc.CLIPSError, match="has not supplied `f`"):
        shop.decide({"n": [[1]]})
    with pytest.raises(clipsc.CLIPSError) as raised:
        shop.decide({"n": [[0]]}, functions={"f": lambda n: 1 / n})
    assert isinstance(raised.value.__cause__, ZeroDivisionError)
    kept = []
    shop.decide({"m": [[]]}, functions={"f": kept.append})
    kept[0].template.watch = True
    assert shop.decide({"m": [[]]}, functions={"f": id}).output == ""


def test_a_file_is_closed(module, tmp_path):
    path = (tmp_path / "out").as_posix()
    shop = module(f'(defrule r (n ?n) => (open "{path}" f "a") (printout f ?n))')
    for number in (1, 2):
        shop.decide({"n": [[number]]})
    assert (tmp_path / "out").read_text() == "12"


@pytest.mark.parametrize(
    ("action", "code"),
    [
        ("(div 1 ?n)", "PRNTUTIL7"),
        ("(exit)", "RECORDS6"),
        ("(read)", "RECORDS6"),
        ("(while TRUE)", "LIMIT5"),
    ],
)
def test_any_error_raises_and_spoils_no_later_call(module, action, code, capsys):
    shop = module(f"(defrule r (n ?n) => {action})")
    with pytest.raises(clipsc.CLIPSError) as raised:
        shop.decide({"n": [[0]]}, timeout=0.05 if code == "LIMIT5" else None)
    assert raised.value.code == code
    assert shop.decide({}) == clipsc.Decision({"n": []}, [], "")
    assert capsys.readouterr() == ("", "")


def test_threads_and_a_call_within_a_call(module):
    shop = module("(defrule r (n ?n) => (assert (m (f ?n))))", externs=["f"])

    def twice(n):
        return shop.decide({"n": [[n]]}, functions={"f": lambda n: 2 * n}).records["m"][0][0]

    def outer(n):
        return shop.decide({"n": [[n]]}, functions={"f": twice}).records

    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(outer, range(200)))
    assert found == [{"n": [[n]], "m": [[2 * n]]} for n in range(200)]


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_released_module_decides(number):
    decide = runpy.run_path(str(ROOT / "tests" / "released" / f"interface_{number}.py"))["decide"]
    decision = decide({}, functions={"carrier": lambda order: f"lorry {order}"})
    assert decision.output == "#01 brings the load to 5.5\n#02 waits for lorry 2\n"


def test_a_standalone_module_decides(clipsc, python):
    assert clipsc("build", SHOP, "--standalone", "--no-format", "-o", "shop.py").returncode == 0
    code = "import shop; print(shop.decide({'order': [{'id': 1, 'total': 500}]}).firings)"
    assert python("-S", "-c", code).stdout == "['large-order']\n"


def test_any_name_makes_a_type(module):
    names = ["slot", "records", "environment", "none", "a-b", "a_b", "1+", "*", "x'\\y", "{{é}}"]
    shop = module("".join(f"(deftemplate {name} (slot {name}))" for name in names))
    assert list(shop.Records.__annotations__) == names
    assert list(shop.AB.__annotations__) == ["a-b"]
    records = {name: [{name: 1}] for name in names}
    assert shop.decide(records).records == records
    assert pickle.loads(pickle.dumps(shop.Environment())).records("slot") == []


def test_mypy_finds_wrong_slots_and_types(module, python, tmp_path, request):
    text = SHOP.read_text() + "(deftemplate a-b (multislot c-d (type INTEGER))) (deffacts d (o 1))"
    (tmp_path / "shop.py").write_text(module(text).text)
    lines = [
        "import dataclasses, decimal, shop",
        "@dataclasses.dataclass",
        "class Order: id: int",
        'shop.decide({"order": [Order(1), {"id": 1, "total": decimal.Decimal(1)}], "o": [[1]]})',
        'shop.decide({"a-b": [{"c-d": [1]}]}).firings[0].upper()',
        'shop.decide({"order": [{"id": 1, "totl": 2}]})  # wrong',
        'shop.decide({"order": [{"id": "1"}]})  # wrong',
        'shop.decide({"a-b": [{"c-d": ["x"]}]})  # wrong',
        'shop.decide({"ordr": []})  # wrong',
        "import clipsc_runtime.api.decision as api, csv, typing",
        "parsed: list[dict[str, typing.Any]] = []",
        'shop.decide({"order": parsed, "a_b": [{"c_d": [1]}, {"cD": []}]})',
        'decision: api.Decision = shop.decide({"order": csv.DictReader([])})',
        "plain: dict[str, list[typing.Any]] = shop.decide({}).records",
        'shop.decide({}).records["a-b"][0]["c-d"]',
        'shop.decide({}).records["ordr"]  # wrong',
        'shop.decide({"a-b": [{"c": {"d": [1]}}, {"c": None}, {"c": Order(1)}, {"c.d": [1]}]})',
        'shop.decide({"a-b": [{"c": {"d": ["x"]}}]})  # wrong',
        'shop.decide({"a-b": [{"c": {"e": [1]}}]})  # wrong',
        'lines = {"order.lines": "line"}',
        'shop.decide({"order": [{"id": 1, "lines": [{"sku": "a"}]}, Order(2)]}, nested=lines)',
        'given: shop.Records = {"order": [{"id": 1}]}',
        'shop.decide(given, nested=lines).records["line"]',
        'shop.decide({"order": [{"id": 1, "lines": [{"sku": "a"}]}]})  # wrong',
        'shop.decide({"ordr": [{"id": 1, "lines": []}]}, nested=lines)  # wrong',
        'shop.decide({}, nested=["order.lines"])  # wrong',
        "shop.decide({}).firing  # wrong",
        "shop.Environment().rn()  # wrong",
    ]
    (tmp_path / "user.py").write_text("\n".join(lines))
    cache = request.config.cache.mkdir("mypy") if hasattr(request.config, "cache") else os.devnull
    options = "--strict", "--follow-imports=silent", f"--cache-dir={cache}"
    variables = {**os.environ, "MYPYPATH": str(ROOT / "runtime")}
    ran = python("-m", "mypy", *options, "user.py", env=variables)
    found = {line.split(": ")[0] for line in ran.stdout.splitlines() if ": error" in line}
    wrong = {f"user.py:{at}" for at, line in enumerate(lines, 1) if "# wrong" in line}
    assert found == wrong, ran.stdout + ran.stderr
