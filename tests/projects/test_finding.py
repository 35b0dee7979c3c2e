"""Which files are checked with a file."""

import os

import pytest

from clipsc.building.program import compile_request
from clipsc.cli.command_line import main
from clipsc.editor.workspace import Workspace
from clipsc.projects import summaries
from clipsc.projects.finding import ProgramFinder
from clipsc.syntax.source import CompileError

TEMPLATE = "(deftemplate pet (slot name))\n"
RULE = "(defrule greet (pet (name ?n)) => (println ?n))\n"
FACTS = "(deffacts pets (pet (name Rex)))\n"
PETS = {"t.clp": TEMPLATE, "r.clp": RULE}


class Folder:
    def __init__(self, path):
        self.path, self.finder = path, ProgramFinder(Workspace().read)

    def write(self, texts):
        for name, text in texts.items():
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (self.path / name).write_text(text)

    def request(self, name):
        return self.finder.program_of(str(self.path / name))

    def program(self, name):
        files = self.request(name).files
        return " ".join(os.path.relpath(one, self.path).replace(os.sep, "/") for one in files)


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path.resolve())


# The files, the one that is opened, and its program, which has no errors.
PROGRAMS = {
    "suppliers and users": ({**PETS, "f.clp": FACTS}, "r.clp", "t.clp f.clp r.clp"),
    "definitions alone": ({**PETS, "f.clp": FACTS}, "t.clp", "t.clp f.clp r.clp"),
    "every kind, in a chain": (
        {
            "a.clp": "(defrule r => (area 1))",
            "b.clp": "(defmethod area (?x) (make))",
            "c.clp": "(deffunction make () (make-instance of BOX (side ?*side*)))",
            "d.clp": "(defclass BOX (is-a USER) (slot side))",
            "e.clp": "(defglobal ?*side* = 1)",
        },
        "a.clp",
        "d.clp e.clp c.clp b.clp a.clp",
    ),
    "modules": (
        {
            "a.clp": "(defmodule ASK (import MAIN ?ALL))" + RULE,
            "m.clp": "(defmodule MAIN (export ?ALL))" + TEMPLATE,
            "z.clp": FACTS,
        },
        "a.clp",
        "m.clp z.clp a.clp",
    ),
    "same names": ({"a.clp": TEMPLATE + RULE, "b.clp": TEMPLATE + FACTS}, "a.clp", "a.clp"),
    "ordered facts": (
        {"a.clp": "(defrule a (go ?) =>)", "b.clp": "(deffacts b (go 1))"},
        "a.clp",
        "a.clp",
    ),
    "two versions of the rules": ({**PETS, "r2.clp": RULE}, "r2.clp", "t.clp r2.clp"),
    "the template that fits": (
        {**PETS, "a.clp": "(deftemplate pet (slot legs))"},
        "r.clp",
        "t.clp r.clp",
    ),
    "a user of other templates": (
        {**PETS, "a.clp": "(deftemplate pet (slot legs))"},
        "a.clp",
        "a.clp",
    ),
    "a loader above": (
        {"x/t.clp": TEMPLATE, "x/y/r.clp": RULE, "go.bat": '(load x/t.clp) (load* "x/y/r.clp")'},
        "x/y/r.clp",
        "go.bat",
    ),
    "Windows names": (
        {"x/t.clp": TEMPLATE, "r.clp": RULE, "go.txt": r'(load "X\T.CLP") (load "C:\\me\\r.clp")'},
        "r.clp",
        "x/t.clp r.clp",
    ),
    "through a batch": (
        {**PETS, "a.bat": '(load "t.clp") (batch* "b.bat")', "b.bat": '(load "r.clp")'},
        "r.clp",
        "t.clp r.clp",
    ),
    "clear between programs": (
        {
            **PETS,
            "u.clp": TEMPLATE + FACTS,
            "all.bat": "(load u.clp) (run) (clear) (load t.clp) (load r.clp)",
        },
        "r.clp",
        "t.clp r.clp",
    ),
    "a rule loads": (
        {"x/t.clp": TEMPLATE, "r.clp": RULE, "m.clp": "(defrule m => (load x/t.clp) (load r.clp))"},
        "r.clp",
        "m.clp x/t.clp r.clp",
    ),
    "the batch itself": (
        {**PETS, "go.bat": "(load t.clp) (batch* r.clp) (run)"},
        "go.bat",
        "go.bat r.clp",
    ),
    "a loader of a part": ({**PETS, "go.bat": "(load r.clp)"}, "r.clp", "t.clp go.bat"),
    "a fact file": ({**PETS, "f.clp": "(pet (name Rex))"}, "f.clp", ""),
    "a Windows batch": ({**PETS, "go.bat": "@echo off\necho (load r.clp)"}, "go.bat", ""),
    "globs": (
        {**PETS, "f.clp": FACTS, "clipsc.toml": 'files = ["t.clp", "*.clp", "f.clp"]'},
        "r.clp",
        "t.clp r.clp f.clp",
    ),
    "stated and loaded": (
        {**PETS, "m.clp": "(load r.clp)", "pyproject.toml": '[tool.clipsc]\nfiles=["t.clp","m.*"]'},
        "r.clp",
        "t.clp m.clp",
    ),
    "another tool's mistake": ({**PETS, "pyproject.toml": "[tool"}, "r.clp", "t.clp r.clp"),
}


