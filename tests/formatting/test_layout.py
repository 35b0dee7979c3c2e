"""The layout that the formatter gives, and what it leaves alone."""

import random
import re
from pathlib import Path

import pytest

from clipsc.formatting import edits
from clipsc.formatting.edits import edited, edits_of
from clipsc.syntax.source import CompileError, Source
from clipsc_runtime.language.scanner import scan

ROOT = Path(__file__).parents[2]
LAYOUTS = """\
(defrule r
  ?f <- (a (b 1)
           (c 2))
  (or (d)
      (e))
  => (retract ?f)
     (assert (g
               (h 1)
     ))
)

(deffunction f (?a
                ?b)
  (while (> ?a 0) do
    ; down
    (bind ?a
      (- ?a 1))
    ; the last
  )
  (switch ?b
    (case 1 then
      (g))
    (default
      (h)))
  (if ?a
    then (g)
         (h)
    else (i)))

(defglobal ?*a* = 1
           ?*b* = (+ 1 2))

(defglobal MAIN
  ?*c* = 3)

(definstances people
  (ann of PERSON
    (age 3))
  (bob of PERSON (age 4)
                 (tall no)))

(do-for-all-facts ((?a a)
                   (?b b)) TRUE
  (modify ?a (x 1)
             (y 2)))

(名前 (a 1)
      (b 2))"""


def formatted(text):
    return edited(text, edits_of(Source("p.clp", text)))


@pytest.mark.parametrize("text", LAYOUTS.split("\n\n"))
@pytest.mark.parametrize("margin", ["", "\t", "       "])
def test_lines_are_indented_by_structure(text, margin):
    assert formatted(re.sub(r"(?m)^ *", margin, text)) == text


def test_the_manuals_example_is_formatted():
    page = (ROOT / "docs/formatting.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"(?s)```clips\n(.*?)```", page)
    assert formatted(example) == example


@pytest.mark.parametrize(
    ("text", "tidy"),
    [
        ("( a\t b(c)(d)e  )  \n \t\n\n(f)(g) ", "(a b (c) (d) e)\n\n\n(f) (g)"),
        ('(a "x  y"?z"w"crlf)', '(a "x  y" ?z "w" crlf)'),
        ("(defrule r ?f<-(a)=>(b))", "(defrule r ?f <- (a) => (b))"),
        ("(a ?x & ~ b | : (f) & = (g)  ~ c)", "(a ?x&~b|:(f)&=(g) ~c)"),
        ("(=(f) 1) (defglobal ?*a* =(f))", "(= (f) 1) (defglobal ?*a* = (f))"),
        ("(a ?  & b $?  | c ? )", "(a ? &b $? |c ?)"),
        ('(a "one  \n\t two" (b\nc))', '(a "one  \n\t two" (b\n            c))'),
        ("  ;  top  \n(a;here\n)", ";  top  \n(a ;here\n)"),
        ("   (a)   ; one\n         ; more\n  ; own", "(a)      ; one\n         ; more\n; own"),
        ("  (abc) ; one\n  (a)   ; two\n", "(abc)   ; one\n(a)     ; two\n"),
        ("  (abc) ; one\n", "(abc) ; one\n"),
        (" 1) Load  it (now \n (defrule  r =>)  so ", " 1) Load  it (now \n(defrule r =>)  so "),
        ("( run )\n  two  words \n (facts )", "(run)\n  two  words \n(facts)"),
        ("( readline )\n ( a  b ) \n ( a  b )", "(readline)\n ( a  b ) \n(a b)"),
        ("( readline )\n  \n  \n", "(readline)\n  \n\n"),
        ("(readline  file)\n (a )", "(readline file)\n(a)"),
        ("(defrule a\n(defrule b =>))", "(defrule a\n  (defrule b =>))"),
        ("(a\n(defrule b)c)(d  e)\nso", "(a\n  (defrule b) c) (d e)\nso"),
        (" ", ""),
    ],
)
def test_spaces_are_tidied(text, tidy):
    assert formatted(text) == tidy
    assert formatted(tidy) == tidy


@pytest.mark.parametrize(
    "text",
    [
        "",
        '(a ?1 ?&b ?"c" x<y a~b ?;\n)',
        "(a =(f) = (f))",
        "(a\x01b \x01 c)\n\f\n(d\fe)",
        "(c)  The  Authors\n",
        '"\n  (a  b)\n"\n',
        'A 5" nail\n(defrule r => (println "\n(a  b)\n"))\nand a 6" one\n',
    ],
)
def test_what_a_space_might_change_is_left_alone(text):
    assert formatted(text) == text


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ("(defrule r\n  (a\n  =>)\n(defrule s =>)", "PRNTUTIL2", 2),
        ('(a)\n(b "c)', "SCANNER1", 2),
        ('(a)\n5" nail\n(b)', "SCANNER1", 2),
        ("(a)\n(b))", "STRAY1", 2),
        ("(a)\n  b)", "STRAY1", 2),
        (")\n(", "STRAY1", 1),
        ("((defrule r =>)", "STRAY1", 1),
        ("(defrule r\n  (a))\n  (b)\n  =>)", "STRAY2", 2),
        ("(" * 5000, "PRNTUTIL2", 1),
    ],
    ids=lambda value: str(value)[:20],
)
def test_unbalanced_text_is_refused(text, code, line):
    with pytest.raises(CompileError) as refusal:
        formatted(text)
    first = refusal.value.diagnostics[0]
    assert (first.severity, first.code, first.span.place.line) == ("error", code, line)


def test_a_layout_that_would_join_tokens_is_refused(monkeypatch):
    monkeypatch.setattr(edits, "is_spaced", lambda *_: False)
    with pytest.raises(CompileError, match="FORMAT1"):
        formatted("(a b)")


def test_deep_nesting_does_not_square_the_size():
    lines = formatted("(a\n" * 3000 + ")" * 3000).split("\n")
    assert (len(lines), max(map(len, lines[:-1]))) == (3001, 202)


WORDS = [
    "defrule", "defglobal", "if", "then", "else", "=>", "<-", ":", "=", "&", "|", "~", "?", "$?",
    "?x", "$?y", "?*g*", "1", "-2.5e3", "[i]", "<", "<=", "modify", "of", "readline", "é", "名",
    "\\", "$", "\x01", '"a  b"', '"(;\\"\n  "', '; c ( "  \n', ";\n",
]  # fmt: skip
GAPS = ["", "", " ", " ", "   ", "\t", "\n", "\n", " \n\t", "\n\n  ", "\f"]


def random_text(rng, depth=0):
    def item():
        is_list = rng.random() < (0.35 if depth else 0.9) and depth < 5
        return f"({random_text(rng, depth + 1)})" if is_list else rng.choice(WORDS)

    items = (rng.choice(GAPS) + item() for _ in range(rng.randrange(7)))
    return "".join(items) + rng.choice(GAPS)


def by_line(text):
    """The tokens and comments, each with the number of its line."""
    found, end = [], 0
    for token in [*scan(text), None]:
        gap = text[end : token.start if token else None]
        found += re.findall(r";.*|\n", gap)
        if token:
            found.append((token.kind, text[token.start : token.end]))
            end = token.end
    return found


@pytest.mark.parametrize("seed", range(4))
def test_random_text_keeps_its_tokens_and_settles_at_once(seed):
    rng, changed = random.Random(seed), 0
    for _ in range(250):
        text = random_text(rng)
        once = formatted(text)
        assert by_line(once) == by_line(text)
        assert formatted(once) == once
        changed += once != text
    assert changed > 150
