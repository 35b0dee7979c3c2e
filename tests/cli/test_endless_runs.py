"""A script says which rules were firing when its run is cut short, and at no other time."""

import signal

import pytest

import clipsc
from clipsc.cli import main
from clipsc_runtime.io.routers import Routers

PING_PONG = """\
(defrule serve => (assert (ping 0)))
(defrule ping ?f <- (ping ?n) => (retract ?f) (assert (pong ?n)))
(defrule pong ?f <- (pong ?n) => (retract ?f) (assert (ping (+ ?n 1))))
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def ran(text, *options):
        (tmp_path / "p.clp").write_text(text, encoding="utf-8")
        return main(["run", "p.clp", *options]), capsys.readouterr().err

    return ran


@pytest.mark.parametrize("options", [[], ["--strategy", "breadth"], ["--watch", "rules"]])
@pytest.mark.parametrize("commands", ["", "(reset) (run)"])
def test_a_limit_names_the_rules_of_the_last_firings(run, options, commands):
    assert run(PING_PONG + commands, "--limit", "1001", *options) == (
        0,
        "note[RUN1]: the run has reached its limit of 1,001 firings, with rules still waiting\n"
        "      = 50 of the last 100: rule `ping` at p.clp:2\n"
        "      = 50 of the last 100: rule `pong` at p.clp:3\n"
        "      = the very last was rule `pong` at p.clp:3\n",
    )


@pytest.mark.parametrize(
    "text",
    [
        "(defrule a =>) (defrule b =>)",
        "(defrule a => (halt)) (defrule b =>)",
        PING_PONG + "(run 1)",
    ],
)
def test_a_run_that_ends_as_the_program_wants_gets_no_note(run, text):
    assert run(text, "--limit", "2") == (0, "")


def test_a_deadline_names_the_rule_after_its_error(run):
    status, errors = run("(defrule spin => (while TRUE))", "--timeout", "0.1")
    assert status == 1 and "error[LIMIT5]" in errors
    assert errors.endswith("stopped after 1 firing\n      = that was rule `spin` at p.clp:1\n")


def test_a_deadline_after_the_run_blames_no_rule(run):
    _, errors = run(PING_PONG + "(progn (run 3) (while TRUE))", "--timeout", "0.1")
    assert "LIMIT5" in errors and "RUN1" not in errors


def test_ctrl_c_names_the_rules(run, monkeypatch):
    write = Routers.write

    def pressing(routers, name, text):
        if text == "press":
            signal.raise_signal(signal.SIGINT)
        write(routers, name, text)

    monkeypatch.setattr(Routers, "write", pressing)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        status, errors = run(
            PING_PONG + "(defrule key (declare (salience 1)) (ping 9) => (print press))"
        )
    finally:
        signal.signal(signal.SIGINT, handler)
    assert status == 130
    assert "stopped after 20 firings\n      = 9 of the last 20: rule `ping` at p.clp:2\n" in errors


def test_a_call_from_python_gets_no_note(capsys):
    env = clipsc.Environment()
    env.build(PING_PONG)
    assert env.run(9) == 9
    assert capsys.readouterr().err == ""
