"""Random rules that search multifields, and share the nodes that cut them."""

import random

from generators import random_rules

DEFINITIONS = [
    "(deftemplate q (slot x) (multislot m) (multislot n))",
    "(defclass C (is-a USER) (slot x) (multislot m) (multislot n))",
    "(deffunction noted (?value) (println seen ?value) (neq ?value 2))",
]


class Generator:
    """Facts and instances with several fields, from few values."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.numeric = self.random.random() < 0.6
        self.values = ["1", "2", "3", "4"] if self.numeric else ["1", "a", "1.0", '"a"', "[a]"]
        self.kind = self.random.choice(["ordered", "template", "object"])
        self.count = 0

    def value(self):
        return self.random.choice(self.values)

    def field(self, bound):
        name = f"?v{len(bound)}"
        other = self.random.choice(bound or [self.value()])
        tests = ["", f"&~{other}", f"&:(neq {name} {other})", f"&:(numberp {name})"]
        if self.numeric:
            tests += [f"&:(< {name} {other})", f"&:(oddp (+ {name} {other}))"]
        if self.random.random() < 0.1:
            tests = [f"&:(noted {name})", f"&{self.value()}|{self.value()}"]
        if self.random.random() < 0.4:
            return self.random.choice([other, self.value()])
        bound.append(name)
        return name + self.random.choice(tests)

    def fields(self, bound):
        shapes = ["$.$", "$.$", "$..$", "$..$", "$.$.$", ".$.$"]
        if self.kind != "object":  # There CLIPS misreads the slots after these, or crashes.
            shapes += ["$.$.", "$$."]
        shape = self.random.choice(shapes)
        return " ".join("$?" if part == "$" else self.field(bound) for part in shape)

    def rule(self):
        bound = []
        before = ""
        if self.random.random() < 0.2:
            before, bound = "(wanted ?v0)", ["?v0"]
        if self.kind == "ordered":
            pattern = f"(a {self.fields(bound)})"
        else:
            names = self.random.choice(["m", "m", "xm", "mn"])
            slots = (
                f"({n} {self.field(bound) if n == 'x' else self.fields(bound)})" for n in names
            )
            pattern = f"({'q' if self.kind == 'template' else 'object (is-a C)'} {' '.join(slots)})"
        self.count += 1
        shown = " ".join(bound)
        return f"(defrule r{self.count} {before} {pattern} => (println r{self.count} {shown}))"

    def item(self):
        m, n = (" ".join(self.value() for _ in range(self.random.randint(0, 7))) for _ in "mn")
        slots = f"(x {self.value()}) (m {m}) (n {n})"
        if self.kind == "object":
            return f"(make-instance i{self.random.randint(1, 4)} of C {slots})"
        return f"(assert (a {m}))" if self.kind == "ordered" else f"(assert (q {slots}))"

    def step(self):
        kind = self.random.random()
        if kind < 0.6:
            return self.item()
        if kind < 0.7:
            return f"(assert (wanted {self.value()}))"
        if kind < 0.8:
            return self.rule()
        return f"(undefrule r{self.random.randint(1, self.count)})" if kind < 0.85 else "(run)"


def history(seed):
    """The commands of one random case."""
    generator = Generator(seed)
    rules = [generator.rule() for _ in range(generator.random.randint(1, 4))]
    return [*DEFINITIONS, *rules, "(reset)", *(generator.step() for _ in range(20))]


def compare(commands):
    return random_rules.compare(commands, "(agenda)")
