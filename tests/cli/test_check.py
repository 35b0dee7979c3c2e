"""`clipsc check`: its warnings, and the forms of its output."""

import json
import sys
from pathlib import Path

import pytest

from clipsc.cli import main
from clipsc_runtime.language.errors import Place, format_message

SAMPLES = sorted((Path(__file__).parents[2] / "samples").glob("*.clp"))
COUNTER = "(deftemplate c (slot n) (slot m) (multislot all))"
STEP = COUNTER + "(defrule r ?f <- (c (n ?n)) %s => (modify ?f (n (+ ?n 1))) %s)"
MODULE = "(defmodule A) (defrule r %s =>) (defrule s =>) (defrule MAIN::go %s)"
TWICE = "(defrule r (a) =>)\n%s(defrule r (b) =>)%s"


@pytest.fixture
def check(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def check(text, *options):
        Path("p.clp").write_text(text, encoding="utf-8")
        status = main(["check", "p.clp", "--format", "json", *options])
        output = capsys.readouterr()
        assert output.err == ""
        return status, json.loads(output.out)

    return check


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (TWICE % ("", ""), "LINT1"),
        ("(defrule r =>) (defrule r =>)", ""),
        (TWICE % ("", " ; clipsc: ignore LINT3, LINT1"), ""),
        (TWICE % ("; clipsc: ignore LINT1\n; on purpose\n", ""), ""),
        (TWICE % ("", " ; clipsc: ignore LINT2"), "LINT1"),
        ("(defrule r (a) =>) ; clipsc: ignore LINT1\n(defrule r =>)", "LINT1"),
        ('(defrule r (a) =>) (defrule r "; clipsc: ignore LINT1" =>)', "LINT1"),
        ("(deffacts f (parent a)) (defrule r (parnet ?) (or (a) (b)) =>)", "LINT2"),
        ("(deffacts f (stage1)) (defrule r (stage2) =>)", ""),
        ('(deffacts f (parent)) (defrule r (parnet) => (assert-string "(parnet)"))', ""),
        ("(defrule r (a ?name) (b ?nmae) =>)", "LINT3"),
        ("(defrule r (a ?total) => (bind ?totl 1) (println ?total))", "LINT3"),
        ("(defrule r (a ?row1 ?row2 ?x-pos ?y-pos ?item $?items ?a ?b) =>)", ""),
        ("(defrule r (a ?lkid ?posx ?wp-0) (b ?rkid ?posy ?pw-0) (c ?pkids) (d ?kids) =>)", ""),
        ("(defrule r ?robot <- (a) (b ?robt ?proval ?prival) =>)", ""),
        ("(defrule r (a ?owner) (b ?Owner) =>)", "LINT3"),
        ("(defrule r (a ?owner ?onwer) =>)", "LINT3"),
        ("(defrule r (a ?owner) (b ?owne) =>)", "LINT3"),
        (STEP % ("", ""), "LINT4"),
        (STEP % ("(test (< ?n 9))", ""), ""),
        (STEP % ("(not (done))", "(assert (done))"), ""),
        (STEP % ("?g <- (go)", "(retract ?g)"), ""),
        (STEP % ("", "") + "(defrule stop (declare (salience 1)) (c (n 9)) => (halt))", ""),
        (STEP % ("(c (n 1))", ""), ""),
        (STEP % ("(c (m 1))", ""), "LINT4"),
        (STEP % ("(limit ?k) (test (> ?k 0))", ""), "LINT4"),
        (STEP % ("(test (< (random 0 9) 5))", ""), ""),
        ("(deffunction more () (eq (read) y))" + STEP % ("(test (more))", ""), ""),
        (STEP % ("", "(assert (stop))") + "(defrule s (stop) => (halt))", ""),
        (STEP % ("", "(assert (seen))") + "(defrule s (seen) => (println 1))", "LINT4"),
        (COUNTER + "(defrule r ?f <- (c (n ?n)) => (bind ?n 0) (modify ?f (n (+ ?n 1))))", ""),
        (COUNTER + "(defrule r ?f <- (c (all $?a)) => (modify ?f (all ?a x)))", "LINT4"),
        (COUNTER + "(defrule r ?f <- (c) => (modify ?f (n 1)))", ""),
        (MODULE % ("", "=>"), "LINT5"),
        (MODULE % ("", "=> (focus A)"), ""),
        (MODULE % ("", "(next ?m) => (focus ?m)"), ""),
        (MODULE % ("(declare (auto-focus TRUE))", "=>"), ""),
        ("(defrule r (initial-fact) =>)", "LINT6"),
        ("(defrule r (a ?x&red&:(stringp ?y)) =>)", "ANALYSIS4"),
        ("(defrule r (a red&red) =>)", "LINT7"),
        ("(defrule r (a ?x&3&:(> ?x 5)) =>)", "LINT7"),
        ("(defrule r (a ?x&3) (b 3&?x) (c 3|4) (d red&~green) =>)", ""),
    ],
)
def test_warnings(check, text, codes):
    status, found = check(text, "--dialect", "6.4")
    assert [one["code"] for one in found] == codes.split()
    assert status == (codes == "ANALYSIS4")


