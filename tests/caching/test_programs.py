"""A command gives the same from the cache as from the compiler, whatever changes in between."""

import random
import sys
from pathlib import Path

import pytest

from clipsc.building import program
from clipsc.cli import main

PROGRAM = """(load part.clp)
(defrule r (declare (salience 1)) => (printout t (n) crlf) (assert (donee)) (div 1 0))
(defrule s (done) => (load* late.clp))
"""
PARTS = [
    b"(deffunction n () 1)",
    b"(deffunction n () 2)",
    b"\n\n(deffunction n ()\n (div 2 0))",
    b"(deffunction n (?x) 3)",
    b'(deffunction n () "caf\xe9 cr\xe8me")',
    b"(deffunction n () (price))",
    b"(load late.clp) (deffunction n () 4)",
]
LATE = [
    b"(defrule old (initial-fact) =>)",
    b"(defrule new => (printout t new))",
    b"(load part.clp)",
]
FILES = {"part.clp": PARTS, "in/part.clp": PARTS, "late.clp": LATE, "in/late.clp": LATE}
OPTIONS = ["--dialect=6.3", "--encoding=cp1251", "--extern=price"]
COMMANDS = [["run"], ["run"], ["run", "--restricted"], ["check"], ["check", "--format=json"]]


@pytest.fixture
def compiled(tmp_path, monkeypatch, own_cache):
    """The requests that have reached the compiler, in a folder with a program."""
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    Path("in/p.clp").write_text(PROGRAM)
    Path("part.clp").write_bytes(PARTS[0])
    done, real = [], program.compile_request
    monkeypatch.setattr(program, "compile_request", lambda one: done.append(one) or real(one))
    return done


@pytest.fixture
def outcome(capfd):
    return lambda *arguments: (main(arguments), *capfd.readouterr())


def change(chance):
    name, other = map(Path, chance.sample(list(FILES), 2))
    match chance.choice(["write", "write", "write", "remove", "swap", "link", "none", "none"]):
        case "write":
            name.unlink(missing_ok=True)
            name.write_bytes(chance.choice(FILES[name.as_posix()]))
        case "remove":
            name.unlink(missing_ok=True)
        case "swap" if name.exists() and other.exists():
            name.rename("spare"), other.rename(name), Path("spare").rename(other)
        case "link" if other.is_file() and not other.is_symlink():
            name.unlink(missing_ok=True)
            name.symlink_to(other.absolute())


@pytest.mark.parametrize("seed", range(4))
def test_nothing_stale_is_served(seed, compiled, outcome, monkeypatch, tmp_path):
    chance, hits, seen = random.Random(seed), 0, set()
    command, options = ["run"], []
    for _ in range(40):
        monkeypatch.chdir(tmp_path)
        change(chance)
        if chance.random() < 0.25:
            command, options = chance.choice(COMMANDS), chance.sample(OPTIONS, chance.randrange(2))
        if chance.random() < 0.1:
            monkeypatch.chdir("in")
        arguments = [*command, *options, "in/p.clp" if Path("in").exists() else "p.clp"]
        compiled.clear()
        warm = outcome(*arguments)
        hits += not compiled
        with monkeypatch.context() as cold:
            cold.setenv("CLIPSC_NO_CACHE", "1")
            assert warm == outcome(*arguments)
        seen.add(warm)
    assert hits and len(seen) > 3


def test_a_file_that_appears_nearer_is_taken(compiled, outcome):
    first = outcome("run", "in/p.clp")
    assert first[:2] == (1, "1\n") and "in/p.clp:2:77: error[PRNTUTIL7]" in first[2]
    assert (outcome("run", "in/p.clp"), len(compiled)) == (first, 1)
    Path("in/part.clp").write_bytes(PARTS[1])
    assert outcome("run", "in/p.clp")[1] == "2\n"


def test_a_restricted_run_is_not_given_what_another_has_loaded(compiled, outcome):
    outcome("run", "in/p.clp")
    status, out, err = outcome("run", "--restricted", "in/p.clp")
    assert (status, out, "RESTRICT1" in err) == (1, "", True)


def test_kept_warnings_take_the_form_that_is_asked_for(compiled, outcome, monkeypatch):
    assert "warning[LINT" in outcome("check", "in/p.clp")[2]
    assert '"severity": "warning"' in outcome("check", "--format=json", "in/p.clp")[1]
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    assert ("\x1b[" in outcome("check", "in/p.clp")[2], len(compiled)) == (True, 1)


def test_a_damaged_program_is_compiled_again(compiled, outcome, own_cache):
    first = outcome("run", "in/p.clp")
    (entry,) = own_cache.glob("store/program-*")
    entry.write_bytes(entry.read_bytes().replace(b"printout", b"PRINTOUT"))
    assert [outcome("run", "in/p.clp") for _ in range(2)] == [first] * 2
    assert len(compiled) == 2


def test_a_pipe_is_read_each_time(clipsc):
    for word in ("one", "two"):
        assert clipsc("run", "/dev/stdin", stdin=f"(printout t {word})").stdout == word


def test_a_second_run_imports_no_compiler(compiled, outcome, python):
    Path("p.clp").write_text("(defrule r => (printout t hello crlf))")
    outcome("run", "p.clp")
    code = "import sys, clipsc.cli; clipsc.cli.main(['run', 'p.clp']); print(*sys.modules)"
    printed, *modules = python("-c", code).stdout.split()
    slow = {"lark", "jinja2", "dataclasses", "clipsc.semantics", "clipsc_runtime.api"}
    assert (printed, slow & set(modules)) == ("hello", set())
