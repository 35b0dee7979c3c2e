"""Ctrl-C stops whatever runs, and leaves an environment that goes on as if it had not come."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import clipsc

ENDLESS = """
(deffunction spin () (println ready) (while TRUE))
(deffunction fib (?n) (if (< ?n 2) then 1 else (+ (fib (- ?n 1)) (fib (- ?n 2)))))
(defrule count ?f <- (n ?n) => (retract ?f) (assert (n (+ ?n 1))))
(defrule stuck (stuck) (test (spin)) =>)
(deffacts first (n 0))
(defrule begin (declare (salience 1)) => (println ready))
"""
# `pick` is matched lazily, and its joins run while no fact is being asserted.
WIDE = """
(deffacts first (turn 0))
(defrule fill (declare (salience 1)) => (loop-for-count (?i 40) (assert (a ?i) (b ?i))))
(defrule pick ?t <- (turn ?n&~12) (a ?a) (b ?b&~?a) (not (took ?a ?)) =>
  (retract ?t) (assert (took ?a ?b)) (assert (turn (+ ?n 1))))
"""


@pytest.fixture(autouse=True)
def heeding_ctrl_c():
    """Tests that were started in the background ignore the signal, and so would their children."""
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, handler)


@pytest.fixture
def start(tmp_path):
    """Starts Python beside the endless program. A child that does not stop ends by an alarm."""
    (tmp_path / "p.clp").write_text(ENDLESS)
    children = []

    def started(*arguments):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        command = [sys.executable, "-u", *arguments]
        children.append(
            subprocess.Popen(
                command, cwd=tmp_path, text=True, preexec_fn=lambda: signal.alarm(60), **pipes
            )
        )
        return children[-1]

    yield started
    for child in children:
        child.kill()
        child.communicate()


def read_until(child, text):
    assert any(text in line for line in child.stdout), child.stderr.read()


def interrupt(child):
    read_until(child, "ready")
    time.sleep(0.05)
    child.send_signal(signal.SIGINT)


def test_a_script_ends_with_only_a_note(start, clipsc):
    assert clipsc("build", "--no-format", "p.clp").returncode == 0
    for arguments in ["p.py"], ["-m", "clipsc", "run", "p.clp"]:
        child = start(*arguments)
        interrupt(child)
        output, errors = child.communicate()
        assert (output, child.returncode) == ("", 130)
        assert errors.startswith("note[RUN1]") and errors.endswith("rule `count` at p.clp:4\n")


def test_a_build_ends_quietly_and_leaves_nothing(start, tmp_path):
    os.mkfifo(tmp_path / "slow.clp")
    child = start("-m", "clipsc", "build", "slow.clp")
    with open(tmp_path / "slow.clp", "w"):  # This waits until the build reads.
        child.send_signal(signal.SIGINT)
    assert (child.communicate(), child.returncode) == (("", ""), 130)
    assert sorted(os.listdir(tmp_path)) == ["p.clp", "slow.clp"]


def test_the_shell_comes_back_to_its_prompt(start):
    child = start("-m", "clipsc", "shell", "-l", "p.clp")
    for command, facts in [
        ("(run)", 1),
        ("(spin)", 1),
        ("(println ready) (loop-for-count 99999999999 do (+ 1 1))", 1),
        ("(println ready) (fib 90)", 1),
        ("(println ready) (read)", 1),
        ("(while TRUE (try (spin) catch (println caught)))", 1),
        ("(assert (stuck))", 2),
    ]:
        print(f"(progn (reset) {command})", file=child.stdin, flush=True)
        interrupt(child)
        read_until(child, "halted by Ctrl-C")
        check = "(progn (run 3) (println (length$ (get-fact-list)) facts) (agenda))"
        print(check, file=child.stdin, flush=True)
        read_until(child, f"{facts}facts")
        read_until(child, "For a total of 1 activation.")
    assert child.communicate()[1].count("error[") == 1  # for the test that was halted


def pressing(program):
    env = clipsc.Environment()
    env.define_function(lambda: signal.raise_signal(signal.SIGINT), "press")
    env.define_function(lambda: time.sleep(0.15), "pause")
    env.build(program)
    return env


def test_slow_actions_without_a_loop_are_finished():
    env = pressing("(defrule r => (press) (pause) (assert (a)) (assert (b))) (defrule s (b) =>)")
    with pytest.raises(KeyboardInterrupt):
        env.run()
    assert [str(fact) for fact in env.facts()] == ["(a)", "(b)"]
    assert env.run() == 1


@pytest.mark.parametrize("load", ["load-facts", "bload-facts", "load-instances", "reset"])
def test_loading_stops_between_items(load, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    facts = "".join(f"(n {n})" for n in range(9))
    env = pressing(f"(defclass C (is-a USER) (slot n)) (deffacts f {facts})")
    Path("load-facts").write_text(facts)
    Path("load-instances").write_text("".join(f"(of C (n {n}))" for n in range(9)))
    env.reset()
    env.call("bsave-facts", "bload-facts")
    env.eval("(retract *)")
    pattern = "(or (n ?n) (object (is-a C) (n ?n)))"
    env.build(f"(defrule r {pattern} (test (or (neq ?n 3) (press) TRUE)) =>)")
    with pytest.raises(KeyboardInterrupt):
        env.reset() if load == "reset" else env.call(load, load)
    assert len([*env.facts(), *env.instances()]) == env.run() == 4


def test_loading_stops_between_constructs(tmp_path):
    env = pressing("(defglobal ?*first* = 1)")
    (tmp_path / "p.clp").write_text("(defglobal ?*g* = (press)) (deftemplate late)")
    with pytest.raises(KeyboardInterrupt):
        env.load(tmp_path / "p.clp")
    assert env.eval("(get-deftemplate-list)") == ()


def test_a_run_that_is_interrupted_anywhere_ends_as_one_that_is_not():
    env = pressing(WIDE)

    def outcome(moment):
        """Ctrl-C comes at the given call of a Python function. Without one, count the calls."""
        calls = 0

        def count(_frame, event, _argument):
            nonlocal calls
            calls += event == "call" and env._engine.runner.running
            if calls == moment:
                sys.setprofile(None)
                signal.raise_signal(signal.SIGINT)

        env.reset()
        sys.setprofile(count)
        try:
            env.run()
        except KeyboardInterrupt:
            calls = None
        sys.setprofile(None)
        env.run()
        return calls, [str(fact) for fact in env.facts()]

    outcome(None)
    calls, facts = outcome(None)
    # Not the very last calls: their number varies with the callbacks that the collector runs.
    for moment in range(1, calls - calls // 16, calls // 8):
        assert outcome(moment) == (None, facts)
