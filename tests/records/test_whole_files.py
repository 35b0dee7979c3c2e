"""A column and a file are judged as a whole: separators, numbers, codes, titles and JSON."""

import csv
import io
import json
import random
from pathlib import Path

import pytest

from clipsc.cli import main
from clipsc.codegen.running import instantiate
from clipsc.live.stored import carried
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.inputs import load_sources
from clipsc_runtime.io.recording import Recording
from clipsc_runtime.language.errors import ClipsError
from clipsc_runtime.records.exports import Export
from clipsc_runtime.records.outgoing import all_records
from clipsc_runtime.records.sources import InputFile, Reading

RULES = """
(deftemplate order (slot order-id) (slot qty (type INTEGER) (default 1)))
(deftemplate place (slot town) (slot people (type NUMBER) (default 0)) (slot size))
(deftemplate term (slot word))
(deftemplate area (slot zip) (slot rank) (multislot near))
(deftemplate shop (slot zip))
(deftemplate depot (slot zip))
(deftemplate reply (slot code))
(deftemplate text (slot a (type STRING)) (slot b (type STRING)) (slot c (type STRING)))
(defrule log (log $?) =>)
(defrule served (area (zip ?z)) (shop (zip ?z)) => (assert (served ?z)))
(defrule stocked (served ?z) (depot (zip ?z)) =>)
(defrule lost (reply (code 404)) =>)
"""


@pytest.fixture(scope="module")
def program():
    return instantiate(carried({"p.clp": RULES}, ["p.clp"], "6.4").module().text())


class Loaded:
    """The records and the warnings of some files, each `NAME=FILE` or `FILE`, with its text."""

    def __init__(self, program, files, **reading):
        self.env = env = Engine(program.dialect)
        env.routers.add(console := Recording("test", "CASE1", "no input"))
        program.load(env)
        names = [(argument.rpartition("="), text) for argument, text in files.items()]
        sources = [InputFile(path, text.encode(), name or None) for (name, _, path), text in names]
        load_sources(env, sources, Reading(**reading))
        self.records, self.warnings = all_records(env), "".join(console.printed)

    def column(self, template, slot):
        return [record[slot] for record in self.records[template]]


@pytest.fixture
def load(program):
    return lambda files, **reading: Loaded(program, files, **reading)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("1,Ann,ok\n2,Bob,late; call\n", [[1, "Ann", "ok"], [2, "Bob", "late; call"]]),
        ('1,"a; b"\r\n2,"c"\r\n', [[1, "a; b"], [2, "c"]]),
        ('1,"a|b"\n2,c,"d\te"\n', [[1, "a|b"], [2, "c", "d\te"]]),
        ('"a,b",c;d\n', [["a,b", "c;d"]]),
        ("a;1,5\nb;2,5\n", [["a", 1.5], ["b", 2.5]]),
        ("a;1,5\nb;c;2,5\n", [["a", 1.5], ["b", "c", 2.5]]),
        ("a|b;c\nd|e\n", [["a", "b;c"], ["d", "e"]]),
        ("a;b\n;\nc\n", [["a", "b"], ["c"]]),
        ("sep=,\r\na;b,c\r\n", [["a;b", "c"]]),
        ('a,"b\r\nc\rd"\r\ne,f\r\n', [["a", "b\r\nc\rd"], ["e", "f"]]),
        ('a,"b\rc"\re,f\r', [["a", "b\rc"], ["e", "f"]]),
        ("(555) 123,Ann\n", [["(555) 123", "Ann"]]),
        (";a\n", [[None, "a"]]),
        ('a,""\nb,,\n', [["a", None], ["b"]]),
        ('"a",""\n', [["a"]]),
        ("01234,5\n12345,6\n", [["01234", 5], ["12345", 6]]),
        ("(log a)\n", [["a"]]),
    ],
)
def test_a_table_without_a_header(load, text, rows):
    loaded = load({"log=d.csv": text})
    assert (loaded.records["log"], loaded.warnings) == (rows, "")


def test_all_rows_have_a_say_in_the_separator(load):
    text = "".join(f"{n},a;b\n" for n in range(50)) + "50,c\n"
    assert load({"log=d.csv": text}).records["log"][0] == [0, "a;b"]


