"""The files that a program loads: at build time, at run time, and from a module's own copies."""

import ntpath
import os
import runpy
import shutil
from pathlib import Path

import pytest

from clipsc import Environment
from clipsc.live.stored import carried

TWICE = {"parts/h.clp": "(deffunction twice (?x) (* 2 ?x))"}
USE = " (defrule show => (println (twice 4))) (reset) (run)"
DIR = '(defglobal ?*dir* = "parts/") '
OLD = {"old.clp": "(defclass LAMP (is-a USER) (single-slot watts))"}


@pytest.mark.parametrize(
    "loading",
    [
        '(batch* "parts/h.clp")',
        "(batch parts/h.clp)",
        DIR + '(load* (str-cat ?*dir* "h.clp"))',
        DIR + "(defglobal ?*file* = (sym-cat ?*dir* h .clp)) (load ?*file*)",
        '(batch* (format nil "%s/%s.clp" parts (lowcase H)))',
        '(defglobal ?*d* = "no/") (bind ?*d* "parts/") (load (str-cat ?*d* h.clp))',
        DIR + '(bind ?*dir* "no/") (reset) (load (str-cat ?*dir* h.clp))',
        '(bind ?d "parts") (load (str-cat ?d /h.clp))',
        DIR + "(deffunction use (?f) (load* (str-cat ?*dir* ?f .clp))) (use h)",
        DIR + '(if (eq ?*dir* "") then (load no.clp) else (progn (load parts/h.clp)))',
        "(foreach ?f (create$ h) (load (str-cat parts/ ?f .clp)))",
        '(load "parts\\\\h.clp")',
        '(batch* ".\\\\parts\\\\h.clp")',
        "(chdir parts) (batch* h.clp)",
    ],
)
def test_a_needed_file_is_followed(loading, command):
    assert command(loading + USE, TWICE)[:2] == ("8\n", [])


def test_nested_files_keep_their_commands_in_order(command):
    files = TWICE | {
        "app/main.clp": "(batch* lib/a.bat) (println third)" + USE,
        "app/lib/a.bat": "(clear) (println first) (batch* lib/b.bat)",
        "app/lib/b.bat": "(batch c.bat) (println second)",
        "app/lib/c.bat": "(load parts/h.clp)",
    }
    assert command("", files, ["run", "app/main.clp"])[:2] == ("first\nsecond\nthird\n8\n", [])


def test_a_cycle_is_one_error(command):
    files = TWICE | {"a.bat": "(load parts/h.clp) (batch* ./p.clp)"}
    assert command("(batch* a.bat)" + USE, files)[1] == ["LOAD1"]


def test_what_compiles_without_a_file_loads_it_at_run_time(command, python):
    command("(batch* late.bat)", {"late.bat": "(println old)"}, ["build", "p.clp", "--no-format"])
    Path("late.bat").write_text("(println new)")
    assert python("p.py").stdout == "new\n"


def test_a_file_that_a_run_makes_stays_at_run_time(command):
    making = '(open made.bat f "w") (printout f "(println made)" crlf) (close f) (batch* made.bat)'
    assert command("(batch* parts/h.clp)" + making + USE, TWICE)[:2] == ("made\n8\n", [])


@pytest.mark.parametrize(
    "loading",
    [
        "(load (readline))",
        DIR + "(bind ?*dir* (readline)) (batch* (str-cat ?*dir* h.clp))",
        DIR + "(deffunction ask () (bind ?*dir* (read))) (ask) (load (str-cat ?*dir* h.clp))",
        DIR + "(defrule r => (bind ?*dir* x)) (run) (load (str-cat ?*dir* h.clp))",
        "(if (read) then (load parts/h.clp))",
        "(deffunction endless () (endless)) (load (endless))",
        "(defrule r => (load parts/h.clp)) (run)",
    ],
)
def test_a_name_that_cannot_be_known_is_one_message(loading, command):
    uses = "(defrule a (t (s 1)) => (f ?*g*)) (defclass B (is-a A)) (g)"
    _, codes, messages = command(loading + USE + uses, TWICE, ["check", "p.clp"])
    assert codes == ["LOAD2"]
    assert "`clipsc shell -f2 p.clp`" in messages


def test_errors_that_no_file_could_mend_stay(command):
    text = "(defrule a => (f)) (load (readline)) (defrule b => (g) (abs))"
    assert command(text)[1] == ["EXPRNPSR3", "LOAD2", "ARGACCES1"]
    assert command("(if FALSE then (load x.clp))" + USE)[1] == ["EXPRNPSR3"]


@pytest.mark.parametrize("function", ["load", "batch*"])
def test_a_missing_file_is_one_message(function, command):
    assert command(f"({function} no.clp)" + USE)[1] == ["ARGACCES3"]


