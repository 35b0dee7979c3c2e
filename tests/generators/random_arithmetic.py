"""Nested arithmetic and searches, with values at the edges of what inline code may take."""

import random

from .random_calls import compare

__all__ = ["compare", "history"]

INTEGERS = [
    0, 1, 2, 3, 7, -1, -2, -7, 10**9 - 1, 10**9, -(10**9), 2**31, 3037000500, 2**62, 2**63 - 1,
    -(2**63) + 1,
]  # fmt: skip
FLOATS = [0.5, 2.0, -3.0, -0.0]
DIVISORS = ["1", "2", "7", "-3", "?i", "?d"]  # neither 0 nor -1, which can end CLIPS 6.30
# `?k` is known to be an integer, and `?i` has known bounds too.
VARIABLES = ["?a", "?a", "?b", "?k", "?i", "?*g*", "(length$ ?list)", "(same ?a)"]


def _term(chance, depth):
    if not depth or chance.random() < 0.15:
        constants = chance.choices([INTEGERS[:8], INTEGERS, FLOATS], [6, 3, 1])[0]
        return chance.choice(VARIABLES if chance.random() < 0.65 else constants)
    name = chance.choice(["+", "+", "-", "-", "*", "*", "mod", "div", "abs"])
    operands = [_term(chance, depth - 1)]
    if name in ("mod", "div"):
        operands.append(chance.choice(DIVISORS))
    elif name != "abs":
        operands += [_term(chance, depth - 1) for _ in range(chance.choice([1, 1, 1, 2]))]
    return f"({name} {' '.join(map(str, operands))})"


def _search(chance):
    wanted = chance.choice(["?a", "?k", "?i", "?list", "?*g*", "(rest$ ?list)", "2"])
    position = chance.choice(["?d", "?k", "?i", "0", "1", "3", "4"])
    return f"(not (member$ {wanted} ?list)) (nth$ {position} ?list)"


def history(seed, dialect="6.4"):
    chance = random.Random(seed)
    commands = ["(deffunction same (?x) ?x)", "(defglobal ?*g* = 5)"]
    for number in range(4):
        terms = " ".join(str(_term(chance, chance.randint(1, 3))) for _ in range(6))
        commands.append(
            f"(deffunction f{number} (?a ?b ?d ?list) (bind ?k (integer ?b))"
            f" (loop-for-count (?i 1 2) (printout t (create$ {terms} {_search(chance)}) crlf)))"
        )
        for _ in range(6):
            a, b, g = (chance.choice(INTEGERS[:5] + INTEGERS + FLOATS) for _ in range(3))
            fields = " ".join(map(str, chance.sample(INTEGERS[:5] + FLOATS, chance.randint(0, 3))))
            divisor = chance.choice([1, 3, -2, 2**62])
            commands += [f"(bind ?*g* {g})", f"(f{number} {a} {b} {divisor} (create$ {fields}))"]
    return commands