def test_a_separator_in_doubt_is_mentioned(load):
    loaded = load({"log=d.csv": "Smith, Ann;1\nJones, Bob;2\n"})
    assert loaded.records["log"][0] == ["Smith, Ann", 1]
    assert "warning[TABLE7]: `d.csv` is split at ';', but ',' may be meant" in loaded.warnings


@pytest.mark.parametrize(
    ("slot", "cells", "values"),
    [
        ("people", "1.250.000 1.500", [1250000, 1500]),
        ("people", "1,500 1,250,000", [1500, 1250000]),
        ("people", "1.500 1.234,5", [1500, 1234.5]),
        ("people", "1.500 1,250,000", [1.5, 1250000]),
        ("people", "1.500 2.750", [1.5, 2.75]),
        ("size", "1.500 1.250.000 n/a", [1500, 1250000, "n/a"]),
        ("size", "900 1.250.000", [900, 1250000]),
        ("size", "192.168.100.200 10.0.0.1", ["192.168.100.200", "10.0.0.1"]),
        pytest.param("people", "1.500 " + "7 " * 1500 + "1.250.000", [1500, 7], id="far"),
    ],
)
def test_a_column_shows_its_thousands(load, slot, cells, values):
    rows = "".join(f"t{n};{cell}\n" for n, cell in enumerate(cells.split()))
    found = load({"place=d.csv": f"town;{slot}\n{rows}"}).column("place", slot)
    assert found[: len(values)] == values


def test_another_column_has_a_say_only_if_it_holds_numbers(load):
    table = "people;size\n1.250.000;1.500\n"
    assert load({"place=d.csv": table}).column("place", "size") == [1500]
    table = "people;size\n1.500;192.168.100.200\n"
    assert load({"place=d.csv": table}).column("place", "people") == [1.5]


@pytest.mark.parametrize("separator", ",;")
def test_a_column_that_contradicts_itself_is_refused(load, separator):
    table = "town,people\na,1.250.000\nb,2.5\nc,1.500\n".replace(",", separator)
    with pytest.raises(ClipsError, match=r"line 4: .* may be 1\.500 or 1500"):
        load({"place=d.csv": table})


def test_a_code_makes_text_of_its_column_alone(load):
    loaded = load({"area=d.csv": "zip,rank,near\n12345,1,12 nil\n01234,2,007 8\n,3,\n"})
    assert loaded.records["area"] == [
        {"zip": "12345", "rank": 1, "near": ["12", None]},
        {"zip": "01234", "rank": 2, "near": ["007", "8"]},
        {"zip": None, "rank": 3, "near": []},
    ]


def test_a_slot_that_the_program_uses_for_numbers_has_no_codes(load):
    assert load({"reply=d.csv": "code\n0404\n200\n"}).column("reply", "code") == [404, 200]


@pytest.mark.parametrize(
    "later",
    [
        {"shop=s.csv": "zip\n01234\n"},
        {"shop=s.json": '[{"zip": "01234"}]'},
        {"depot=s.csv": "zip\n01234\n"},
        {"area=s.csv": "zip\n01234\n"},
    ],
)
def test_a_code_in_a_later_file_counts_for_joined_columns(load, later):
    loaded = load({"area=a.csv": "zip,rank\n12345,1\n", "term=t.csv": "word\n5\n", **later})
    assert loaded.records["area"][0] == {"zip": "12345", "rank": 1, "near": []}
    assert (loaded.column("term", "word"), loaded.warnings) == ([5], "")


def test_a_code_counts_along_a_chain_of_joins(load):
    files = {"shop=s.csv": "zip\n5\n", "area=a.csv": "zip\n5\n", "depot=d.csv": "zip\n05\n"}
    assert load(files).column("shop", "zip") == ["5"]


@pytest.mark.parametrize(
    "other",
    [
        {"shop=s.json": '[{"zip": 12345}]'},
        {"s.fct": "(shop (zip 12345))"},
        {"s.fct": "(shop (zip 1234))"},
    ],
)
def test_a_join_that_text_misses_is_mentioned(load, other):
    warnings = load({"area=a.csv": "zip\n01234\n12345\n", **other}).warnings
    assert warnings.startswith("warning[TABLE8]: slot `zip` of `area` has the text")
    assert "in slot `zip` of `shop`" in warnings


