"""A run-time error points at the call that failed, and names the value and where it came from."""

import re
import runpy

import pytest

import clipsc
from clipsc.cli import main

PROGRAM = """\
(deftemplate box (slot id) (slot kg) (multislot sides))
(defclass PET (is-a USER) (slot age))
(defglobal ?*rate* = high ?*calls* = 0)
(defmessage-handler PET older () (+ 1 (* 2 ?self:age)))
(deffunction noisy () (bind ?*calls* (+ ?*calls* 1)) (bind ?*rate* 1) loud)
(deffunction heavy (?w) (> ?w 9))
(defrule alpha (box (id alpha) (kg ?kg&:(and (neq ?kg 0) (> ?kg 9)))) =>)
(defrule join (limit é ?most) (box (id join) (kg ?kg&:(< ?kg ?most))) =>)
(defrule after (box (id after) (sides $? ?z)) (not (none)) (test (< 1 2 (abs ?z))) =>)
(defrule absent (floor ?n) (not (box (id absent) (kg ?kg&:(> ?kg ?n)))) =>)
(defrule cut (row $? ?x&:(evenp ?x) $?) =>)
(defrule callee (box (id callee) (kg ?kg&:(heavy ?kg))) =>)
(defrule unread (box (id unread) (kg =(+ ?*rate* 1))) =>)
(defrule pet (object (is-a PET) (name [rex]) (age ?age&:(>= ?age 1))) =>)
(defrule sum (sum ?a ?b) => (println "é" (+ (* ?a 2) (* ?a ?a 3) (- ?b 1) (* ?a 4) (* ?a 5))))
(defrule twice (twice ?a ?b) => (assert (r (or (and ?b (> ?a 1)) (>  ?a 1)))))
(defrule chain (chain ?a ?b) => (assert (r (< 0 ?a ?b (noisy)))))
(defrule zero (zero ?a ?b) => (assert (r (+ 1 (/ ?a ?b)))))
(defrule text (text ?a) => (assert (r (str-cat x (upcase ?a)))))
(defrule field (field $?all) => (assert (r (+ 1 (nth$ 2 ?all)))))
(defrule effect (effect) => (assert (r (+ 1 (noisy)))))
(defrule stale (stale) => (assert (r (+ ?*rate* (str-length (noisy))))))
(defrule loop (loop ?n) => (println (loop-for-count ?n do)))
(defrule run (run $?all) (test (> (nth$ 1 ?all) 0)) =>)
(defrule many (many $?all) => (assert (box (kg (if ?all then ?all)))))
(defrule slot (slot) => (send (make-instance tom of PET) older))
"""
NUMBER = "must be a number, but"
# The commands, the source that the caret is at, and the message with its first notes.
CASES = [
    ("(assert (box (id alpha)))", "(> ?kg 9)", f"1 of `>` {NUMBER} `?kg` is the symbol `nil`",
     "`?kg` is slot `kg` of f-1 (box (id alpha) (kg nil) (sides))", "in rule `alpha`"),
    ('(assert (limit é "9") (box (id join) (kg 1)))', "(< ?kg", '`?most` is the string `"9"`',
     '`?most` is field 2 of f-1 (limit é "9")', "in rule `join`"),
    ("(assert (box (id join) (kg x)) (limit é 9))", "(< ?kg ?most)", "`?kg` is the symbol `x`",
     "`?kg` is slot `kg` of f-1 (box (id join) (kg x) (sides))", "in rule `join`"),
    ("(assert (box (id after) (sides 1 2 c)))", "(abs", f"`abs` {NUMBER} `?z` is the symbol `c`",
     "`?z` is field 3 of slot `sides` of f-1 (box (id after) (kg nil) (sides 1 2 c))"),
    ("(assert (box (id absent) (kg 1)) (floor x))", "(> ?kg ?n)", "`?n` is the symbol `x`",
     "`?n` is field 1 of f-2 (floor x)"),
    ("(assert (row 1 2.5 3))", "(evenp", "`?x` is the float `2.5`",
     "`?x` is field 2 of f-1 (row 1 2.5 3)"),
    ("(assert (box (id callee)))", "(> ?w 9)", "`?w` is the symbol `nil`",
     "`?kg` is slot `kg` of f-1 (box (id callee) (kg nil) (sides))", "in deffunction `heavy`"),
    ("(assert (box (id unread)))", "(+ ?*rate* 1)", "`?*rate*` is the symbol `high`",
     "while matching slot `kg` of f-1 (box (id unread) (kg nil) (sides))"),
    ("(make-instance rex of PET)", "(>= ?age", "`?age` is the symbol `nil`",
     "`?age` is slot `age` of [rex], an instance of `PET`", "in rule `pet`"),
    ("(assert (sum 1 [b]))", "(- ?b 1)", "`?b` is the instance name `[b]`", "in rule `sum`"),
    ("(assert (sum a 1))", "(* ?a 2)", "`?a` is the symbol `a`"),
    ("(assert (twice a TRUE))", "(> ?a 1)", "`?a` is the symbol `a`"),
    ("(assert (twice a FALSE))", "(>  ?a 1)", "`?a` is the symbol `a`"),
    ("(assert (chain 1 b))", "(< 0 ?a", f"3 of `<` {NUMBER} `?b` is the symbol `b`"),
    ("(assert (zero 7 0))", "(/ ?a ?b)", "division by zero",
     "`?a` is the integer `7`", "`?b` is the integer `0`"),
    ("(assert (text 7))", "(upcase", "but `?a` is the integer `7`"),
    ("(assert (field 1 b))", "(+ 1 (nth$", f"2 of `+` {NUMBER} `(nth$ ...)` gave the symbol `b`"),
    ("(assert (effect))", "(+ 1 (noisy", f"2 of `+` {NUMBER} `(noisy)` gave a symbol"),
    ("(assert (stale))", "(+ ?*rate* (str", f"1 of `+` {NUMBER} `?*rate*` is a symbol"),
    ("(assert (loop x))", "(loop-for-count", "it is the symbol `x`"),
    ("(assert (run a))", "(> (nth$", "gave the symbol `a`", "`?all` is part of f-1 (run a)"),
    ("(assert (many 1 2))", "(assert (box", "is given the multifield `(1 2)`"),
    ("(assert (slot))", "(* 2 ?self", "`?self:age` is the symbol `nil`"),
]  # fmt: skip


