"""Random calls of the functions of values, with odd arguments, in each way that compiles apart."""

import random
from functools import cache

from oracle.engines import Ours
from oracle.transcripts import compare_with, transcript

from clipsc_runtime.language import values
from clipsc_runtime.language.declarations import builtins_of
from clipsc_runtime.language.dialects import DIALECTS

FAMILIES = {"arithmetic", "multifields", "predicates", "strings", "transcendental"}
CLASSIC = {"/", "length", "length$", "member", "nth", "explode$", "str-index", "string-to-field"}
STOP_EARLY = {"sub-string", "div", "/"}  # CLIPS may not get as far as an argument of a wrong type
ODD_VALUES = {
    values.INTEGER: [
        "0", "1", "2", "3", "4", "-1", "-2", "7", "255", "2147483648", "-4294967297",
        "9223372036854775807", "-9223372036854775807",
    ],
    values.FLOAT: [
        "0.0", "-0.0", "1.0", "-1.0", "2.0", "0.5", "-0.5", "2.5", "-3.5", "0.1", "1e-300", "1e15",
        "1e300", "-1e19", "0.49999999999999994", "709.9",
    ],
    values.SYMBOL: ["a", "A", "ab", "nil", "TRUE", "FALSE", "é", "1a", "+", "a.b", "EOF", "crlf"],
    values.STRING: [
        '""', '" "', '"a"', '"ab ab"', '"1"', '"1.0 x"', '"é ß İ"', r'"\"a\" \\"', '"[a] ?x (b)"',
        '"-"', '"1e5 +3 .5"', '"; a"', '"日本語"',
    ],
    values.INSTANCE_NAME: ["[a]", "[é]", "[1]"],
    values.MULTIFIELD: [
        "(create$)", "(create$ a)", "(create$ 1)", '(create$ 1 1.0 "1")', '(create$ a "a" [a] a)',
        "(create$ 0.0 -0.0 0)", "(create$ a ab a ab)", '(create$ "" "a b" é)',
    ],
}  # fmt: skip


@cache
def functions(dialect):
    """The declarations of those functions which real CLIPS has in the dialect."""
    found = [
        one
        for name, one in sorted(builtins_of(DIALECTS[dialect]).items())
        if (one.family in FAMILIES or name in CLASSIC) and one.takes
    ]
    answers = transcript([f"(get-function-restrictions {one.name})" for one in found], dialect)
    return [one for one, answer in zip(found, answers, strict=True) if not answer.error]


def _arguments(chance, function, strays):
    least = 2 if function.name in ("min", "max") else function.least  # as 6.30 demands
    count = chance.randint(least, function.most or least + 2)
    for position in range(count):
        mask = values.ANY if chance.random() < strays else function.accepts(position)
        kinds = [kind for kind in ODD_VALUES if kind & mask] or list(ODD_VALUES)
        yield chance.choice(ODD_VALUES[chance.choice(kinds)])


def history(seed, dialect="6.4"):
    """Each call is written with constants, with variables, and through `funcall`."""
    chance, commands = random.Random(seed), ["(deffunction same (?x) ?x)"]
    for function in chance.choices(functions(dialect), k=20):
        strays = 0.08 * (dialect == "6.4" and function.name not in STOP_EARLY)
        arguments = list(_arguments(chance, function, strays))
        hidden = [f"(same {one})" if chance.random() < 0.7 else one for one in arguments]
        commands += [
            f"({function.name} {' '.join(arguments)})",
            f"({function.name} {' '.join(hidden)})",
            f"(funcall {function.name} {' '.join(arguments)})",
        ]
    return commands


def compare(commands, dialect="6.4"):
    return compare_with(transcript(commands, dialect), commands, Ours(dialect=dialect), dialect)
