"""Random rule sets and histories, and their comparison on clipsc and real CLIPS."""

import random
import re

from oracle.comparisons import Comparison, described
from oracle.engines import Ours, Real

from clipsc_runtime.network.siblings import children

STRATEGIES = ["depth", "breadth", "lex", "mea", "complexity", "simplicity"]
TEMPLATES = [
    "(deftemplate p (slot x) (slot y))",
    "(deftemplate q (slot x) (multislot m) (multislot n))",
]


class Generator:
    """Few relations and values, so that rules share nodes and facts meet."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.values = self.random.choice([["1", "2"], ["1", "2", "3"], ["1", "a", "1.0", '"a"']])
        self.relations = self.random.sample("abcpq", self.random.randint(2, 4))
        self.plainness = self.random.choice([0.3, 0.6, 0.9])
        self.earlier = []  # the conditions of earlier rules, to begin others with
        self.count = 0

    def chance(self, probability):
        return self.random.random() < probability

    def value(self):
        return self.random.choice(self.values)

    def predicate(self, bound):
        singles = [name for name in bound if name[0] == "?"]
        runs = [name[1:] for name in bound if name[0] == "$"]
        if runs and self.chance(0.3):
            return f"(> (length$ {self.random.choice(runs)}) {self.random.randint(0, 1)})"
        if self.chance(0.15):
            word = self.random.choice(["and", "or"])
            return f"({word} {self.predicate(bound)} (not {self.predicate(bound)}))"
        left = self.random.choice(singles) if singles else self.value()
        right = self.random.choice([*singles, self.value()])
        return f"({self.random.choice(['eq', 'neq', 'neq'])} {left} {right})"

    def term(self, bound, free):
        singles = [name for name in bound if name[0] == "?"]
        kind = self.random.random()
        if kind < 0.25:
            text = ":" + self.predicate(bound)
        elif kind < 0.55 and singles:
            text = self.random.choice(singles)
        elif kind < 0.62 and free:
            text = f"=(+ 0 {self.random.randint(1, 2)})"
        else:
            text = self.value()
        return "~" * self.chance(0.4) + text

    def field(self, bound, free=True):
        if self.chance(0.12):
            return "?"
        if self.chance(0.25):
            return self.value()
        parts = []
        if self.chance(0.85):
            name = self.random.choice(["?x", "?y", "?z"])
            bound.append(name)
            if self.chance(self.plainness):
                return name
            parts = [name, "&"]
        parts.append(self.term(bound, free))
        while self.chance(0.3):
            parts += [self.random.choice("&|" if free else "&"), self.term(bound, free)]
        return "".join(parts)

    def fields(self, bound, usual):
        if self.chance(self.plainness):
            return [self.field(bound) for _ in range(usual)]
        fields = []
        for _ in range(self.random.randint(0, 3)):
            if self.chance(0.5):
                # After a multifield, CLIPS crashes on `=(...)`, and on `?earlier|constant`.
                fields.append(self.field(bound, free="$" not in "".join(fields)))
            elif self.chance(0.5):
                fields.append("$?")
            else:
                bound.append(self.random.choice(["$?u", "$?v"]))
                fields.append(bound[-1] + f"&:{self.predicate(bound)}" * self.chance(0.2))
        return fields

    def pattern(self, bound):
        relation = self.random.choice(self.relations)
        if relation in "abc":
            return f"({' '.join([relation, *self.fields(bound, 1 + (relation == 'b'))])})"
        names = "xy" if relation == "p" else "xmn"
        slots = [
            f"({name} {self.field(bound) if name in 'xy' else ' '.join(self.fields(bound, 1))})"
            for name in self.random.sample(names, self.random.randint(0, len(names)))
        ]
        return f"({' '.join([relation, *slots])})"

    def conditions(self, bound, depth, fewest=1):
        count = self.random.randint(fewest, 3 if depth < 2 else 2)
        return " ".join(self.condition(bound, depth) for _ in range(count))

    def condition(self, bound, depth):
        kinds = ["pattern"] * (5 + 3 * depth) + ["test"] * (1 + depth)
        if depth < 3:
            kinds += ["not", "not", "not-and", "exists", "forall", "or", "and"]
        match self.random.choice(kinds):
            case "pattern":
                return self.pattern(bound)
            case "test":
                return f"(test {self.predicate(bound)})"
            case "not":
                return f"(not {self.condition(bound[:], depth + 1)})"
            case "not-and":
                return f"(not (and {self.conditions(bound[:], depth + 1, 2)}))"
            case "exists":
                return f"(exists {self.conditions(bound[:], depth + 1)})"
            case "forall":
                return f"(forall {self.conditions(bound[:], depth + 1, 2)})"
            case "or":
                return f"(or {' '.join(self.condition(bound[:], depth + 1) for _ in 'ab')})"
        return f"(and {self.conditions(bound, depth + 1)})"

    def fact(self, singles=()):
        def values(count):
            return "".join(f" {self.random.choice([*self.values, *singles])}" for _ in range(count))

        relation = self.random.choice(self.relations)
        if relation in "abc":
            usual = 1 + (relation == "b")
            return f"({relation}{values(usual if self.chance(0.7) else self.random.randint(0, 3))})"
        if relation == "p":
            return f"(p (x{values(1)}) (y{values(1)}))"
        m, n = (values(self.random.randint(0, 2)) for _ in "mn")
        return f"(q (x{values(1)}) (m{m}) (n{n}))"

    def rule(self):
        conditions, bound = [], []
        if self.earlier and self.chance(0.4):
            conditions, bound = map(list, self.random.choice(self.earlier))
        for _ in range(self.random.randint(not conditions and self.chance(0.97), 3)):
            conditions.append(self.condition(bound, 0))
            self.earlier.append((conditions[:], bound[:]))
        if conditions and self.chance(0.2):
            supporting = self.random.randint(1, len(conditions))
            conditions[:supporting] = [f"(logical {' '.join(conditions[:supporting])})"]
        singles = [name for name in bound if name[0] == "?"]
        actions = [f"(assert {self.fact(singles)})" for _ in range(self.random.randint(0, 2))]
        shown = " ".join(name.lstrip("$") for name in dict.fromkeys(bound))
        salience = f"(declare (salience {self.random.randint(-1, 1)})) " * self.chance(0.15)
        self.count += 1
        parts = [salience, *conditions, "=>", f"(println {shown})", *actions]
        return f"(defrule r{self.count} {' '.join(parts)})"

    def step(self):
        index = self.random.randint(1, 12)
        kind = self.random.random()
        if kind < 0.5:
            return f"(assert {self.fact()})"
        if kind < 0.7:
            return f"(retract {index})"
        if kind < 0.82:
            change = f"(modify {index} (x {self.value()}))"
            return f"(if (fact-existp {index}) then {change})"
        if kind < 0.9:
            return f"(run {self.random.randint(1, 3)})"
        if kind < 0.94:
            return self.rule()
        return f"(set-strategy {self.random.choice(STRATEGIES)})" if kind < 0.98 else "(reset)"


def history(seed):
    """The commands of one random case."""
    generator = Generator(seed)
    strategy = STRATEGIES[seed % len(STRATEGIES)] if seed % 12 < 6 else "depth"
    rules = [generator.rule() for _ in range(generator.random.randint(1, 5))]
    steps = [generator.step() for _ in range(30)]
    return [f"(set-strategy {strategy})", *TEMPLATES, *rules, "(reset)", *steps]


def _shares_join(engine, rule):
    """Whether a rule that was just added begins with a join of an older one."""
    nodes = list(engine.catalog.current.tables["defrule"][rule].branches)
    own = set()
    while nodes:
        node = nodes.pop()
        own.add(node)
        nodes += filter(None, [node.parent, node.group])
    return any(not own.issuperset(children(node)) for node in own)


def compare(commands, state="(progn (agenda) (facts))"):
    """Compares the outcome of each command, and the state after it.

    The order is CLIPS's hash tables' own for a rule that is added over existing facts and shares
    a join. From there to the next reset, agendas are compared as multisets, and no rule fires.
    """
    real, ours = Real(), Ours()
    ordered, compared = True, 0
    for command in commands:
        if command.startswith("(run") and not ordered:
            continue
        want, got = real(command), ours(command)
        compared += 1
        if command == "(reset)":
            ordered = True
        elif (rule := re.match(r"\(defrule (\S+)", command)) and not got.error:
            items = ours.engine.memory.count() + ours.engine.count_instances()
            ordered &= not (items and _shares_join(ours.engine, rule[1]))
        if want == got:
            want, got = real(state), ours(state)
        if want.error != got.error or (
            want.output != got.output
            if ordered
            else sorted(want.output.splitlines()) != sorted(got.output.splitlines())
        ):
            return Comparison(compared, described(command, want, got))
    return Comparison(compared)
