"""Restricted environments, the end of input, and closed pipes."""

import copy
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from clipsc import CLIPSError, Environment

READERS = "load load* bload batch batch* load-facts bload-facts fetch remove"
READERS += " load-instances restore-instances bload-instances"
WRITERS = "save bsave constructs-to-python save-facts bsave-facts save-instances"
WRITERS += " bsave-instances dribble-on"
CALLS = [
    *(f"{name} old" for name in READERS.split()),
    *(f"{name} new" for name in WRITERS.split()),
    *["open old f", 'open new f "w"', "rename old new", "chdir .", "system", "inspect"],
    *['system "echo > new"', 'set-locale "./old"'],
]
ASKS_FOR_EVER = "(deffunction ask () (while (neq (read) yes)))\n(ask)\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("old").write_text("(deffacts old (a))")


def refused(env, expression):
    with pytest.raises(CLIPSError) as caught:
        env.eval(expression)
    return caught.value.code == "RESTRICT1"


@pytest.mark.parametrize("call", CALLS)
def test_a_call_is_refused_however_it_is_made(call):
    env = Environment(restricted=True)
    quoted = call.replace('"', '\\"')
    for expression in (f"({call})", f"(funcall {call})", f'(eval "({quoted})")'):
        assert refused(env, expression)
    assert os.listdir() == ["old"]


def test_with_open_file_is_refused():
    assert refused(Environment(restricted=True), "(with-open-file (old f) (read f))")


def test_the_restriction_lasts():
    env = Environment(restricted=True)
    Environment().save_state("free")
    env.load_state("free")
    env.clear()
    for one in (env, copy.copy(env), copy.deepcopy(env), pickle.loads(pickle.dumps(env))):
        assert one.restricted
        assert refused(one, "(open old f)")
    assert not copy.copy(Environment()).restricted


@pytest.mark.parametrize("binary", [False, True])
def test_the_application_keeps_its_files(binary):
    env, other = Environment(restricted=True), Environment(restricted=True)
    Path("commands").write_text("(defclass A (is-a USER))\n(reset)\n(make-instance a of A)\n")
    env.load(Path("old"))
    env.batch_star("commands")
    env.save("constructs", binary)
    env.save_facts("facts")
    env.save_instances("instances", binary)
    env.save_state("state")
    env.load_state("state")
    other.load("constructs", binary)
    other.load_facts("facts")
    assert other.load_instances("instances") == 1
    assert [str(fact) for fact in other.facts()] == ["(a)"]


def test_a_loaded_file_cannot_open_even_itself():
    Path("p.clp").write_text("(defglobal ?*opened* = (open p.clp f))")
    with pytest.raises(CLIPSError, match="RESTRICT1"):
        Environment(restricted=True).load("p.clp")


def test_a_restricted_script_takes_facts_but_writes_nothing(clipsc, python):
    Path("p.clp").write_text("(defrule r (a ?x) => (println ?x) (save-facts new))")
    Path("a.fct").write_text("(a 7)")
    clipsc("build", "--no-format", "p.clp")
    options = "--restricted", "--facts", "a.fct"
    for ran in (python("p.py", *options), clipsc("run", "p.clp", *options)):
        assert (ran.stdout[:2], ran.returncode) == ("7\n", 1)
        assert "error[RESTRICT1]: a restricted environment may not write `new`" in ran.stderr
    assert not Path("new").exists()


def test_a_restricted_run_follows_no_load_as_it_compiles(clipsc):
    Path("p.clp").write_text('(load "old")')
    ran = clipsc("run", "--restricted", "p.clp")
    assert ran.returncode == 1
    assert "p.clp:1:7: error[RESTRICT1]" in ran.stderr


def test_every_environment_of_a_restricted_shell_is_restricted(clipsc):
    Path("one").write_text("(reset)\n")
    Path("two").write_text("(facts)\n(load old)\n(defenv b)\n(setenv b)\n(load old)\n")
    ran = clipsc("shell", "--restricted", "-l", "old", "-f2", "one", "-f", "two", stdin="")
    assert "f-1     (a)" in ran.stdout
    assert ran.stderr.count("error[RESTRICT1]") == 2


def test_a_script_that_asks_for_ever_ends(clipsc):
    Path("p.clp").write_text(
        "(loop-for-count 9999 (read))\n(println (read))\n" + ASKS_FOR_EVER + "(println later)"
    )
    ran = clipsc("run", "p.clp", stdin="")
    assert (ran.stdout.splitlines()[0], ran.returncode) == ("EOF", 1)
    assert "later" not in ran.stdout
    assert ran.stderr.count("error[INPUT1]") == 1


def test_the_shell_stops_asking_too(clipsc):
    ran = clipsc("shell", stdin=ASKS_FOR_EVER + "no\n")
    assert "error[INPUT1]" in ran.stderr
    assert "Traceback" not in ran.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="a closed pipe is another error there")
@pytest.mark.parametrize(
    ("command", "stream"), [("run", "stdout"), ("run", "stderr"), ("shell -f2", "stdout")]
)
def test_a_closed_pipe_ends_quietly(command, stream):
    Path("p.clp").write_text(
        f"(defrule r => (while TRUE (printout {stream} y crlf)))\n(reset)\n(run)\n"
    )
    reader, writer = os.pipe()
    os.close(reader)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, stream: writer}
    arguments = [sys.executable, "-m", "clipsc", *command.split(), "p.clp"]
    ran = subprocess.run(arguments, stdin=subprocess.DEVNULL, timeout=60, **pipes)
    os.close(writer)
    assert (ran.returncode, ran.stdout or b"", ran.stderr or b"") == (141, b"", b"")


@pytest.mark.parametrize(
    "construct",
    [
        "(deftemplate t (slot s (default (remove old))))",
        "(defclass C (is-a USER) (slot s (default (remove old))))",
        "(defrule r (declare (salience (load-facts old))) =>)",
    ],
)
def test_what_runs_as_a_construct_is_defined_is_refused(construct):
    with pytest.raises(CLIPSError, match="RESTRICT1"):
        Environment(restricted=True).build(construct)
    assert Path("old").exists()


def test_undo_does_not_lift_the_restriction():
    env = Environment(restricted=True)
    for command in ("(set-history 5)", "(assert (a))", "(undo)"):
        env.eval(command)
    assert not list(env.facts())
    assert refused(env, "(open old f)")
