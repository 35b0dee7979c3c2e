"""Objects inside rows fill slots, and rows inside rows become facts where `nested` says so."""

import dataclasses
import json
import warnings
from collections import namedtuple

import pytest

import clipsc
from clipsc.cli import main

RULES = """
(deftemplate order (slot id) (slot customer-name) (slot customer-tier (allowed-symbols basic gold))
  (slot customer-home-zip) (slot note))
(deftemplate line (slot order) (slot id) (slot sku) (slot qty (type INTEGER) (default 1)))
(deftemplate option (slot order-id) (slot line) (slot name))
(deftemplate address (slot order) (slot town))
(deftemplate customer (slot name) (slot tier))
(deftemplate cart (slot id (default-dynamic (gensym*))) (slot owner))
(deftemplate item (slot cart (default ?NONE)) (slot sku))
(deftemplate box (slot box-id (default 7)) (slot id))
(deftemplate tag (slot boxId (type FLOAT)) (multislot box) (slot name))
(deftemplate label (slot box (type STRING)) (slot name))
(deftemplate part (slot part-id) (slot part))
(deftemplate job (slot data (type EXTERNAL-ADDRESS)) (slot data-size))
(defrule point (point $?) =>)
"""
LINES = {"order.lines": "line"}
ORDER = {"id": 1, "customer": {"name": "Ann", "tier": "gold"}, "lines": [{"sku": "a", "qty": 2}]}
FLAT = {
    "order": [{"id": 1, "customer-name": "Ann", "customer-tier": "gold"}],
    "line": [{"order": 1, "sku": "a", "qty": 2}],
}


def built(folder, text):
    from importlib.util import module_from_spec, spec_from_file_location

    (folder / "p.clp").write_text(text)
    assert main(["build", str(folder / "p.clp"), "-o", str(folder / "p.py"), "--no-format"]) == 0
    spec = spec_from_file_location("p", folder / "p.py")
    spec.loader.exec_module(module := module_from_spec(spec))
    return module


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    return built(tmp_path_factory.mktemp("nested"), RULES)


@pytest.fixture(autouse=True)
def no_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", clipsc.RecordsWarning)
        yield


def column(decision, template, *slots):
    return [tuple(row[slot] for slot in slots) for row in decision.records[template]]


def refusal(shop, rows, template="order", **options):
    env = shop.Environment()
    with pytest.raises(clipsc.CLIPSError) as caught:
        env.assert_records(template, rows, **options)
    assert env.records(template) == env.records("line") == []
    return str(caught.value)


@pytest.mark.parametrize("ignore_extra", [False, True])
@pytest.mark.parametrize(
    "row",
    [
        {"customer": {"home": {"zip": 5}}},
        {"Customer": {"homeZip": 5}},
        {"customer_home": {"ZIP": 5}},
        {"customer.home.zip": 5},
        {"customer.home": {"zip": 5}, "id": 1},
    ],
)
def test_a_path_names_a_slot(shop, row, ignore_extra):
    decision = shop.decide({"order": [row]}, ignore_extra=ignore_extra)
    assert column(decision, "order", "customer-home-zip") == [(5,)]


@pytest.mark.parametrize("customer", [None, {}, {"home": None}, float("nan")])
@pytest.mark.parametrize("lines", [None, [], {}, ()])
def test_empty_objects_and_lists_give_nothing(shop, customer, lines):
    expected = shop.decide({"order": [{"id": 1}]}).records
    row = {"id": 1, "customer": customer}
    assert shop.decide({"order": [row]}).records == expected
    assert shop.decide({"order": [{**row, "lines": lines}]}, nested=LINES).records == expected


def test_every_kind_of_row_at_every_level(shop):
    pydantic = pytest.importorskip("pydantic")
    Line = namedtuple("Line", "sku qty")
    Plain = dataclasses.make_dataclass("Plain", ["id", "customer", "lines"])

    class Customer(pydantic.BaseModel):
        called: str = pydantic.Field(alias="name")
        tier: str

    class Order(pydantic.BaseModel):
        id: int
        client: Customer = pydantic.Field(alias="customer")
        rows: pydantic.RootModel[list[dict]] = pydantic.Field(alias="lines")

    plain = Plain(1, Customer(**ORDER["customer"]), (Line("a", 2),))
    for row in ORDER, Order(**ORDER), plain, {**ORDER, "lines": Line("a", 2)}:
        assert shop.decide({"order": [row]}, nested=LINES).records == shop.decide(FLAT).records


