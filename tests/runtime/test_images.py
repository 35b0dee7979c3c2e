"""Images and modules that are made from a running environment."""

import json
import runpy
import subprocess
import sys

import pytest
from oracle.engines import Ours, Real, commands

PROGRAM = [
    "(defmodule A (export ?ALL))",
    "(deftemplate t (slot a (default 0.1234567890123456)))",
    "(defmodule B (import A deftemplate t))",
    "(defrule r (declare (auto-focus TRUE)) (t (a 0.1234567890123456)) => (println fired))",
    "(deffacts A::d (t))",
]


@pytest.fixture
def ours(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    engine = Ours()
    assert [engine(construct).error for construct in PROGRAM] == [None] * len(PROGRAM)
    return engine


def runs(engine):
    return engine("(progn (reset) (run))").output == "fired\n"


def test_an_image_of_the_c_engine_is_refused(ours):
    Real()("(bsave c.bin)")
    ours.engine.captured_errors = errors = []
    assert ours("(bload c.bin)").output == "FALSE\n"
    assert "C engine" in errors[0][1]
    assert runs(ours)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"version": 99}, "BLOAD3"),
        ({"dialect": "6.3"}, "BLOAD3"),
        ({"format": "other"}, "BLOAD2"),
        ({"constructs": [{"source": 1}]}, "BLOAD2"),
        ({"constructs": 1}, "BLOAD2"),
        ({"constructs": [{"source": "(println x)"}]}, "CSTRCPSR1"),
        ({"constructs": [{"source": "(defrule r => (missing))"}]}, "EXPRNPSR3"),
    ],
)
def test_a_bad_image_changes_nothing(ours, tmp_path, change, code):
    ours("(bsave image)")
    image = tmp_path / "image"
    image.write_text(json.dumps(json.loads(image.read_text()) | change))
    assert ours("(bload image)") == ("FALSE\n", code)
    assert runs(ours)


def test_constructs_become_a_module_and_its_constructs_an_image(ours):
    assert ours("(constructs-to-python out.py)") == ("TRUE\n", None)
    script = subprocess.run([sys.executable, "out.py"], capture_output=True, text=True, check=True)
    assert script.stdout == "fired\n"
    runpy.run_path("out.py")["Environment"]().eval("(bsave image)")
    other = Ours()
    assert other("(bload image)") == ("TRUE\n", None)
    assert runs(other)


@pytest.mark.parametrize(
    ("setting", "file", "warned"),
    [
        ("(deftemplate crate (slot size))", "image", True),
        ("(defclass VAN (is-a USER) (slot size (type INTEGER)))", "image", True),
        ("(deftemplate flag) (defclass MARK (is-a USER)) (defrule r (size ?) =>)", "image", False),
        ("(deftemplate crate (slot size)) (set-dynamic-constraint-checking TRUE)", "image", False),
        ("(deftemplate crate (slot size))", "no/such/folder", False),
    ],
)
def test_bsave_warns_of_constraints_where_clips_does(setting, file, warned, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for engine in (Real(), Ours()):
        for command in commands(setting):
            engine(command)
        output = engine(f"(bsave {file})").output
        assert output.endswith("TRUE\n" if file == "image" else "FALSE\n")
        assert ("[CSTRNBIN1]" in output) == warned


def test_a_module_overwrites_no_other_file(ours, tmp_path):
    (tmp_path / "mine.py").write_text("mine")
    assert ours("(constructs-to-python mine.py)") == ("FALSE\n", "OUTPUT1")
    assert (tmp_path / "mine.py").read_text() == "mine"


def test_an_image_keeps_the_order_of_templates_and_classes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ours = Ours()
    for command in commands("""
        (deffunction late ()) (deffunction early () (late))
        (deftemplate one) (deftemplate two)
        (defclass A (is-a USER)) (defclass B (is-a USER) (slot x)) (defclass C (is-a USER))
        (deffunction late () (assert (two)) (make-instance of C))
        (bsave image) (bload image)"""):
        assert ours(command).error is None
    assert ours("(get-deftemplate-list)").output == "(one two)\n"
    assert ours("(get-defclass-list)").output.endswith(" A B C)\n")
