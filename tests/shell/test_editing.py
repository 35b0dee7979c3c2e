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
(defglobal ?*zero* = 0)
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
    ],
)
def test_completion(text, names):
    env = Engine()
    assert live.build(env, PROGRAM)
    found = NameCompleter(env).get_completions(Document(text), CompleteEvent())
    assert [completion.text for completion in found] == names


def test_parentheses_in_strings_have_no_partner():
    assert [partner('(a "(" b)', cursor) for cursor in (0, 4, 9)] == [8, None, 0]


def test_enter_waits_for_every_command_of_a_paste():
    assert is_finished('(a ")")\n(b) ; (')
    assert not is_finished("(a)\n(b")
    assert not is_finished('"a\\"')