def test_in_the_old_dialect_any_modify_matches_again(check):
    text = COUNTER + "(defrule r (initial-fact) ?f <- (c) => (modify ?f (n 1)))"
    assert [one["code"] for one in check(text)[1]] == ["DIALECT1", "LINT4"]


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
def test_the_samples_have_no_warning(sample, capsys):
    assert main(["check", str(sample)]) == 0
    assert "warning" not in capsys.readouterr().err


def test_json_has_every_error_in_source_order(check):
    status, found = check("(frobnicate)\n(defrule r => (zzz))")
    assert status == 1
    assert "`frobnicate`" in found[0].pop("message")
    assert found[0] == {
        "file": "p.clp", "line": 1, "column": 2, "end_line": 1, "end_column": 12,
        "severity": "error", "code": "EXPRNPSR3",
    }  # fmt: skip
    assert [one["line"] for one in found] == [1, 2]


def test_a_missing_file_is_json_too(capsys):
    assert main(["check", "no-such.clp", "--format", "json"]) == 1
    [found] = json.loads(capsys.readouterr().out)
    assert (found["code"], found["line"]) == ("ARGACCES3", None)


@pytest.mark.parametrize("command", ["build", "run", "check"])
def test_an_integer_that_overflows_gets_one_warning(check, command, capsys):
    status, [found] = check("(println 99999999999999999999)")
    assert (status, found["severity"], found["column"]) == (0, "warning", 10)
    assert found["message"].endswith("is read as 9223372036854775807")
    assert main([command, "p.clp"]) == 0
    assert capsys.readouterr().err.count("warning[SCANNER1]") == 1


def test_only_check_gives_the_less_sure_warnings(check, capsys):
    check(TWICE % ("", ""))
    assert (main(["run", "p.clp"]), capsys.readouterr().err) == (0, "")
    assert main(["check", "p.clp"]) == 0
    assert "`; clipsc: ignore LINT1`" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["build", "run", "check"])
def test_colour_is_for_a_terminal(check, command, capsys, monkeypatch):
    def coloured():
        assert main([command, "p.clp"]) == 1
        return "\x1b[1;31merror[EXPRNPSR3]" in capsys.readouterr().err

    check("(zzz)")
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    assert not coloured()
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert coloured()
    monkeypatch.setenv("NO_COLOR", "1")
    assert not coloured()


@pytest.mark.parametrize("name", ["klingon", "hex", ""])
def test_an_unknown_encoding_is_wrong_usage(name):
    with pytest.raises(SystemExit) as stop:
        main(["check", "p.clp", "--encoding", name])
    assert stop.value.code == 2


@pytest.mark.parametrize(
    ("before", "marked", "carets"),
    [("日本 ", "語", "     ^^"), ("e\u0301 ", "a\u0301b", "  ^^"), ("\t\x1b", "x", "     ^")],
)
def test_carets_line_up(before, marked, carets):
    place = Place("p.clp", 1, len(before) + 1, before + marked + " z", len(marked))
    assert format_message("error", "X1", "m", place).splitlines()[2] == "      | " + carets
