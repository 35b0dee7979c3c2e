"""Compares an environment that defers, shares and remembers code with one that does none of that.

A case is a small table or that of another generator, with siblings of its forms that differ in
their constants. It is run, changed in something that code depends on, and run again. All output
must agree, messages and their line numbers included.
"""

import contextlib
import io
import os
import random
import re
from unittest import mock

from oracle.comparisons import Comparison

from clipsc import live
from clipsc.reuse import deferring
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.dialects import DIALECTS
from clipsc_runtime.language.scanner import CONSTANT, scan

from . import random_constraints, random_modules, random_objects, random_programs, random_rules

SOURCES = [random_programs, random_rules, random_constraints, random_objects, random_modules]
OTHERS = {
    int: ["0", "1", "2", "3", "-1", "7", "10001"],
    float: ["0.5", "2.0", "-0.0", "0.0", "1e300"],
    bytes: ['""', '"a"', '"b\\"\nc"', '"%d"'],
    str: ["a", "b", "c", "FALSE", "TRUE", "nil", "crlf", "t", "then", "=", "@1", "MAIN"],
}
CHANGES = [
    (r"\(slot (\w+)\)", r"(slot \1 (default 5))"),
    (r"\(slot (\w+)\)", r"(slot \1 (type INTEGER) (range 0 2))"),
    (r"\(slot (\w+)\) \(slot (\w+)\)", r"(slot \2) (slot \1)"),
    (r"\(slot (\w+)\)", r"(multislot \1)"),
    (r"\(deffunction (\S+) \(", r"(deffunction \1 (?extra "),
    (r"\(import \S+ [^()]*\)", ""),
    (r"\(export [^()]*\)", ""),
    (r"\(defglobal ", "(defglobal ?*other* = "),
    (r"^", "(set-sequence-operator-recognition TRUE)\0"),
    (r"^", "(defmethod + ((?a SYMBOL) $?rest) 0)\0"),
    (r"^", "(deftemplate a (slot x))\0"),
]
DECLARATIONS = [
    "(defmodule MAIN (export ?ALL))",
    "(deftemplate p (slot x) (slot y) (slot kind (allowed-symbols a b c)) (slot n (range 0 3)))",
    "(defglobal ?*g* = 1)",
    "(deffunction f (?v) (str-cat ?v ?*g*))",
    "(defmodule WORK (import MAIN ?ALL))",
]
FIELDS = ["(kind a)", "(kind a|b)", "(kind ~b)", "(kind ?k&a|c)", "(kind ~a&~b&~nil)", "(n 1)"]
ACTIONS = [
    "(assert (p (x a) (kind b) (n 2)))", "(println (f 1) a 2.0)", "(println (/ 6 1) (+ 1 0.5))",
    "(bind ?*g* (nth$ 1 (create$ a 2)))", '(format t "%d" 1)', "(assert (a 1 b))",
]  # fmt: skip
AGAIN = "(again)"  # between the two runs
MOST_FIRINGS = 12


def sibling(chance, command, number, positions):
    """The command with other constants at some positions, and a rule with another name."""
    tokens, parts, end = list(scan(command)), [], 0
    for at, token in enumerate(tokens):
        kind = float if isinstance(token.value, float) else type(token.value)
        if at == 2 and command.startswith("(defrule"):
            word = f"{token.value}-{number}"
        elif at in positions and token.kind == CONSTANT and tokens[at - 1].kind != "(":
            word = chance.choice(OTHERS.get(kind, [command[token.start : token.end]]))
        else:
            continue
        parts += [command[end : token.start], chance.choice(["", " ", "\n  "]), word]
        end = token.end
    return "".join(parts) + command[end:]


def table(chance):
    """Rules that are sound and fire, which their siblings need not be."""
    rules = [
        f"(defrule r{number} (declare (salience 1)) (p (y ?y) {chance.choice(FIELDS)}) "
        f"{chance.choice(['', '(not (p (x 1) (y ?y)))', '(test (neq ?y 2))'])} "
        f"=> {' '.join(chance.sample(ACTIONS, 2))})"
        for number in range(5)
    ]
    facts = [f"(assert (p (y {n}) (kind {kind}) (n {n})))" for n, kind in enumerate("abc")]
    return [*DECLARATIONS, *rules, "(reset)", *facts, "(focus WORK)", "(run)", "(facts *)"]


def history(seed):
    chance, commands = random.Random(seed), []
    base = SOURCES[seed // 2 % len(SOURCES)].history(seed)[:45] if seed % 2 else table(chance)
    for command in base:
        command = command.replace("(run)", f"(run {MOST_FIRINGS})")
        commands.append(command)
        is_rule = command.startswith("(defrule")
        loops = re.search(r"while|loop-for-count|\(run|seed", command)
        if not loops and chance.random() < (0.4 if is_rule else 0.1 * (command[:4] != "(def")):
            count = len(list(scan(command)))
            positions = set(chance.sample(range(count), chance.randint(1, count)))
            commands += [sibling(chance, command, number, positions) for number in range(7)]
    changed = "\0".join(commands)
    possible = [change for change in CHANGES if re.search(change[0], changed)]
    changed = re.sub(*chance.choice(possible), changed, count=1)
    return [*commands, AGAIN, *changed.split("\0"), AGAIN, *commands]


def _outputs(commands, dialects):
    """Constructs that follow each other are built as one text."""
    engine, waiting = Engine(DIALECTS[next(dialects)]), []
    for command in [*commands, "(facts)"]:
        if command.startswith("(def"):
            waiting.append(command)
            continue
        output = io.StringIO()
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            # One text for the rules, so that it is the same after a change to what they use.
            rules = [one for one in waiting if one.startswith("(defrule")]
            for group in ([one for one in waiting if one not in rules], rules):
                live.build(engine, "\n".join(group))
            for rule in rules:
                live.execute(engine, f"(ppdefrule {rule.split()[1]})")
            waiting.clear()
            if command == AGAIN:
                engine = Engine(DIALECTS[next(dialects)])
            else:
                live.execute(engine, command)
                live.execute(engine, "(agenda)")
        yield re.sub(r"<Pointer-[^>]*>|[\d.e-]+ (seconds|rules per)", "", output.getvalue())


def compare(commands):
    dialects = ["6.4", "6.3" if len(commands) % 7 == 0 else "6.4", "6.4"]
    live.forget()
    ours = list(_outputs(commands, iter(dialects)))
    with (
        mock.patch.dict(os.environ, CLIPSC_NO_CACHE="1"),
        mock.patch.object(deferring, "outline_of", return_value=None),
        mock.patch.object(deferring, "GlobalDefinition", type(None)),
    ):
        live.forget()
        plain = list(_outputs(commands, iter(dialects)))
    for compared, (want, got) in enumerate(zip(plain, ours, strict=True)):
        if want != got:
            return Comparison(compared, f"without reuse:\n{want}with it:\n{got}")
    return Comparison(len(plain))