def test_a_restricted_run_reads_no_other_file(command):
    arguments = ["run", "--restricted", "p.clp"]
    assert command("(batch* parts/h.clp)" + USE, TWICE, arguments)[:2] == ("", ["RESTRICT1"])
    assert command("(defrule r => (load old.clp))", OLD, arguments)[1] == ["RESTRICT1"]


@pytest.mark.parametrize(
    "loading",
    [
        '(defrule r => (load* "old.clp"))',
        "(deffunction f () (batch* a.bat)) (f)",
        "(batch* (sym-cat old .clp))",
    ],
)
def test_auto_looks_at_what_is_loaded_at_run_time(loading, command):
    text = loading + "(run) (println (class-existp LAMP))"
    files = OLD | {"a.bat": "(deffunction g () (load* old.clp))\n(g)\n"}
    assert command(text, files)[:2] == ("TRUE\n", ["DIALECT1"])


def test_auto_knows_the_programs_own_functions_in_a_loaded_file(command):
    text = "(deffunction nth (?x) ?x) (defrule r => (load* a.clp))"
    assert command(text, {"a.clp": "(defrule s => (println (nth 1)))"})[:2] == ("1\n", [])


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_build_does_not_open_a_pipe_that_is_read_at_run_time(command):
    os.mkfifo("pipe")
    assert command("(batch* pipe) (defrule r =>)", (), ["check", "p.clp"])[1] == []


@pytest.mark.parametrize("function", ["load*", "batch*", "batch"])
def test_backslashes_at_run_time(function, command):
    text = f'(defrule r => ({function} "parts\\\\h.clp") (println (eval "(twice 4)")))'
    out, codes, _ = command(text, TWICE)
    assert (out[-2:], codes) == ("8\n", [])
    env = Environment(restricted=True)
    env.load("parts\\h.clp")
    assert env.eval("(twice 2)") == 4


@pytest.mark.skipif(os.sep == "\\", reason="these paths are at home on Windows")
@pytest.mark.parametrize("form", ["(load {})", "(defrule r => (load {}))", "(batch* {})"])
@pytest.mark.parametrize(
    ("name", "cause"), [('"no\\\\h.clp"', "backslashes"), ('"C:/parts/h.clp"', "drive letter `C:`")]
)
def test_the_message_names_what_is_foreign_in_a_path(form, name, cause, command):
    _, codes, messages = command(form.format(name), TWICE)
    assert (codes, cause in messages) == (["ARGACCES3"], True)


def test_a_single_backslash_is_explained(command):
    assert "a single backslash is dropped" in command('(load "parts\\h.clp")', TWICE)[2]


@pytest.mark.parametrize("option", ["--standalone", "--no-format"])
def test_a_module_needs_no_file_that_it_followed(option, command, python):
    text = DIR + "(batch* (str-cat ?*dir* h.clp))" + USE
    command(text, TWICE, ["build", "p.clp", "--no-format", option])
    shutil.rmtree("parts")
    assert python("p.py").stdout == "8\n"


def test_a_module_that_followed_files_is_compiled_again(command):
    text = '(batch* "parts\\\\h.clp") (defrule r => (assert (n (twice 4))))'
    command(text, TWICE, ["build", "p.clp", "--no-format"])
    shutil.rmtree("parts")
    Path("p.py").write_text(Path("p.py").read_text().replace("interface=", "interface=-"))
    env = runpy.run_path("p.py")["Environment"]()
    env.reset()
    env.run()
    assert list(map(str, env.facts())) == ["(n 8)"]


@pytest.mark.parametrize("paths", [os.path, ntpath], ids=["here", "as on Windows"])
@pytest.mark.parametrize(
    "names",
    [
        ("app/p.clp", "app/sub/a.clp", "app/sub/b.clp"),
        ("app\\p.clp", "app\\sub/a.clp", "app\\sub\\b.clp"),
        ("C:\\app\\p.clp", "C:\\app\\sub/a.clp", "C:\\app\\sub\\b.clp"),
        ("\\\\host\\share\\p.clp", "\\\\host\\share\\sub/a.clp", "\\\\host\\share\\sub\\b.clp"),
    ],
)
def test_carried_names_are_found_on_any_system(names, paths, monkeypatch):
    texts = ['(load "sub/a.clp") (defrule r => (f))', '(load "b.clp")', "(deffunction f ())"]
    with monkeypatch.context() as patch:
        patch.setattr(os, "path", paths)
        program = carried(dict(zip(names, texts, strict=True)), names[:1], "6.4")
    assert tuple(source.name for source in program.sources) == names


def test_an_old_module_whose_constructs_ignored_the_current_module_still_compiles():
    text = "(defmodule A) (defmodule B) (deffunction f ()) (set-current-module A) (defrule r =>(f))"
    rule = carried({"p.clp": text}, ["p.clp"], "6.4").definitions[3]
    assert (rule.header.module, rule.header.name) == ("B", "r")
