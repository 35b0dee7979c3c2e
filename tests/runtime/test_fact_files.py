"""Fact files pass between clipsc and CLIPS, and a bad one does no harm."""

from pathlib import Path

import pytest
from oracle.engines import Ours, Real

TEMPLATE = "(deftemplate p (slot a) (multislot b))"
FACTS = '(assert (o 1 2.0 1e100 [i] "a\\"b\\\\" "é\r\n;(") (p (a "x") (b y -3)) (p) (e))'


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def filled(engine_class):
    engine = engine_class()
    engine(TEMPLATE)
    engine(FACTS)
    return engine


@pytest.mark.parametrize(("writer", "reader"), [(Ours, Real), (Real, Ours)])
def test_text_passes_both_ways(writer, reader):
    source, target = filled(writer), reader()
    source("(save-facts f)")
    target(TEMPLATE)
    assert target("(load-facts f)") == ("4\n", None)
    assert target("(facts)") == source("(facts)")
    target("(save-facts g)")
    assert Path("g").read_bytes() == Path("f").read_bytes()


def test_binary_facts_are_exact():
    ours = filled(Ours)
    ours('(assert (n (/ 1 3) -0.0 (* 1e200 1e200) (sym-cat "a b") (sym-cat 1)))')
    before = [fact.values for fact in ours.engine.memory.facts()]
    ours("(progn (bsave-facts f) (reset) (bload-facts f))")
    assert [fact.values for fact in ours.engine.memory.facts()] == before


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (b"]]}", b"", "FACTFILE1"),
        (b'["y",-3]', b'"y"', "FACTFILE1"),
        (b"-3", b"null", "FACTFILE1"),
        (b"-3", b"9" * 20, "FACTFILE1"),
        (b"facts 1", b"facts 2", "FACTFILE2"),
    ],
)
def test_a_damaged_file_asserts_nothing(old, new, code):
    ours = filled(Ours)
    ours("(progn (bsave-facts f) (reset))")
    Path("f").write_bytes(Path("f").read_bytes().replace(old, new))
    assert ours("(bload-facts f)") == ("-1\n", code)
    assert ours.engine.memory.count() == 0


def test_a_file_of_the_c_engine_is_explained():
    filled(Real)("(bsave-facts f)")
    ours = Ours()
    errors = ours.engine.captured_errors = []
    assert ours("(bload-facts f)").output == "-1\n"
    assert "C engine" in errors[0][1] and "save-facts" in errors[0][1]


def test_a_refused_save_keeps_the_old_file():
    Path("f").write_text("(old)")
    assert Ours()("(save-facts f local missing)") == ("-1\n", "ARGACCES2")
    assert Path("f").read_text() == "(old)"


def test_stray_text_ends_a_load_with_a_warning():
    Path("f").write_text("(a) ) (b)")
    assert Real()("(load-facts f)") == ("1\n", None)
    assert Ours()("(load-facts f)") == ("1\n", "PRNTUTIL2")


def test_a_long_file_reads_as_in_clips():
    shapes = [
        "(p (a {0}) (b x {0}.5))",
        '(p (b "({0}") (a [k]))',
        '(p (ab {0}) (b"s"))',
        "(p (a {0}.0))",
        "(p (a {0}) ; why\n (b))",
        "(p (ab s{0}) )",
        "(o {0} <{0})",
    ]
    text = "\n".join(shapes[count % 7].format(count) for count in range(900))
    Path("f").write_text(text + "(p (a 1) (a 2))")
    results = []
    for engine in Ours(), Real():
        engine("(deftemplate p (slot a) (slot ab (default 7)) (multislot b))")
        results.append((engine("(load-facts f)"), engine("(facts)")))
    assert results[0] == results[1]
    assert "900 facts" in results[0][1].output
