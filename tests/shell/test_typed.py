"""Help and hints for the commands that are typed on a terminal."""

import pytest

from clipsc import live
from clipsc.shell.help import explain, topics
from clipsc.shell.prompt import commands_in
from clipsc.shell.syntax_help import CONSTRUCTS, arguments_of
from clipsc.shell.typed import run_typed
from clipsc.syntax.forms import CONSTRUCT_KEYWORDS
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.dialects import DIALECTS

RULE = "(set-history 9)\n(defrule r (a) =>)\n"
FACTS = RULE + "(deffacts d (a))\n"


@pytest.fixture
def typed(capsys):
    def typed(text, dialect="6.4"):
        """What the last command prints."""
        env = Engine(DIALECTS[dialect])
        for command in commands_in(text + "\n"):
            capsys.readouterr()
            try:
                run_typed(env, command)
            except Exception as error:
                env.fail(error)
        return "".join(capsys.readouterr())

    return typed


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("help", "type (help)"),
        ("exit ; now", "type (exit)"),
        ("(quit)", "type (exit)"),
        ("(help run)", "(run [integer])\n  Fire rules until none is left"),
        ('(help "+")', "(+ number number [number...]) -> number\n"),
        ("(help if)", "(if TEST then ACTION... [else ACTION...])\n"),
        ("(help not)", "(not CONDITION)"),
        ("(help strings)", " str-cat"),
        ("(help defrul)", "did you mean `defrule`?"),
        ("(help a b)", "takes at most 1 argument"),
        ('(deffunction f "Adds." (?a $?b) 1)\n(help f)', "(f ?a $?b)\n  Adds.\n"),
        ("(deffunction area ())\n(help aera)", "did you mean `area`?"),
        ("(defrule help =>)\n(help)", "(why-not RULE)"),
        ("(deffunction reload (?x) (+ ?x 1))\n(reload 41)", "42\n"),
        ("(defmethod help () mine)\n(help)", "mine\n"),
        ("(reload)", "RELOAD1"),
        (FACTS + "(reset)\n(why f-1)", "f-1 (a)"),
        (FACTS + "(reset)\n(why <Fact-1>)", "f-1 (a)"),
        (FACTS + "(why f-9)", "there is no fact f-9"),
        (FACTS + "(why r)", "as in (why f-1)"),
        (FACTS + "(run)", "no (reset) since deffacts `d`"),
        (FACTS + "(reset)\n(undo)\n(run)", "no (reset) since deffacts `d`"),
    ],
)
def test_what_is_said(typed, text, said):
    assert said in typed(text)


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize(
    "text",
    [
        RULE + "(run)",
        FACTS + "(run 0)",
        FACTS + "(assert (a))\n(run)",
        FACTS + "(reset)\n(run)\n(run)",
        FACTS + "(reset)\n(undo)\n(redo)\n(run)\n(run)",
    ],
)
def test_no_reset_is_asked_for_in_vain(typed, text, dialect):
    assert "reset" not in typed(text, dialect)


def test_every_construct_and_function_is_explained_and_the_examples_compile():
    env = Engine()
    assert set(CONSTRUCTS) == set(CONSTRUCT_KEYWORDS)
    first = ["deftemplate", *CONSTRUCTS]
    assert live.build(env, "".join(CONSTRUCTS[name].example for name in dict.fromkeys(first)))
    for name, kind in topics(env).items():
        if kind != "function":
            assert name in explain(env, name)
        elif not env.builtins[name].callable:
            assert arguments_of(name) != "..."
