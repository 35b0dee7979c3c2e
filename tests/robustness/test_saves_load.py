"""Whatever any save writes, its load reads."""

import importlib.util
import json
import random
from functools import cache
from pathlib import Path

import pytest
from oracle.engines import Ours
from oracle.transcripts import transcript

import clipsc
from clipsc.building.compilation import Compilation
from clipsc_runtime.language.dialects import DIALECTS

TYPED = """(slot sym (type SYMBOL)) (slot num (type FLOAT)) (slot fact (type FACT-ADDRESS))
  (slot instance (type INSTANCE-ADDRESS)) (slot pointer (type EXTERNAL-ADDRESS))
  (multislot pair (cardinality 2 2)) (slot one) (multislot many (default ?NONE))"""
PROGRAM = f"""
(defmodule BASE (export ?ALL))
(defclass THING (is-a USER) (role concrete))
(deftemplate row {TYPED})
(defmodule MAIN (import BASE ?ALL))
(defclass BOX (is-a THING) {TYPED})
(deffunction stale () (bind ?it (instance-address (make-instance gone of THING)))
  (send ?it delete) ?it)
(deffunction retracted () (bind ?it (assert (gone))) (retract ?it) ?it)
"""
TEXTS = [
    "", " ", "two words", "(", ")", '"', 'a"b"', "\\", ";", "a;b", "?x", "$?", "?*g*", "=", ":",
    "&", "~", "a|b", "a<b", "<", "12", "1e5", "[x]", "[", "]", "of", "%41", "\n", "a\rb", "\r\n",
    "\t", "\x1a", "\x7f", "\0" * 99, "é", "\ufeff", "\udce9", "nan", "inf.0", "<Fact-1>", "create$",
]  # fmt: skip
FLOATS = ["1e999", "-1e999", "(- 1e999 1e999)", "-0.0", "0.1", "1.7976931348623157e308", "5e-324"]
FACTS = ["(retracted)", "(assert (here (gensym)))"]
INSTANCES = ["(stale)", "(instance-address [here])"]
PAIRS = [
    ("save-facts", "load-facts"),
    ("bsave-facts", "bload-facts"),
    ("save-instances", "load-instances"),
    ("save-instances", "restore-instances"),
    ("bsave-instances", "bload-instances"),
]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p.clp").write_text(PROGRAM)


@cache
def environment_class(dialect):
    compilation = Compilation(["p.clp"], DIALECTS[dialect])
    return compilation.module().program().environment_class()


def environment(dialect):
    env = environment_class(dialect)()
    env.define_function(lambda at: TEXTS[at], "text")
    env.define_function(object, "pointer")
    env.reset()
    return env


def fill(env, seed, pointers):
    """A fact of each shape and an instance for each odd text, with other odd values beside it."""
    choose = random.Random(seed).choice

    def value():
        text = f"(text {choose(range(len(TEXTS)))})"
        name = f"(symbol-to-instance-name (sym-cat {text}))"
        others = [choose(FLOATS), choose(FACTS + INSTANCES + ["(pointer)"] * pointers), "-1"]
        return choose([text, f"(sym-cat {text})", name, *others])

    env.eval("(make-instance here of THING)")
    for at in range(len(TEXTS)):
        symbol = f"(sym-cat (text {at}))"
        slots = (
            f"(sym {symbol}) (num {choose(FLOATS)}) (fact {choose(FACTS)}) (one {value()})"
            f" (instance {choose(INSTANCES)}) (pair {symbol} {value()})"
            f" (many {choose(['(create$)', symbol, f'{value()} {value()}'])})"
        )
        env.eval(
            f"(progn (assert (row {slots}) (fields {at} {symbol} {value()}))"
            f" (make-instance {symbol} of BOX {slots}))"
        )


def symbols(env, facts):
    if facts:
        return [fact["sym"] for fact in env.find_template("row").facts()]
    return [
        (one.name, dict(one)["sym"]) for one in env.instances() if one.instance_class.name == "BOX"
    ]


