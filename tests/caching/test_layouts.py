"""black's work is the same, whether it is done here, in another process or in an earlier build."""

import sys
import time
from pathlib import Path

import pytest

from clipsc.cli import main
from clipsc.codegen import formatting

pytestmark = pytest.mark.usefixtures("own_cache")
RULES = """(defrule first (a ?x) => (printout t ?x))
(defrule second (a ?x) (b ?x) => (printout t "text
# like a marker:1:2
") (assert (c (+ ?x 1))))
"""
PARTS = [f"x={number}" for number in range(50)]
PIECES = [f"x = {number}\n" for number in range(50)]


@pytest.fixture
def done_here(monkeypatch):
    done, real = [], formatting._laid_out
    monkeypatch.setattr(formatting, "_laid_out", lambda part: done.append(part) or real(part))
    return done


def test_a_rule_that_has_only_moved_is_not_laid_out_again(done_here, tmp_path, monkeypatch):
    def built(text):
        done_here.clear()
        Path("p.clp").write_text(text)
        assert main(["build", "p.clp"]) == 0
        return Path("p.py").read_bytes()

    monkeypatch.chdir(tmp_path)
    built(RULES)
    changed = RULES.replace("?x))", "?x crlf))" + "\n" * 100, 1)
    warm = built(changed)
    assert [part.count("def rule_") for part in done_here] == [1, 0]  # `first`, and the source
    monkeypatch.setenv("CLIPSC_NO_CACHE", "1")
    assert warm == built(changed)


def test_another_black_starts_afresh(done_here, monkeypatch):
    formatting.lay_out(["x=1"])
    monkeypatch.setattr(formatting._black(), "__version__", "0")
    assert (formatting.lay_out(["x=1"]), len(done_here)) == (["x = 1\n"], 2)


def test_another_process_takes_a_share(done_here, monkeypatch):
    def once_it_has_begun(work, real=formatting._Work.results):
        deadline = time.monotonic() + 60
        while work._returned.empty() and time.monotonic() < deadline:
            time.sleep(0.01)
        return real(work)

    monkeypatch.setattr(formatting, "_SHARE", 1)
    monkeypatch.setattr(formatting._Work, "results", once_it_has_begun)
    assert formatting.lay_out([*PARTS, "("], cores=2) == [*PIECES, "("]
    assert "(" in done_here and len(done_here) <= len(PARTS)


@pytest.mark.parametrize("executable", ["/bin/false", "/no/such/python"])
def test_a_process_that_fails_only_costs_time(executable, monkeypatch):
    monkeypatch.setattr(formatting, "_SHARE", 1)
    monkeypatch.setattr(sys, "executable", executable)
    assert formatting.lay_out(PARTS, cores=2) == PIECES


def test_a_small_program_starts_no_process(monkeypatch):
    monkeypatch.setattr(formatting._Work, "add_process", None)
    assert formatting.lay_out(PARTS, cores=8) == PIECES