@pytest.fixture(scope="module", params=["load", "build", "build --no-format"])
def env(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("failing") / "p.clp"
    path.write_text(PROGRAM, encoding="utf-8")
    if request.param == "load":
        made = clipsc.Environment(strict=True)
        made.load(str(path))
        return made
    assert main([*request.param.split(), str(path)]) == 0
    return runpy.run_path(str(path.with_suffix(".py")))["Environment"](strict=True)


def failure(env, commands):
    """The place of the first error, its message, and its notes."""
    env.reset()
    with pytest.raises(clipsc.CLIPSError) as raised:
        env.eval(f"(progn {commands} (run))")
    line, column, message = re.match(r".*?:(\d+):(\d+): (.*)", str(raised.value)).groups()
    return int(line), int(column), message, re.findall(r"(?m)^ += (.*)", str(raised.value))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_an_error_names_the_call_the_value_and_the_fact(env, case):
    commands, call, ending, *first_notes = case
    line, column, message, notes = failure(env, commands)
    assert PROGRAM.splitlines()[line - 1][column - 1 :].startswith(call)
    assert message.endswith(ending)
    assert notes[: len(first_notes)] == first_notes
    assert not any(note.startswith("called from rule `pet`") for note in notes)


def test_a_call_with_an_effect_is_not_made_again(env):
    failure(env, "(assert (effect))")
    assert env.eval("?*calls*") == 1


def test_commands_of_one_shape_have_their_own_places_and_values():
    env = clipsc.Environment()
    for length in range(1, 7):
        word = "w" * length
        text = f"(foreach ?x (create$ {word}) (str-cat {word} (+ ?x 1)))"
        _, column, message, _ = failure(env, text)
        assert column == len("(progn ") + text.index("(+") + 1
        assert message.endswith(f"`?x` is the symbol `{word}`")


def test_deep_statements_of_a_test_still_name_the_fact():
    env = clipsc.Environment()
    test = "(while TRUE " * 15 + "(+ ?x 1)" + ")" * 15
    env.build(f"(defrule r (a ?x) (b ?y) (test {test}) =>)")
    assert failure(env, "(assert (a z) (b 1))")[3][0] == "`?x` is field 1 of f-1 (a z)"


@pytest.mark.parametrize(
    ("expression", "reports"),
    [
        ("(+ (fact-slot-value 9 x) 1)", 1),
        ("(+ (if (fact-relation 9) then 1 else a) 1)", 1),
        ("(* (nth$ 1 (create$ (fact-slot-value 9 x))) 2)", 1),
        ("(+ (nth$ 1 (create$ a)) 1 (fact-slot-value 9 x))", 0),
    ],
)
def test_an_explanation_reports_nothing_itself(expression, reports):
    with pytest.raises(clipsc.CLIPSError, match="ARGACCES2") as raised:
        clipsc.Environment().eval(expression)
    assert str(raised.value).count("error[PRNTUTIL1]") == reports
