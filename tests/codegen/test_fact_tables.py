"""A long run of constant facts is a table in the module, and behaves as its statements would."""

import re
import runpy

import pytest

import clipsc
from clipsc.cli import main
from clipsc.codegen import deffacts
from clipsc_runtime.language.values import WholeFloat

TEMPLATES = """\
(defglobal ?*size* = 3)
(deftemplate item (slot n) (slot size (default ?*size*)) (multislot tags) (slot k (type FLOAT)))
(deftemplate stamped (slot n) (slot id (default-dynamic (gensym*))))
(deftemplate bare)
"""
ODD = [
    "1", "1.0", "-0.0", "0.0", "0.1234567890123456789", "1e999", "-1e999", "1e22", "007", "inf",
    "[a]", "a", '"a"', '""', '"tab\there"', '"two\n   (lines)"', '"%09 100%"', "%0A", "a\\b",
    '"q\\"\\\\"', '"\\"\\"\\""', '"(a b)"', "é", '"\u00a0\u2028"', "9223372036854775807", "#",
]  # fmt: skip
FACTS = [
    *(f"(item (n {value}))" for value in ODD),
    "(made (if TRUE then (+ 1 2) else (progn$ (?place (create$ a)) ?place)))",
    *(f"(item (tags {value} x) (n {at}))" for at, value in enumerate(ODD)),
    "(item) (item) (bare) (empty) (item (tags) (n 99)) (item (n 1) (size 2) (tags a) (k 1.5))",
    "(stamped (n 1)) (stamped (n 1))",
    *(f"(row {value} {value}) (stamped (id {value}))" for value in ODD),
]
PROGRAM = TEMPLATES + '(deffacts all "a\n   (comment)"\n' + "\n".join(FACTS) + ")\n"


def built(folder, text, *options):
    (folder / "p.clp").write_text(text, encoding="utf-8")
    assert main(["build", str(folder / "p.clp"), *options]) == 0
    return folder / "p.py"


def environment(folder, text, way):
    if way != "load":
        return runpy.run_path(str(built(folder, text, *way.split()[1:])))["Environment"]()
    (folder / "p.clp").write_text(text, encoding="utf-8")
    env = clipsc.Environment()
    env.load(str(folder / "p.clp"))
    return env


def contents(env):
    env.reset()
    facts = [(fact.index, fact.template.name, fact.values) for fact in env._engine.memory.facts()]
    text = env._engine.catalog.modules["MAIN"].tables["deffacts"]["all"].text
    return facts, repr(facts), text


WAYS = pytest.mark.parametrize("way", ["load", "build", "build --no-format"])


@WAYS
def test_tables_give_the_facts_and_the_text_of_statements(tmp_path, monkeypatch, way):
    monkeypatch.setenv("CLIPSC_NO_CACHE", "1")
    tabled = contents(environment(tmp_path, PROGRAM, way))
    monkeypatch.setattr(deffacts, "_FEWEST_IN_A_TABLE", 10**6)
    assert tabled == contents(environment(tmp_path, PROGRAM + ";", way))
    assert tabled[0][0] == (1, "item", (1, 3, (), WholeFloat(0)))
    assert len(tabled[0]) == 4 * len(ODD) + 8


def test_only_long_runs_are_tables_and_their_text_is_not_repeated(tmp_path):
    many = " ".join(f"(many word{n}x)" for n in range(50))
    python = built(tmp_path, f"(deffacts few (a 1)) (deffacts many {many})").read_text()
    assert "assert_fact(a, (1,))" in python
    assert python.count("word7x") == 2  # in the table and in the source


@WAYS
@pytest.mark.parametrize("bad", ["(n 0)", "(n (- 1 1))"])
def test_an_error_in_a_reset_names_the_fact(tmp_path, capsys, way, bad):
    rows = [f"  (n {n})\n" for n in range(1, 51)]
    rows[25] = f"  {bad}\n"
    text = f"(defrule r (n ?n) (test (div 1 ?n)) =>)\n(deffacts all\n{''.join(rows)})"
    env = environment(tmp_path, text, way)
    env.reset()
    assert re.findall(r"p\.clp:(\d+:\d+)", capsys.readouterr().err)[-1] == "28:3"
    assert len(list(env.facts())) == 26


def test_tables_pass_through_images(tmp_path):
    env = environment(tmp_path, PROGRAM, "build --no-format")
    env.save(str(tmp_path / "image"), binary=True)
    other = clipsc.Environment()
    other.load(str(tmp_path / "image"), binary=True)
    assert contents(other)[:2] == contents(env)[:2]