@pytest.mark.parametrize("name", ["order=d.csv", "d.csv", "order=d"])
@pytest.mark.parametrize(
    "title",
    ["(draft)", "(draft", "(draft) v2,", "(order)", "Orders, by id", "Orders\nMay", "By:,7"],
)
def test_a_title_is_skipped(load, name, title):
    loaded = load({name: f"{title}\norder-id,qty\n1,2\n"})
    assert (loaded.records["order"], loaded.warnings) == ([{"order-id": 1, "qty": 2}], "")


@pytest.mark.parametrize(
    "files",
    [{"term=d.csv": "term\nalpha\nword\ngamma\n"}, {"order=d.csv": "1,2\norder-id,qty\n3,4\n"}],
)
def test_data_above_the_header_is_refused(load, files):
    with pytest.raises(ClipsError, match="line 1: this row looks like data"):
        load(files)


@pytest.mark.parametrize("above", ["term", "term\nalpha\n", "my term\nice cream"])
def test_a_title_in_doubt_is_mentioned(load, above):
    loaded = load({"term=d.csv": f"{above}\nword\ngamma\n"})
    assert loaded.column("term", "word") == ["gamma"]
    assert "warning[TABLE3]: `d.csv`, line 1: this row looks like data" in loaded.warnings


def test_an_empty_first_column_is_no_comment(load):
    assert load({"order=d.csv": ";qty\n;3\n"}).column("order", "qty") == [3]


@pytest.mark.parametrize("cell", ['"Blue" revisited', '"open', '12" single'])
def test_tabs_need_no_quoting(load, cell):
    assert load({"d.tsv": f"a\tb\nx\t{cell}\ny\tz\n"}).column("text", "b") == [cell, "z"]
    assert load({"d.tsv": f"word\n{cell}\n"}).column("term", "word") == [cell]


def test_quotes_that_may_swallow_a_row_are_mentioned(load):
    assert "warning[TABLE2]: `d.tsv`, line 2" in load({"d.tsv": 'a\tb\nx\t"\ny\t"\n'}).warnings


@pytest.mark.parametrize("name", ["d.json", "order=d.json"])
@pytest.mark.parametrize(
    "text",
    [
        '{"order-id": 1, "lines": [{"sku": 3}]}\n{"order-id": 1, "lines": []}',
        '{"orderId": 1, "lines": [[3]]}',
        '{"version": 2, "tags": ["a"], "order": [{"order-id": 1}]}',
    ],
)
def test_what_is_extra_in_json_is_skipped(load, name, text):
    loaded = load({name: text}, ignore_extra=True)
    assert loaded.records["order"] == [{"order-id": 1, "qty": 1}]
    assert "RECORDS11" not in loaded.warnings
    with pytest.raises(ClipsError, match=r"`lines`|`version`"):
        load({name: text})


@pytest.mark.parametrize(
    "text",
    ['{"order": [{"qty": 2}], "more": [{"qty": 3}]}', '{"qty": 2, "more": [{"order-id": 3}]}'],
)
def test_skipped_rows_are_mentioned(load, text):
    loaded = load({"order=d.json": text}, ignore_extra=True)
    assert loaded.column("order", "qty") == [2]
    assert "warning[RECORDS11]: `d.json`: `more`" in loaded.warnings