def test_data_frames(shop):
    pandas, polars = pytest.importorskip("pandas"), pytest.importorskip("polars")
    rows = [ORDER, {"id": 2, "customer": None, "lines": None}]
    for nested in LINES, {**LINES, "order.customer": "customer"}:
        expected = shop.decide({"order": rows}, nested=nested).records
        assert expected["order"][0]["customer-name"] == "Ann"
        for frame in pandas.json_normalize(rows), pandas.DataFrame(rows), polars.DataFrame(rows):
            assert shop.decide({"order": frame}, nested=nested).records == expected
    assert expected["customer"] == [ORDER["customer"]]


@pytest.mark.parametrize(
    "path", ["order.lines.options", "MAIN::order.Lines.OPTIONS", "line.options"]
)
def test_children_get_the_ids_around_them(shop, path):
    lines = [{"id": 4, "options": [{"name": "x"}, {"name": "y", "line": 9}]}, {"order": 3}]
    row = {"id": 1, "lines": lines, "customer": {"name": "Ann", "addresses": [{"town": "Rome"}]}}
    nested = {path: "option", **LINES, "order.customer.addresses": "address"}
    decision = shop.decide({"order": [row]}, nested=nested)
    assert column(decision, "line", "order") == [(1,), (3,)]
    assert column(decision, "option", "order-id", "line") == [(1, 4), (1, 9)]
    assert column(decision, "address", "order", "town") == [(1, "Rome")]
    assert column(decision, "order", "customer-name") == [("Ann",)]


def test_ids_from_defaults_and_of_other_types(shop):
    carts = [{"items": [{"sku": "a"}, {"sku": "b"}]}, {}, {"items": [{"sku": "a"}]}]
    decision = shop.decide({"cart": carts}, nested={"cart.items": "item"})
    assert column(decision, "cart", "id") == [("gen1",), ("gen2",), ("gen3",)]
    assert column(decision, "item", "cart") == [("gen1",), ("gen1",), ("gen3",)]
    boxes = [{"id": 1, "tags": [{"name": "x"}]}]
    decision = shop.decide({"box": boxes}, nested={"box.tags": "tag"})
    assert repr(column(decision, "tag", "boxId", "box")) == "[(7.0, [7])]"
    message = refusal(shop, boxes, "box", nested={"box.tags": "label"})
    assert "box[0].tags[0].box: slot `box` takes a string" in message


def test_a_parent_without_an_id_is_warned_of(shop):
    with pytest.warns(clipsc.RecordsWarning, match=r"RECORDS13.*order\[0\]\.lines\[0\]"):
        decision = shop.decide({"order": [{"lines": [{"sku": "a"}]}]}, nested=LINES)
    assert column(decision, "line", "order") == [(None,)]


def test_ordered_children_and_external_addresses(shop):
    decision = shop.decide({"order": [{"at": [[1, 2]]}]}, nested={"order.at": "point"})
    assert decision.records["point"] == [[1, 2]]
    data = {"size": 3}
    assert shop.decide({"job": [{"data": data}]}).records["job"] == [
        {"data": data, "data-size": None}
    ]


@pytest.mark.parametrize(
    ("row", "nested", "words"),
    [
        ({"lines": [{"qty": "x"}]}, LINES, ["order[1].lines[0].qty: slot `qty`"]),
        ({"lines": [{}, {"qyt": 1}]}, LINES, ["order[1].lines[1].qyt", "`qty`"]),
        ({"lines": [None]}, LINES, ["order[1].lines[0]: a row needs"]),
        ({"lines": "a"}, LINES, ["order[1].lines: a nested path takes"]),
        ({"lines": [], "Lines": []}, LINES, ["`lines` and `Lines` are both"]),
        ({"lines": [{"sku": "a"}]}, None, ["order[1].lines", 'nested={"order.lines": "line"}']),
        ({"lines": [{"to": [{"town": 1}]}]}, LINES, ['{"order.lines.to": "address"}']),
        ({"customer": {"tier": "glod"}}, None, ["order[1].customer.tier", "`gold`"]),
        ({"customer": {"age": 3}}, None, ["order[1].customer.age", "slot `customer-age`"]),
        ({"id": 2, "a": {"b": {"c": 3}}}, None, ["order[1].a.b.c", "`a-b-c`", "ignore_extra"]),
        ({"customer": "Ann"}, None, ["row 2 of `order`: `order` has no slot `customer`"]),
        ({"note": {"a": 1}}, None, ["order[1].note", "not opened"]),
        ({"customer": {"name": 1}, "customerName": 2}, None, ["both for slot `customer-name`"]),
        ({"customer": {"name": 1}, "customer-name": 2}, None, ["`customer.name` is extra"]),
        ({}, {"order.lines": "lin"}, ["`order.lines`", "did you mean `line`"]),
        ({}, {"ordr.lines": "line"}, ["did you mean `order`"]),
        ({}, {"lines": "line"}, ["as in `order.lines`"]),
        ({}, {"point.x": "line"}, ["has no slots"]),
        ({}, {**LINES, "Order.Lines": "item"}, ["both `line` and `item`"]),
    ],
)
def test_what_has_no_place_is_refused(shop, row, nested, words):
    message = refusal(shop, [{"id": 1}, {"id": 2, **row}], nested=nested)
    assert all(word in message for word in words), message


