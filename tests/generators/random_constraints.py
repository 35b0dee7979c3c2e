"""Random constrained templates, and rules and facts over them, most of them wrong in some way."""

import random

from oracle.comparisons import Comparison, described
from oracle.engines import Ours, Real

VALUES = ["a", "b", '"s"', "1", "2", "7", "2.0", "[n]"]
TYPES = ["SYMBOL", "STRING", "LEXEME", "INTEGER", "FLOAT", "NUMBER", "INSTANCE", "FACT-ADDRESS"]
LISTS = {
    "symbols": ["a", "b"],
    "strings": ['"s"'],
    "lexemes": ["a", '"s"'],
    "integers": ["1", "2", "7"],
    "floats": ["2.0"],
    "numbers": ["1", "2.0"],
    "instance-names": ["[n]"],
    "values": VALUES,
}
CALLS = [
    "(+ {} 1)", "(> {} 1)", "(str-length {})", "(length$ {})", "(oddp {})", "(eq {} a)",
    "(create$ {})", "(sym-cat {})", "(nth$ 1 {})", "(fact-index {})",
]  # fmt: skip


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.choice = self.random.choice

    def some(self, options, most=2):
        return " ".join(
            self.random.sample(options, self.random.randint(1, min(most, len(options))))
        )

    def attribute(self, multifield):
        match self.choice(
            ["type", "type", "allowed", "range", "default"] + ["count"] * 2 * multifield
        ):
            case "type":
                return f"(type {self.some(TYPES)})"
            case "allowed":
                name = self.choice(list(LISTS))
                return f"(allowed-{name} {self.some(LISTS[name], 3)})"
            case "range":
                low, high = (
                    self.choice(["1", "2.0", "5", "?VARIABLE"]),
                    self.choice(["2", "9", "?VARIABLE"]),
                )
                return f"(range {low} {high})"
            case "count":
                return f"(cardinality {self.choice('012')} {self.choice(['1', '2', '?VARIABLE'])})"
        return f"({self.choice(['default', 'default-dynamic'])} {self.values([], multifield)})"

    def template(self, name):
        slots = []
        for kind, slot in [("slot", "x"), ("slot", "y"), ("multislot", "m")]:
            attributes = (self.attribute(slot == "m") for _ in range(self.choice([0, 1, 1, 1, 2])))
            named = {attribute[:5]: attribute for attribute in attributes}
            slots.append(f"({kind} {slot} {' '.join(named.values())})")
        return f"(deftemplate {name} {' '.join(slots)})"

    def call(self, bound):
        call = self.choice(CALLS)
        return call.format(self.choice(bound)) if bound else self.choice(["(+ 1 1)", "(create$ a)"])

    def values(self, bound, multifield):
        count = self.random.randint(0, 3) if multifield else 1
        return " ".join(self.choice([*VALUES, *bound, self.call(bound)]) for _ in range(count))

    def term(self, bound):
        singles = [name for name in bound if name != "?u"]
        text = self.choice([*VALUES[:6], *singles * 2, *[self.choice(":=") + self.call(bound)] * 4])
        return self.choice(["", "", "~"]) + text

    def field(self, bound, multifield):
        if multifield and self.random.random() < 0.4:
            bound.append("?u")
            return self.choice(["$?u", "$?u", f"$?u&:{self.call(bound)}"])
        bound.append(self.choice(["?x", "?y"]))
        parts = [bound[-1]]
        while self.random.random() < 0.25:
            parts.append(self.choice("&&|" if parts[1:] else "&") + self.term(bound))
        return "".join(parts)

    def pattern(self, bound):
        slots = []
        for slot in self.random.sample("xym", self.choice([1, 1, 2])):
            count = self.random.randint(0, 3) if slot == "m" else 1
            slots.append(
                f"({slot} {' '.join(self.field(bound, slot == 'm') for _ in range(count))})"
            )
        return f"({self.choice('pq')} {' '.join(slots)})"

    def fact(self, bound):
        slot = self.choice("xym")
        return f"({self.choice('pq')} ({slot} {self.values(bound, slot == 'm')}))"

    def rule(self):
        bound, conditions = [], []
        for _ in range(self.random.randint(1, 3)):
            kind = self.random.random()
            if kind < 0.15:
                conditions.append(f"(test {self.call(bound)})")
            elif kind < 0.3:
                conditions.append(f"(not {self.pattern(bound[:])})")
            else:
                conditions.append(self.pattern(bound))
        actions = [
            "",
            self.call(bound),
            f"(assert {self.fact(bound)})",
            f"(bind ?x {self.values(bound, False)}) {self.call(['?x'])}",
        ]
        return f"(defrule r {' '.join(conditions)} => {self.choice(actions)})"


def history(seed):
    generator = Generator(seed)
    plain = [f"(deftemplate {name} (slot x) (slot y) (multislot m))" for name in "pq"]
    # A template that is refused leaves none behind, so try until each name has one.
    tries = [generator.template(name) for name in "pq" for _ in range(4)]
    facts = [f"(deffacts d {generator.fact([])})" for _ in range(3)]
    return [*tries, *plain, *facts, *(generator.rule() for _ in range(12))]


def compare(commands):
    """Compares which constructs the two engines accept.

    Where a construct has several mistakes, clipsc reports them all, and CLIPS's must be among them.
    """
    real, ours = Real(), Ours()
    defined, compared = set(), 0
    for command in commands:
        name = command.split()[1]
        if name in defined:
            continue
        want, got = real(command), ours(command)
        compared += 1
        if want.error != got.error and want.error not in ours.codes:
            return Comparison(compared, described(command, want, got))
        if command.startswith("(deftemplate") and not want.error:
            defined.add(name)
    return Comparison(compared)