@pytest.mark.parametrize("name", ["d.json", "order=d.json"])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"count": 1, "results": [{"order-id": 7}]}', "`results` seems to hold the rows"),
        ('{"ordr": [{"order-id": 7}]}', "`ordr`"),
        ('{"qty": 1}\n{"a": 1, "b": 1, "b": 2}', "line 2: an object has the key `b` twice"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_json_that_holds_no_records_is_refused(load, name, text, cause):
    with pytest.raises(ClipsError, match=cause):
        load({name: text}, ignore_extra=True)


def test_a_row_that_passes_for_an_object_of_templates_is_mentioned(load):
    text = '{"order-id": 1, "shop": [{"zip": 5}]}'
    assert "`order-id` is a slot, but is skipped" in load({"d": text}, ignore_extra=True).warnings
    assert load({"order=d": text}, ignore_extra=True).column("order", "order-id") == [1]


def test_the_commands_print_warnings_with_their_codes(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    Path("p.clp").write_text("(deftemplate order (slot qty))")
    Path("d.json").write_text('{"order": [{"qty": 2}], "more": [{"qty": 3}]}')
    assert main(["run", "p.clp", "--facts", "d.json", "--ignore-extra"]) == 0
    assert capfd.readouterr().err.count("warning[RECORDS11]") == 1
    assert main(["map", "p.clp", "d.json", "--ignore-extra"]) == 0
    assert "warning[RECORDS11]" in json.loads(capfd.readouterr().out)["output"]


# Random tables

PIECES = [*',;|\t"\n\r', "\r\n", '""', " ", "'", "(", "é", "x", "word"]


def random_cell(chance, is_bare):
    """A bare cell has nothing at its ends that a reader drops: spaces, or a formula's guard."""
    text = "".join(chance.choices(PIECES, k=chance.choice([0, 0, 1, 2, 4])))
    text = chance.choice([text + "z", "z" + text, text + "z" + text])
    return text.lstrip("' \t").rstrip(" \t") if is_bare else text


def through_csv(chance, rows, header, separator):
    out = io.StringIO(newline="")
    ending = chance.choice(["\r\n", "\r\n", "\n"])
    has_cr = any("\r" in cell for row in rows for cell in row)  # Older writers leave it bare.
    quoting = csv.QUOTE_ALL if has_cr and ending == "\n" else chance.choice([0, 0, csv.QUOTE_ALL])
    writer = csv.writer(out, delimiter=separator, lineterminator=ending, quoting=quoting)
    writer.writerows([header] * bool(header) + rows)
    return out.getvalue()


def through_pandas(chance, rows, header, separator):
    frame = pytest.importorskip("pandas").DataFrame(rows, columns=header or None)
    return frame.to_csv(sep=separator, index=False, header=bool(header), lineterminator="\r\n")


@pytest.mark.parametrize("header", [True, False], ids=["header", "bare"])
@pytest.mark.parametrize("write", [through_csv, through_pandas])
def test_a_written_table_reads_back(load, seeds, write, header):
    for seed in seeds:
        chance = random.Random(seed)
        width, separator = chance.randint(1, 3), chance.choice(",,;|\t")
        names = list("abc"[:width]) if header else []
        rows = {
            tuple(random_cell(chance, True) for _ in range(width)): None
            for _ in range(chance.randint(1, 5))
        }
        rows = list(map(list, rows))
        text = write(chance, rows, names, separator)
        name = f"{'text' if header else 'log'}=d.{'tsv' if separator == chr(9) else 'csv'}"
        try:
            loaded = load({name: text})
        except ClipsError as error:
            # One column without a header has no separator to show which characters are data.
            assert (header, width, error.code) == (False, 1, "TABLE2"), (seed, text)
            continue
        if header:
            found = [list(row.values())[:width] for row in loaded.records["text"]]
            assert found == rows, (seed, text)
        elif width > 1:
            assert loaded.records["log"] == rows or "TABLE7" in loaded.warnings, (seed, text)
        elif loaded.records["log"] != rows:
            assert set(text) & set(",;|\t"), (seed, text)
            assert load({name: f"sep={separator}\n{text}"}).records["log"] == rows, (seed, text)


@pytest.mark.parametrize("ending", [".csv", ".tsv"])
@pytest.mark.parametrize("template", ["text", "log"])
def test_an_export_reads_back(load, seeds, template, ending):
    for seed in seeds:
        chance = random.Random(seed)
        rows = []
        for _ in range(chance.randint(1, 5)):
            cells = [random_cell(chance, False) for _ in range(3)]
            fields = [chance.choice([cell, cell, cell, None]) for cell in cells]
            ragged = [chance.choice([cells[0], 7]), *fields[: chance.randint(0, 3)]]
            rows.append(dict(zip("abc", cells, strict=True)) if template == "text" else ragged)
        first = load({"d.json": json.dumps({template: rows})})
        text = Export(template, "d", None, ending).content(first.env).decode()
        again = load({f"{template}=d{ending}": text})
        assert again.records[template] == first.records[template] != [], (seed, text)