@pytest.mark.parametrize(("seed", "version"), [(0, "6.4"), (1, "6.3")])
def test_facts_and_instances_with_awkward_values(seed, version, capsys):
    env = environment(version)
    fill(env, seed, pointers=True)
    for save, load in PAIRS:
        count = env.eval(f"({save} saved visible)")
        assert count not in (-1, 0, "FALSE")
        for checking in ("FALSE", "TRUE"):
            other = environment(version)
            other.eval(f"(set-dynamic-constraint-checking {checking})")
            assert other.eval(f"({load} saved)") == count, (load, checking)
            assert symbols(other, "facts" in save) == symbols(env, "facts" in save)
            assert len(symbols(other, "facts" in save)) == len(TEXTS)
    assert capsys.readouterr().err == ""


def test_a_state_with_awkward_values():
    env, other = environment("6.4"), environment("6.4")
    fill(env, 2, pointers=False)
    env.save_state("first")
    other.load_state("first")
    other.save_state("second")
    first, second = (Path(name).read_text().splitlines()[1] for name in ("first", "second"))
    assert json.loads(first)["items"] == json.loads(second)["items"]
    assert symbols(other, facts=False) == symbols(env, facts=False)


@pytest.mark.parametrize("save", ["save-facts", "save-instances"])
def test_what_clips_can_read_is_written_as_clips_writes_it(save):
    values = """(one ?stale) (many ?stale (retracted) (instance-address [here]) 1e999
      (sym-cat "two words") (sym-cat 12) (sym-cat "") "a\\"b\\\\")"""
    commands = [
        '(load* "p.clp")',
        "(make-instance here of THING)",
        "(bind ?stale (instance-address (make-instance gone of THING)))",
        f"(progn (assert (row {values})) (make-instance box of BOX {values}))",
        "(send ?stale delete)",
    ]
    transcript([*commands, f"({save} real visible)"], "6.4")
    assert not any(outcome.error for outcome in map(Ours(), [*commands, f"({save} ours visible)"]))
    assert "(one [gone])" in Path("ours").read_text()
    assert Path("ours").read_text() == Path("real").read_text()


CONSTRUCTS = {
    "a call into a later module": """(defmodule SHOP (export ?ALL)) (deffunction price () 5)
        (deffunction MAIN::answer () (SHOP::price))""",
    "a method that calls into a later module": """(defgeneric answer)
        (defmodule SHOP (export ?ALL)) (deffunction price () 5)
        (defmethod MAIN::answer () (SHOP::price))""",
    "a function that is defined again after a later module": """(deffunction inner () 1)
        (deffunction answer () (inner)) (defmodule SHOP (export ?ALL)) (deffunction price () 5)
        (deffunction MAIN::inner () (SHOP::price))""",
    "a global that needs a method": """(defmethod five () 5) (defglobal ?*g* = (five))
        (deffunction answer () ?*g*)""",
    "a global that needs a body": """(deffunction four () 4) (defglobal ?*g* = (+ 1 (four)))
        (deffunction answer () ?*g*)""",
    "a global that needs a class": """(defclass A (is-a USER) (slot s (default 5)))
        (defglobal ?*g* = (make-instance a of A)) (deffunction answer () (send ?*g* get-s))""",
    "a class whose default needs a body": """(deffunction five () 5)
        (defclass A (is-a USER) (slot s (type INTEGER) (default (five))))
        (deffunction answer () (send (make-instance of A) get-s))""",
    "an infinite float": "(deffunction answer () (min 5 1e999))",
    "odd strings": '(deffunction answer () (str-length "\\"\\\\\n;é"))',
}


@pytest.mark.parametrize("program", CONSTRUCTS)
def test_constructs(program):
    Path("p.clp").write_text(CONSTRUCTS[program], encoding="utf-8")
    env = clipsc.Environment()
    env.load("p.clp")
    for save, load in (("save", "load*"), ("bsave", "bload")):
        other = clipsc.Environment()
        env.call(save, "saved")
        other.call(load, "saved")
        assert other.call("MAIN::answer") == 5
    env.call("constructs-to-python", "saved.py")
    spec = importlib.util.spec_from_file_location("saved", "saved.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    assert module.Environment().call("MAIN::answer") == 5
