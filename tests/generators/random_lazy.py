"""Random programs that a control fact steers, run unwatched and stopped at random points."""

from generators import random_rules
from generators.random_rules import TEMPLATES, Generator, compare

__all__ = ["compare", "history"]


class Steered(Generator):
    def __init__(self, seed):
        super().__init__(seed)
        self.plainness = self.random.choice([0.7, 0.95])
        self.stages = self.random.randint(1, 3)

    def stage(self):
        return self.random.randint(1, self.stages)

    def action(self, singles):
        kinds = {
            f"(assert {self.fact(singles)})": 12,
            "(retract ?f)": 4,
            f"(println (+ 1 {self.random.choice([*singles, '1'])}))": 1,
            "(agenda)": 0.3,
            "(halt)": 0.3,
        }
        return self.random.choices(list(kinds), list(kinds.values()))[0]

    def steered_rule(self, stage):
        bound = []
        conditions = [f"?f <- {self.pattern(bound)}"]
        for _ in range(self.random.randint(1, 2)):
            word = self.random.choice(["", "", "", "not", "exists"])
            conditions.append(f"({word} {self.pattern(bound[:])})" if word else self.pattern(bound))
        singles = [name for name in bound if name[0] == "?"]
        actions = [self.action(singles) for _ in range(self.random.randint(0, 3))]
        moves = [
            f"(modify ?g (stage {self.stage()}) (turn (+ ?t 1)))",
            f"(modify ?g (stage {self.stage()}))",
            f"(retract ?g) (assert (gate (stage {self.stage()}) (turn (+ ?t 1))))",
        ]
        position = len(actions) if self.chance(0.8) else self.random.randint(0, len(actions))
        actions.insert(position, self.random.choices(moves, [5, 1, 3])[0])
        shown = " ".join(name.lstrip("$") for name in dict.fromkeys(bound))
        self.count += 1
        head = f"(defrule s{self.count} ?g <- (gate (stage {stage}) (turn ?t))"
        return " ".join(
            [head, *conditions, f"=> (println s{self.count} ?f {shown})", *actions, ")"]
        )

    def step(self):
        kind = self.random.random()
        if kind < 0.55:
            return f"(run {self.random.randint(2, 12)})"
        if kind < 0.7:
            return f"(assert {self.fact()})"
        if kind < 0.8:
            return f"(retract {self.random.randint(1, 30)})"
        if kind < 0.95:
            return f"(assert (gate (stage {self.stage()}) (turn {self.random.randint(0, 99)})))"
        return f"(set-strategy {self.random.choice(['depth', *random_rules.STRATEGIES[:3]])})"


def history(seed):
    """The commands of one random case."""
    generator = Steered(seed)
    rules = [generator.steered_rule(stage + 1) for stage in range(generator.stages)]
    rules += [generator.rule() for _ in range(generator.random.randint(0, 2))]
    rules += [generator.steered_rule(generator.stage())] * generator.chance(0.3)
    generator.random.shuffle(rules)
    facts = f"(assert {' '.join(generator.fact() for _ in range(16))} (gate (stage 1) (turn 0)))"
    gate = "(deftemplate gate (slot stage) (slot turn))"
    return [*TEMPLATES, gate, *rules, "(reset)", facts, *(generator.step() for _ in range(14))]
