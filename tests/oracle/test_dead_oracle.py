"""A comparison fails when real CLIPS does not answer, and a crash only shortens it."""

import os
import signal

import pytest
from generators import hunt, random_programs, random_rules

from oracle.comparisons import Comparison, require, require_seeds
from oracle.engines import Ours, Outcome, Real, read_cases
from oracle.transcripts import OracleError, compare_with, transcript

SUMS = ["(+ 1 1)", "(+ 2 2)", "(+ 3 3)"]


def fail(*arguments):
    raise RuntimeError("out of order")


def crash():
    os.kill(os.getpid(), signal.SIGKILL)


@pytest.fixture
def stop_at(monkeypatch):
    """Makes CLIPS 6.4 call a function at a command. Only for transcripts, which run apart."""
    answer = Real.__call__

    def arrange(last, stop):
        def call(real, command):
            return stop() if command == last else answer(real, command)

        monkeypatch.setattr(Real, "__call__", call)

    return arrange


def test_an_oracle_that_does_not_start(monkeypatch):
    monkeypatch.setattr(Real, "__init__", fail)
    with pytest.raises(OracleError, match="out of order"):
        require_seeds(random_programs, [0], each=1)


@pytest.mark.parametrize(
    ("at", "stop", "message"),
    [(1, fail, "out of order"), (1, lambda: os._exit(0), "1 of 3"), (0, crash, "0 of 3")],
)
def test_an_oracle_that_stops(stop_at, at, stop, message):
    stop_at(SUMS[at], stop)
    with pytest.raises(OracleError, match=message):
        transcript(SUMS, "6.4")


def test_a_crash_shortens_the_comparison(stop_at):
    stop_at(SUMS[2], crash)
    comparison = compare_with(transcript(SUMS, "6.4"), SUMS, Ours(), "6.4")
    assert comparison == Comparison(2)
    with pytest.raises(AssertionError, match="compared 2, not 3"):
        require(comparison, at_least=3)


def test_an_oracle_that_answers_nothing(monkeypatch):
    monkeypatch.setattr(Real, "__call__", lambda real, command: Outcome("", None))
    with pytest.raises(AssertionError, match="seed 0: after"):
        require_seeds(random_rules, [0], each=1)


def test_a_clips_that_prints_nothing(tmp_path, monkeypatch):
    (tmp_path / "clips").write_text("#!/bin/sh\n")
    (tmp_path / "clips").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    with pytest.raises(OracleError, match="0 of 3"):
        transcript(SUMS, "6.3")


def test_a_file_without_cases(tmp_path):
    (tmp_path / "some.cases").write_text("(+ 1 1)\n")
    with pytest.raises(AssertionError, match="no case"):
        read_cases(tmp_path / "some.cases")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize(("commands", "fails"), [(SUMS, False), ([], True)])
def test_the_hunt_must_compare_something(commands, fails, monkeypatch, capsys):
    monkeypatch.setattr(random_rules, "history", lambda seed: commands)
    assert hunt.main(["random_rules", "--seeds", "0", "1"]) == fails
    assert f"2 cases, {2 * len(commands)} commands compared, 0 " in capsys.readouterr().out
    with pytest.raises(AssertionError, match="compared"):
        require_seeds(random_rules, [0, 1], each=4)