@pytest.mark.parametrize(("texts", "opened", "program"), PROGRAMS.values(), ids=PROGRAMS)
def test_program(folder, texts, opened, program):
    folder.write(texts)
    assert folder.program(opened) == program
    assert not compile_request(folder.request(opened))[0].failed


def test_a_typo_pulls_in_no_stranger(folder):
    folder.write({
        "a.clp": "(deffunction total () 1) (defrule a => (totals))",
        "b.clp": "(deffunction totals () 2) (defrule b => (totals))",
    })  # fmt: skip
    assert (folder.program("a.clp"), folder.program("b.clp")) == ("a.clp", "b.clp")


@pytest.mark.parametrize("broken", ['(defrule greet "(pet (name ?n)) =>)', "(defrule greet (pe"])
def test_a_broken_text_keeps_its_program(folder, broken):
    folder.write(PETS)
    assert folder.program("r.clp") == "t.clp r.clp"
    folder.write({"r.clp": broken})
    assert folder.program("r.clp") == folder.program("t.clp") == "t.clp r.clp"


def test_an_edit_is_all_that_is_parsed_again(folder, monkeypatch):
    facts = "(deffacts many\n" + "".join(f"(pet (name p{n}))\n" for n in range(500))
    folder.write({**PETS, "f.clp": facts + ")"})
    folder.program("f.clp")
    parsed, parse = [], summaries.parse
    monkeypatch.setattr(summaries, "parse", lambda raw, d: parsed.append(raw) or parse(raw, d))
    folder.write({"f.clp": facts + "(pet (name new)))"})
    assert folder.program("f.clp") == "t.clp f.clp r.clp"
    assert [raw.span.text for raw in parsed if raw.word(4)] == ["(deffacts many (pet (name new)))"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs POSIX")
def test_a_crowded_folder_with_odd_files(folder):
    folder.write({f"s{n}.clp": "(defrule r =>)" for n in range(400)})
    folder.write({**PETS, "self.bat": "(batch self.bat) (load pipe.clp) (load loop.clp)"})
    os.mkfifo(folder.path / "pipe.clp")
    (folder.path / "loop.clp").symlink_to("loop.clp")
    (folder.path / "binary.clp").write_bytes(bytes(range(256)))
    assert folder.program("r.clp") == "t.clp r.clp"


def test_an_unlisted_file_gets_the_other_settings(folder):
    settings = 'files = ["a.clp"]\ndialect = "6.3"\nencoding = "cp1250"\nexterns = ["notify"]'
    folder.write({"x/t.clp": TEMPLATE, "x/r.clp": RULE, "a.clp": "", "clipsc.toml": settings})
    assert folder.program("x/r.clp") == "x/t.clp x/r.clp"
    assert folder.request("x/r.clp")[1:4] == ("6.3", "cp1250", ["notify"])


@pytest.mark.parametrize(
    ("line", "marked", "words"),
    [
        ("fils = []", "fils", "did you mean `files`?"),
        ('files = ["rr.clp"]', "rr.clp", "did you mean `r.clp`?"),
        ('files = "r.clp"', "files", '`files = ["r.clp"]`'),
        ("dialect = 6.3", "dialect", '`dialect = "6.3"`'),
        ('dialect = "6.30"', "6.30", "did you mean `6.3`?"),
        ('encoding = "uft-8"', "uft-8", "did you mean `utf-8`?"),
        ('externs = ["a b"]', "a b", "cannot be the name of a function"),
        ("files = ?", "?", "not valid TOML"),
    ],
)
def test_a_wrong_setting(folder, line, marked, words):
    folder.write({**PETS, "pyproject.toml": f"[tool.other]\nfiles = 1\n[tool.clipsc]\n{line}\n"})
    with pytest.raises(CompileError) as caught:
        folder.request("r.clp")
    span = caught.value.diagnostics[0].span
    assert (span.place.line, span.text) == (4, marked)
    assert words in str(caught.value)


def test_check_without_a_file(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder.path)
    with pytest.raises(SystemExit, match="2"):
        main(["check"])
    assert "clipsc.toml" in capsys.readouterr().err
    settings = 'files = ["a.clp"]\ndialect = "6.4"\nexterns = ["notify"]'
    folder.write({"a.clp": "(defrule r => (notify (nth 1 (create$ a))))", "clipsc.toml": settings})
    assert main(["check"]) == 1
    assert capsys.readouterr().err.startswith("a.clp:1:")
    assert main(["check", "--dialect", "6.3"]) == 0
    assert main(["check", "a.clp", "--dialect", "6.3"]) == 1
