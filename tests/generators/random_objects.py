"""Random object patterns over a class hierarchy, and histories of the instances that they match."""

from generators import random_rules
from generators.random_rules import STRATEGIES, TEMPLATES

CLASSES = [
    "(defclass A (is-a USER) (slot x (default 1)) (slot y (default 2)))",
    "(defclass B (is-a A) (multislot m))",
    "(defclass C (is-a USER) (slot x (default 2)) (multislot m) (multislot n))",
    "(defclass D (is-a B C))",
    "(defclass E (is-a A) (slot y (pattern-match non-reactive)))",
    "(defclass F (is-a A) (pattern-match non-reactive))",
]
SLOTS = {"A": "xy", "B": "xym", "C": "xmn", "D": "xymn", "E": "xy", "F": "xy"}
RESTRICTIONS = {
    "A": "xy", "B": "xym", "C": "xmn", "D": "xymn", "A|C": "xm", "~B": "xy", "A&~D": "xym",
    "USER": "xymn", "?c": "xm", "?c&A": "xy",
}  # fmt: skip
# The class of an instance follows from its name.
NAMES = ["a1", "a2", "b1", "b2", "c1", "d1", "d2", "e1", "f1"]


class Generator(random_rules.Generator):
    def __init__(self, seed):
        super().__init__(seed)
        self.names = self.random.sample(NAMES, self.random.randint(3, 6))
        self.restrictions = self.random.sample(sorted(RESTRICTIONS), self.random.randint(1, 4))

    def pattern(self, bound):
        if self.chance(0.15):
            return super().pattern(bound)
        restriction = self.random.choice(self.restrictions)
        slots = RESTRICTIONS[restriction]
        parts = [
            f"({name} {self.field(bound) if name in 'xy' else ' '.join(self.fields(bound, 1))})"
            for name in self.random.sample(slots, self.random.randint(0, 2))
        ]
        if self.chance(0.15):
            name = self.random.choice(["?n", "~[a1]", f"[{self.random.choice(self.names)}]"])
            parts.insert(self.random.randint(0, len(parts)), f"(name {name})")
        if self.chance(0.85):
            parts.insert(0 if self.chance(0.8) else len(parts), f"(is-a {restriction})")
        return f"({' '.join(['object', *parts])})"

    def contents(self, slot):
        return " ".join(
            self.value() for _ in range(1 if slot in "xy" else self.random.randint(0, 3))
        )

    def overrides(self, name):
        slots = SLOTS[name[0].upper()]
        chosen = self.random.sample(slots, self.random.randint(0, len(slots)))
        return " ".join(f"({slot} {self.contents(slot)})" for slot in chosen)

    def change(self):
        name = self.random.choice(self.names)
        slot = self.random.choice(SLOTS[name[0].upper()])
        making = f"(make-instance {name} of {name[0].upper()} {self.overrides(name)})"
        changes = [
            making,
            f"(send [{name}] delete)",
            f"(send [{name}] put-{slot} {self.contents(slot)})",
            f"(send [{name}] put-{slot} {self.contents(slot)})",
            f"(modify-instance [{name}] {self.overrides(name)})",
        ]
        return f"(if (instance-existp [{name}]) then {self.random.choice(changes)} else {making})"

    def rule(self):
        rule = super().rule()
        return f"{rule[:-1]} {self.change()})" if self.chance(0.3) else rule

    def step(self):
        if self.chance(0.6):
            return self.change()
        if self.chance(0.25):
            changes = (self.change() for _ in range(self.random.randint(2, 4)))
            return f"(object-pattern-match-delay {' '.join(changes)})"
        return super().step()


def history(seed):
    """The commands of one random case."""
    generator = Generator(seed)
    strategy = STRATEGIES[seed % len(STRATEGIES)] if seed % 12 < 6 else "depth"
    rules = [generator.rule() for _ in range(generator.random.randint(1, 5))]
    steps = [generator.step() for _ in range(30)]
    return [f"(set-strategy {strategy})", *TEMPLATES, *CLASSES, *rules, "(reset)", *steps]


def compare(commands):
    return random_rules.compare(commands, "(progn (agenda) (facts) (instances))")
