"""Completion, matching parentheses, and when Enter ends a command."""

import pytest
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

from clipsc import live
from clipsc.shell.completion import NameCompleter
from clipsc.shell.highlighting import partner
from clipsc.shell.terminal import is_finished
from clipsc_runtime.engine.engine import Engine

PROGRAM = """
(deftemplate zoo (slot zebra) (slot yak)) (deffunction zap ()) (defrule zing =>)
(defglobal ?*zero* = 0) (deftemplate pen (slot ink (allowed-values red "royal blue" 7)))
(defclass CAR (is-a USER) (slot fuel (allowed-symbols diesel petrol)))
"""


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("(z", ["zap"]),
        ("(assert (z", ["zoo"]),
        ("(assert (zoo (yak 1) (", ["yak", "zebra"]),
        ("(assert (zoo (yak (z", ["zap"]),
        ("(modify 1 (z", ["zebra"]),
        ("(defrule r (not (z", ["zoo"]),
        ("(defrule r (zoo) => (z", ["zap"]),
        ("(ppdefrule ", ["zing"]),
        ("(defrule r (a ?zed) => (+ ?z", ["?zed"]),
        ("(+ ?*", ["?*zero*"]),
        ('(println "(z', []),
        ("; (z", []),
        ("(assert (pen (ink ", ['"royal blue"', "7", "red"]),
        ('(modify 1 (ink "r', ['"royal blue"']),
        ("(defrule r (pen (ink 7|r", ["red"]),
        ("(make-instance of CAR (fuel d", ["diesel"]),
        ("(assert (zoo (yak ", []),
        ("(relo", ["reload"]),
        ("(help deftemplate-slot-r", ["deftemplate-slot-range"]),
    ],
)
def test_completion(text, names):
    env = Engine()
    assert live.build(env, PROGRAM)
    found = NameCompleter(env).get_completions(Document(text), CompleteEvent())
    assert [completion.text for completion in found] == names


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("(load ", ['"my rules.clp"', "more/"]),
        ('(load "m', ['"more/', '"my rules.clp']),
        ('(load* "my r', ['"my rules.clp']),
        ("(batch more/", ["more/a.bat"]),
        ('(load "absent/', []),
        ('(load "more/a.bat" m', []),
    ],
)
def test_completion_of_files(text, names, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "more").mkdir()
    for name in ("my rules.clp", ".hidden", "more/a.bat"):
        (tmp_path / name).touch()
    for env, expected in ((Engine(), names), (Engine(restricted=True), [])):
        found = NameCompleter(env).get_completions(Document(text), CompleteEvent())
        assert sorted(completion.text for completion in found) == expected


def test_parentheses_in_strings_have_no_partner():
    assert [partner('(a "(" b)', cursor) for cursor in (0, 4, 9)] == [8, None, 0]


def test_enter_waits_for_every_command_of_a_paste():
    assert is_finished('(a ")")\n(b) ; (')
    assert not is_finished("(a)\n(b")
    assert not is_finished('"a\\"')
