"""The lexer that Pygments finds as `clips`."""

from pathlib import Path

import pytest

lexers = pytest.importorskip("pygments.lexers")
SAMPLES = sorted((Path(__file__).parents[2] / "samples").rglob("*.clp"))


def colours(text):
    found = lexers.get_lexer_by_name("clips").get_tokens_unprocessed(text)
    return [(word, str(colour).removeprefix("Token.")) for _, colour, word in found]


def test_each_kind_of_token_has_its_colour():
    text = '(defrule r ?f <- (a ~1 2.5 [i] $?) => ; "why\n (if ?*g* then (abs "x;\\"" TRUE if)))'
    assert {one for one in colours(text) if one[0].strip()} == {
        ("(", "Punctuation"), (")", "Punctuation"), ("defrule", "Keyword"), ("r", "Name.Function"),
        ("?f", "Name.Variable"), ("<-", "Operator"), ("a", "Name"), ("~", "Operator"),
        ("1", "Literal.Number.Integer"), ("2.5", "Literal.Number.Float"), ("[i]", "Name.Label"),
        ("$?", "Name.Variable"), ("=>", "Keyword"), ('; "why', "Comment.Single"), ("if", "Keyword"),
        ("?*g*", "Name.Variable.Global"), ("then", "Keyword"), ("abs", "Name.Builtin"),
        ('"x;\\""', "Literal.String"), ("TRUE", "Keyword.Constant"), ("if", "Text"),
    }  # fmt: skip


def test_no_text_is_lost_or_an_error():
    for text in [*(path.read_text("utf-8") for path in SAMPLES), '))\x01\f名 ;\r?1 "open\\']:
        words, kinds = zip(*colours(text), strict=True)
        assert "".join(words) == text
        assert "Error" not in kinds


@pytest.mark.parametrize("name", ["a.clp", "a.fct"])
def test_it_is_found_by_a_files_name(name):
    assert lexers.get_lexer_for_filename(name).name == "CLIPS"


def test_importing_it_loads_no_compiler(python):
    code = "import sys, clipsc.formatting.pygments_lexer; print(*sys.modules)"
    loaded = {name for name in python("-c", code).stdout.split() if name.startswith("clipsc")}
    assert loaded == {"clipsc", "clipsc.formatting", "clipsc.formatting.pygments_lexer"}
