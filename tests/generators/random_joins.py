"""Random joins that compare or equate values, over lists long enough for a join to index them."""

import random

from generators import random_rules

DEFINITIONS = [
    "(deftemplate p (slot k) (slot x) (slot y) (multislot m))",
    "(defclass C (is-a USER) (slot x))",
]
NUMBERS = ["1", "2", "3", "4", "2.0", "3.5"]
OTHERS = ["a", "ab", '"a"', "[i1]"]
OF_BOTH = [
    "(x =(+ ?a 1))", "(x ?c&=(* ?b 1))", "(x ?c&:(= ?c ?a))", "(x ?c&:(eq ?a ?c))", "(x ?a|?b)",
    "(x ~?a&~?b)", "(x ?c&:(= (+ ?c 1) ?b))", "(x ?c&:(< ?a ?c))", "(x ?c&:(not (>= ?c ?b)))",
    "(x ?c&:(or (eq ?c 1) (> ?c ?a)))", "(x ?c&:(neq ?c ?a ?b 3))", "(x =(sym-cat ?a))",
    "(x ?c&~?b&:(= ?a ?c))", "(x ?c&:(> ?c 1)&:(eq ?c ?a))", "(x ?c&:(<> ?c ?a)&:(eq ?c ?b))",
]  # fmt: skip
FURTHER = ["", "", "(y ?d&:(= ?d ?b))", "(y =(- ?a 0))", "(y ~?b)", "(y 1|2|?a)"]
FURTHER += ["(m $?m&:(member$ ?a ?m))", "(m $?m&:(not (member$ ?b $?m)))", "(m $? ?a $?)"]
TESTS = ["(test (eq ?a ?u))", "(test (and (= ?u (+ ?a 0)) (eq ?v ?b)))", "(test (<= ?u ?b))"]


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.oddity = self.random.choice([0, 0, 0.02, 0.2])  # of values that are no numbers
        self.count = self.facts = 0

    def value(self):
        return self.random.choice(OTHERS if self.random.random() < self.oddity else NUMBERS)

    def condition(self):
        choose = self.random.choice
        pattern = f"(p {choose(['', '', '(k ?k)'])} {choose(OF_BOTH)} {choose(FURTHER)})"
        return choose(
            [
                pattern,
                f"(not {pattern})",
                f"(exists {pattern})",
                f"(p (x ?u) (y ?v)) {choose(TESTS)}",
                "(p (m $?m)) (p (x ?c&:(or (eq ?c ?a) (member$ ?c ?m))) (y ?b))",
                f"(not (and {pattern} (q 0 ? ?)))",
                "?i <- (object (is-a C)) (p (x =(instance-name ?i)))",
            ]
        )

    def rule(self):
        self.count += 1
        return f"(defrule r{self.count} (q ?k ?a ?b) {self.condition()} =>)"

    def fact(self):
        self.facts += 1
        key, x, y = self.random.randint(0, 1), self.value(), self.value()
        m = " ".join(self.value() for _ in range(self.random.randint(0, 3)))
        return self.random.choice([f"(q {key} {x} {y})", f"(p (k {key}) (x {x}) (y {y}) (m {m}))"])

    def step(self):
        kind, name = self.random.random(), f"i{self.random.randint(1, 12)}"
        if kind < 0.5:
            return f"(assert {self.fact()})"
        if kind < 0.6:
            return f"(make-instance {name} of C)"
        if kind < 0.65:
            deletion = f"(if (instance-existp [{name}]) then (unmake-instance {name}))"
            return f"(object-pattern-match-delay {deletion} (assert {self.fact()}))"
        index = self.random.randint(1, self.facts)
        if kind < 0.9:
            return f"(retract {index})"
        return "(run 30)"


def history(seed):
    """The commands of one random case."""
    generator = Generator(seed)
    rules = [generator.rule() for _ in range(generator.random.randint(1, 2))]
    opening = [f"(assert {generator.fact()})" for _ in range(36)]
    return [*DEFINITIONS, *rules, "(reset)", *opening, *(generator.step() for _ in range(24))]


def compare(commands):
    return random_rules.compare(commands, "(agenda)")
