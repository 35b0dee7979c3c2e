"""`--facts` and `--export` with tables and JSON, and such files as cases."""

import io
import json
import os
import pickle
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import clipsc
from clipsc.cli import main

ROOT = Path(__file__).parents[2]
RULES = """
(deftemplate order (slot id (type INTEGER)) (slot code (type STRING)) (slot net-total (type FLOAT)))
(deftemplate note (slot id) (slot text))
(deftemplate all (slot n (type INTEGER)) (slot x (type FLOAT)) (slot s (type STRING))
   (slot flag (type SYMBOL)) (multislot ns (type INTEGER)) (multislot ss (type STRING)))
(defrule greet (order (id 1)) => (println "hello"))
(defrule shout (shout ?command) => (system ?command))
(defrule divide (divide ?n) => (div 1 ?n))
"""
CLEAN = "id,code,net-total\n1,007,1234.5\n2,café crème,0.25\n"
ORDERS = [
    {"id": 1, "code": "007", "net-total": 1234.5},
    {"id": 2, "code": "café crème", "net-total": 0.25},
]
LINES = "".join(json.dumps(order) + "\n" for order in ORDERS)


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Runs the rules in this process. `content` is saved as `data`."""
    monkeypatch.chdir(tmp_path)
    Path("p.clp").write_text(RULES)

    def run(arguments, content="", command="run"):
        Path("data").write_bytes(content if isinstance(content, bytes) else content.encode())
        return main([command, "p.clp", *arguments.split()]), *capfd.readouterr()

    return run


@pytest.mark.parametrize("name", ["data", "order=data"])
@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("cp1252"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r"),
        "Orders, by id\n\nID; Code ;Net Total;\n;;;\n1 ; 007 ;1.234,5;\n2;café crème;0,25\n",
        'sep=|\n"code"|id|net_total\n"007"|1|1,234.5\n"café crème"|2|.25',
        json.dumps({"order": ORDERS}, indent=2),
        json.dumps(ORDERS),
        LINES,
    ],
    ids=range(10),
)
def test_each_way_to_save_a_table(run, name, content):
    status, output, errors = run(f"--facts {name} --export -", content)
    assert (status, json.loads(output)["order"]) == (0, ORDERS)
    assert errors.endswith("hello\n")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("data", "id\n1", "fit each of `order`, `note`"),
        ("data", "id,cod\n1,a", "did you mean `code`?"),
        ("ordr=data", CLEAN, "did you mean `order`?"),
        ("order=data", "1,a,2.5\n", "no row at the top is a header"),
        ("order=data", "Id,ID\n1,2", "`Id` and `ID` are both for slot `id`"),
        ("order=data", "id,id\n1,2", "are both for slot `id`"),
        ("data", CLEAN + "\nthree,a,1", "line 5"),
        ("data", CLEAN + "3,a,1,5", "line 4: the row has 4 cells"),
        ("data", CLEAN + '3,"a,1\n4,b,1', "line 4: the quote"),
        ("data", ",id,code\n0,1,a", "column 1 holds `0`, but has no name"),
        ("data", "id;net-total\n1;1,250", "may be 1.250 or 1250"),
        ("data", "id;code\n1.000;a", "may be 1.000 or 1000"),
        ("data", b"PK\x03\x04\x14\x00", "save the sheet as CSV"),
        ("data", '{"order": [{"id": 1},]}', "no comma after the last item"),
        ("data", '{"order": [{"id": 1}], "order": []}', "the key `order` twice"),
        ("data", '{"order": [{"id": 1}], "note": [{"txt": 1}]}', "row 1 of `note`"),
        ("data", "(a) order (id 1))", "data:1:5: error[PRNTUTIL2]"),
        ("data", "stray\n(order (id 1))", "data:1:1: error[PRNTUTIL2]"),
        ("data", "(ordr (id 1))", "did you mean `order`?"),
        ("data", "clipsc facts 1\n{}", "bload-facts"),
        ("order=data", "\n", "`data` is empty"),
        ("data", CLEAN.encode() + "3,éé".encode() + b"\x96,1", "line 4 has the byte 0x96"),
        ("data", '{"order": [{"id": 1, "colour": 1}]}', "`--ignore-extra` skips"),
        ("order=absent", "", "cannot read `absent`"),
    ],
)
def test_bad_data_is_named_and_changes_nothing(run, name, content, cause):
    Path("out.json").write_text("old")
    status, output, errors = run(f"--facts {name} --export out.json --show facts", content)
    assert (status, Path("out.json").read_text()) == (1, "old")
    assert cause in errors
    assert "(order" not in output


@pytest.mark.parametrize(
    ("options", "content", "total"),
    [
        ("--decimal comma", "id;net-total\n1;1,250", 1.25),
        ("--decimal point", "id;net-total\n1;1,250", 1250),
        ("", "id;net-total\n1;1,250\n2;0,5", 1.25),
        ("", "id,net-total\n1,1.250", 1.25),
        ("", "id,net-total\n1,NaN", 0),
        ("", ";id;net-total\n;1;2,5", 2.5),
        ("--ignore-extra", ",id,colour,net-total\n0,1,red,3", 3),
    ],
)
def test_what_settles_a_doubt(run, options, content, total):
    _, output, _ = run(f"--facts order=data --export - {options}", content)
    assert json.loads(output)["order"][0]["net-total"] == total


def test_a_fact_file_may_have_any_name(run):
    Path("order=a.csv").write_text("; id,code\n(order (id 1)))")
    status, output, errors = run("--facts order=a.csv --facts data", "(divid 1)")
    assert (status, output) == (0, "hello\n")
    assert "did you mean `divide`?" in errors


def test_lost_facts_end_a_program_that_has_its_own_commands(run):
    Path("p.clp").write_text("(reset) (run) (println later) (exit 0)")
    assert run("--facts data", "(a) b)")[:2] == (1, "")


@pytest.mark.parametrize(
    "target",
    ["order=data", "order=./link.csv", "out.csv", "order=a.xlsx", "no/a.json", "ordr=a.csv",
     "order=", "a.json --export ./a.json"],
)  # fmt: skip
def test_a_bad_export_is_refused_before_the_run(run, target):
    os.symlink("data", "link.csv")
    status, output, errors = run(f"--facts data --export {target}", CLEAN)
    assert (status, output, "error[" in errors) == (1, "", True)
    assert (sorted(os.listdir()), Path("data").read_text()) == (
        ["data", "link.csv", "p.clp"],
        CLEAN,
    )


def test_nothing_is_exported_after_an_error(run):
    assert run("--facts data --export out.json", "(divide 0)")[0] == 1
    assert not Path("out.json").exists()


def test_a_printed_export_has_standard_output_to_itself(run):
    _, output, errors = run("--facts data --export - --show facts", '(shout "echo hi")')
    assert (json.loads(output)["shout"], errors[:3]) == ([["echo hi"]], "hi\n")


def test_a_formula_stays_text(run):
    _, output, _ = run("--facts data --export note=-", '(note (id -1) (text "=1+1"))')
    assert output == "id,text\n-1,'=1+1\n"


def test_a_terminal_shows_the_progress_of_a_large_table(run, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    run("--facts data", "id,text\n" + "".join(f"{n},{'a' * 130}\n" for n in range(8192)))
    assert re.search(r"\[#+-+\] +[45]\d% reading data", terminal.getvalue())
    assert terminal.getvalue().endswith("\r\x1b[K")


def test_a_standalone_module_reads_standard_input(run, python):
    assert run("--standalone --no-format", command="build")[0] == 0
    options = "--facts", "order=-", "--export", "order=-", "--restricted"
    ran = python("-I", "-S", "p.py", *options, stdin=CLEAN)
    assert (ran.stdout, ran.stderr) == (CLEAN, "hello\n")


def test_the_recipe(run, capfd):
    shutil.copytree(ROOT / "samples" / "discounts", ".", dirs_exist_ok=True)
    page = (ROOT / "docs" / "tables.md").read_text(encoding="utf-8")
    command, expected = re.search(r"(?s)\$ clipsc (.*?)\n(.*?)```", page).groups()
    assert (main(shlex.split(command)), *capfd.readouterr()) == (0, expected, "")
    main(["run", "discounts.clp", "--facts", "data.json", "--export", "discount=out.csv"])
    assert Path("out.csv").read_text(encoding="utf-8") == expected


TEXT = st.text("'=+-@\",;| \t\r\n\\([1.aé犬😀\0\x1a\x85\xa0\u2028\ufeff")
INTEGER = st.integers(-(2**63), 2**63 - 1)
RECORD = st.fixed_dictionaries(
    {
        "n": INTEGER,
        "x": st.floats(allow_nan=False, allow_infinity=False),
        "s": TEXT,
        "flag": st.sampled_from([True, False, None, "gold", "-a"]),
        "ns": st.lists(INTEGER, max_size=3),
        "ss": st.lists(TEXT, max_size=3),
    }
)


@settings(
    max_examples=20,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.lists(RECORD, max_size=4, unique_by=lambda record: record["n"]))
@example([{"n": -1, "x": 1.234, "s": " '=a\r\n", "flag": None, "ns": [-1, 2], "ss": ["", "a b"]}])
def test_records_survive_the_trip_through_files(run, records):
    files = "a.csv", "a.tsv", "a.json", "a.jsonl"
    exports = " ".join(f"--export all={file}" for file in files)
    assert run(f"--facts data {exports}", json.dumps({"all": records})) == (0, "", "")
    for file in files:
        status, output, errors = run(f"--facts all={file} --export -")
        assert (status, errors) == (0, "")
        assert json.loads(output).get("all", []) == records


def test_map_takes_tables_and_a_case_on_each_line(run):
    Path("c.jsonl").write_text(
        json.dumps({"order": ORDERS}) + '\n\n{"order": [\n{"id": 1, "text": 2}'
    )
    status, output, _ = run("order=data c.jsonl --records -j 2", CLEAN, "map")
    table, first, broken, row = lines = list(map(json.loads, output.splitlines()))
    assert [line["case"] for line in lines] == ["data", "c.jsonl:1", "c.jsonl:3", "c.jsonl:4"]
    assert table["records"]["order"] == first["records"]["order"] == ORDERS
    assert (status, "TABLE5" in broken["error"]) == (1, True)
    assert row["records"]["note"] == [{"id": 1, "text": 2}]


def test_map_cases_takes_records(run):
    run("--no-format", CLEAN, "build")
    module = type(sys)("p")
    module.__file__ = "p.py"
    exec(compile(Path("p.py").read_text(), "p.py", "exec"), vars(module))
    Path("c.jsonl").write_text(LINES)
    cases = [{"order": iter(ORDERS)}, "order=data", Path("c.jsonl"), {"order": [{"id": "x"}]}]
    *good, bad = clipsc.map_cases(module, cases)
    assert [one.records["order"] for one in good] == [ORDERS, ORDERS, ORDERS[:1], ORDERS[1:]]
    assert (bad.case, "case 3, row 1 of `order`" in bad.error) == (3, True)
    assert pickle.loads(pickle.dumps(good[0])).records == good[0].records


def test_a_result_of_five_fields_has_no_records():
    old = pickle.loads((ROOT / "tests" / "released" / "results-1.pickle").read_bytes())[0]
    made = type(old)(old.case, old.fired, old.facts, old.output, old.error)
    assert (made, made.records, old.records) == (old, {}, {})
