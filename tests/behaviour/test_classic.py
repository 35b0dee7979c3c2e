"""The 6.3 dialect beside Debian's `clips`, which is CLIPS 6.30, and the choice of a dialect."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from oracle.engines import Ours, read_cases

CASES = {
    name: case
    for path in sorted(Path(__file__).parent.glob("classic*.cases"))
    for name, case in read_cases(path).items()
}
needs_clips_630 = pytest.mark.skipif(not shutil.which("clips"), reason="needs Debian's clips")


def answers(transcript):
    """6.30 prints errors on standard output, so these cases have none."""
    return re.sub(r"^.*\[PRCCODE4\].*", "[PRCCODE4]", transcript, flags=re.M).split("CLIPS> ")[1:]


def test_the_cases_are_found():
    assert len(CASES) >= 23


@needs_clips_630
@pytest.mark.parametrize("name", CASES)
def test_same_as_clips_630(name, tmp_path, clipsc):
    (tmp_path / "case.bat").write_text(CASES[name]["text"] + "(exit)\n", encoding="utf-8")
    real = subprocess.run(
        ["clips", "-f", "case.bat"],
        cwd=tmp_path,
        input="",
        capture_output=True,
        text=True,
        timeout=20,
    )
    ours = clipsc("shell", "--dialect", "6.3", "-f", "case.bat")
    assert len(answers(real.stdout)) > 1
    assert answers(real.stdout)[-1].endswith("(exit)\n"), "CLIPS did not get to the end"
    assert (answers(ours.stdout), ours.stderr) == (answers(real.stdout), "")


def test_statistics_count_the_initial_object(tmp_path, clipsc):
    (tmp_path / "p.clp").write_text("(defrule r =>)")
    ran = clipsc("run", "p.clp", "--dialect", "6.3", "--watch", "statistics")
    assert "1 mean number of instances (1 maximum)." in ran.stdout


@pytest.mark.parametrize(
    ("program", "reason"),
    [
        ("(defrule r (initial-fact) => (println 2))", "`(initial-fact)`"),
        ("(defrule r => (println (length ab)))", "the function `length`"),
        ("(deffunction atan2 (?x) ?x) (defrule r => (println (atan2 2)))", "`atan2`"),
        ("(defrule r => (printout wdisplay 2 crlf))", "the logical name `wdisplay`"),
    ],
)
def test_auto_picks_63_and_says_why(program, reason, tmp_path, clipsc):
    (tmp_path / "p.clp").write_text(program)
    ran = clipsc("run", "p.clp")
    assert (ran.stdout, ran.returncode, ran.stderr.count("note[DIALECT1]")) == ("2\n", 0, 1)
    assert reason in ran.stderr.splitlines()[0]


@pytest.mark.parametrize(
    "program",
    [
        "(deffunction length (?x) 3) (defrule r => (println (round (- (length a) 0.5))))",
        "(deffacts d (initial-fact)) (defrule r (initial-fact) => (println (round 2.5)))",
        '(defrule r => (open log werror "w") (printout werror 1) (println (round 2.5)))',
    ],
)
def test_auto_keeps_64_for_a_program_with_its_own(program, tmp_path, clipsc):
    (tmp_path / "p.clp").write_text(program)
    ran = clipsc("run", "p.clp")
    assert (ran.stdout, ran.stderr) == ("3\n", "")


def test_funcall_takes_no_module():
    ours = Ours(dialect="6.3")
    ours("(deffunction price () 5)")
    assert ours("(funcall MAIN::price)") == ("FALSE\n", "ARGACCES2")
