"""The dialect and the encoding of an environment, and the hints of its errors."""

import copy
import subprocess
import sys
from pathlib import Path

import pytest

import clipsc

RUSSIAN = '(deffunction greet () "Добрый день, выберите название города" 1)'
GREEK = '(deffunction word () (str-cat "Καλημέρα, επιλέξτε το όνομα της πόλης"))'


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ru.clp").write_text(RUSSIAN, encoding="cp1251")
    Path("el.clp").write_text(GREEK, encoding="cp1253")
    Path("city.fct").write_text('(city "Омск")', encoding="cp1251")


def cities(env):
    env.load_facts("city.fct")
    return [fact[0] for fact in env.facts()]


def test_a_dialect():
    env = clipsc.Environment(dialect="6.3")
    assert (env.eval("(round 2.5)"), copy.deepcopy(env).eval("(round 2.5)")) == (2, 2)
    with pytest.raises(ValueError, match="not 'auto'"):
        clipsc.Environment(dialect="auto")


def test_a_named_encoding():
    assert cities(clipsc.Environment(encoding="windows-1251")) == ["Омск"]
    with pytest.raises(clipsc.CLIPSError, match="ENCODING3"):
        clipsc.Environment(encoding="hex")


def test_the_shell_takes_an_encoding():
    shell = [sys.executable, "-m", "clipsc", "shell", "--encoding", "cp1251"]
    ran = subprocess.run(shell, input=b"(load-facts city.fct)\n(facts)\n", capture_output=True)
    assert '(city "Омск")' in ran.stdout.decode()


def test_the_first_sure_guess_is_for_facts_until_a_clear():
    env = clipsc.Environment()
    env.load("ru.clp")
    env.load("el.clp")
    assert env.eval("(word)").startswith("Καλημέρα")
    assert cities(env) == ["Омск"]
    env.clear()
    with pytest.raises(clipsc.CLIPSError, match="encoding="):
        cities(env)


@pytest.mark.parametrize(
    ("call", "text", "hint"),
    [
        ("build", "(defrule top (test (eq 1 (bid (sum 1)))) =>)", "`bid` is a template"),
        ("build", "(deftemplate bid (slot amount))", "call `(clear)` first"),
        ("assert_string", "(bid (sum 'two words'))", 'write `"two words"`'),
        ("eval", "(bid (sum 1))", "`(assert (bid (sum 1)))`"),
    ],
)
def test_hints_reach_python_callers(call, text, hint):
    env = clipsc.Environment()
    env.build("(deftemplate bid (slot sum)) (defrule any (bid) =>)")
    with pytest.raises(clipsc.CLIPSError) as refusal:
        getattr(env, call)(text)
    assert hint in str(refusal.value)