def test_ignore_extra_skips_what_has_no_place(shop):
    row = {**ORDER, "customer": {**ORDER["customer"], "age": 3}, "item": [{"sku": "z"}], 5: {}}
    decision = shop.decide({"order": [row]}, nested=LINES, ignore_extra=True)
    assert decision.records == shop.decide(FLAT).records
    with pytest.warns(clipsc.RecordsWarning, match="did you mean `lnes`"):
        shop.decide({"order": [ORDER]}, nested={"order.lnes": "line"}, ignore_extra=True)
    assert "none of the keys" in refusal(shop, [{"customer": {"age": 3}}], ignore_extra=True)
    with pytest.raises(TypeError, match="paths to templates"):
        shop.decide({}, nested=["order.lines"])


def test_trees_and_data_without_an_end(shop):
    nested = {"part.parts": "part"}
    tree = {"part-id": 1, "parts": [{"part-id": 2, "parts": [{"part-id": 3}]}]}
    decision = shop.decide({"part": [tree]}, nested=nested)
    assert column(decision, "part", "part-id", "part") == [(1, None), (2, 1), (3, 2)]
    tree["parts"] += [tree, tree]
    assert "contains itself" in refusal(shop, [tree], "part", nested=nested)
    deep = doubling = {"part-id": 1}
    for _ in range(2000):
        deep, doubling = {"part-id": 1, "parts": deep}, {"part-id": 1, "parts": [doubling] * 2}
    message = refusal(shop, [deep], "part", nested=nested)
    assert "more than 500 deep" in message and len(message) < 500
    assert "the same objects" in refusal(shop, [doubling], "part", nested=nested)
    row = {"id": 1}
    row["customer"] = row
    assert "order[0].customer.id" in refusal(shop, [row])
    row[""] = row
    assert column(shop.decide({"order": [row]}, ignore_extra=True), "order", "id") == [(1,)]


def test_a_key_that_cannot_be_hashed(shop):
    class Odd:
        def keys(self):
            return [["a"]]

        def __getitem__(self, key):
            return 1

    for nested in None, LINES:
        for row in Odd(), {"customer": Odd()}:
            assert "has no slot" in refusal(shop, [row], nested=nested)


def test_map_cases(shop):
    [result] = clipsc.map_cases(shop, [{"order": [ORDER]}], nested=LINES)
    assert result.records == shop.decide(FLAT).records


@pytest.fixture
def command(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.clp").write_text(RULES)

    def run(name, text, *arguments):
        (tmp_path / name.rpartition("=")[2]).write_text(text)
        return main(list(arguments)), *capfd.readouterr()

    return run


@pytest.mark.parametrize(
    ("name", "value"),
    [("d.json", {"order": [ORDER]}), ("d.json", [ORDER]), ("d.jsonl", ORDER), ("order=d", ORDER)],
)
def test_the_command_line(shop, command, name, value):
    text, nested, expected = json.dumps(value), "--nested=order.lines=line", shop.decide(FLAT)
    run = "run", "p.clp", "--facts", name, "--export", "-"
    status, out, err = command(name, text, *run, nested)
    assert (status, json.loads(out), err) == (0, expected.records, "")
    status, out, _ = command(name, text, "map", "p.clp", name, "--records", nested)
    assert (status, json.loads(out)["records"]) == (0, expected.records)
    status, _, err = command(name, text, *run)
    assert status == 1 and "`--nested order.lines=line`" in err
    status, _, err = command(name, text.replace("2", "2.5"), *run, nested)
    assert status == 1 and "order[0].lines[0].qty" in err and "`d" in err


def test_dotted_columns_of_a_table(command):
    table = "id,customer.name,customer.home.zip,customer\n1,Ann,5,\n"
    run = "run", "p.clp", "--facts", "d.csv", "--export", "order=-"
    assert command("d.csv", table, *run)[1].splitlines()[1] == "1,Ann,basic,5,"
    status, _, err = command("d.csv", table + "2,,,Ben\n", *run)
    assert status == 1 and "line 3" in err and "no slot `customer`" in err
    assert "no slot `customer-age`" in command("d.csv", "id,note,customer.age\n1,2,3\n", *run)[2]
