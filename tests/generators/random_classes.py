"""Random class hierarchies with random facets, and all that CLIPS can say about each class."""

from oracle.comparisons import Comparison, described
from oracle.engines import Ours, Real

from generators.random_constraints import Generator

FACETS = {
    "access": ["read-write", "read-only", "initialize-only"],
    "storage": ["local", "shared"],
    "propagation": ["inherit", "no-inherit"],
    "pattern-match": ["reactive", "non-reactive"],
    "visibility": ["private", "public"],
    "create-accessor": ["read", "write", "read-write", "?NONE"],
    "override-message": ["store", "?DEFAULT"],
}
SLOT_QUESTIONS = ["facets", "types", "allowed-values", "range", "cardinality", "sources"]


class Hierarchy(Generator):
    def slot(self, name):
        multifield = name == "m"
        facets = [
            f"({facet} {self.choice(FACETS[facet])})"
            for facet in self.random.sample(list(FACETS), self.choice([0, 0, 1, 2]))
        ]
        attributes = (self.attribute(multifield) for _ in range(self.choice([0, 1, 1, 2])))
        facets += {attribute[:5]: attribute for attribute in attributes}.values()
        facets += ["(source composite)"] * self.choice([0, 1, 1])
        keyword = "multislot" if multifield and self.random.random() < 0.8 else "slot"
        return f"({keyword} {name} {' '.join(facets)})"

    def defclass(self, name, known, with_slots):
        above = self.some(known, 3) if known and self.random.random() < 0.85 else "USER"
        members = [self.slot(slot) for slot in self.random.sample("xym", self.choice([0, 1, 1, 2]))]
        if self.random.random() < 0.2:
            members.append(f"(role {self.choice(['abstract', 'concrete'])})")
        if self.random.random() < 0.2:
            members.append(f"(pattern-match {self.choice(FACETS['pattern-match'])})")
        return f"(defclass {name} (is-a {above}) {' '.join(members) * with_slots})"


def history(seed):
    """Even seeds make large bare hierarchies, and odd ones small hierarchies with slots."""
    generator, with_slots = Hierarchy(seed), seed % 2
    names = [f"C{number}" for number in range(6 if with_slots else 14)]
    commands = ["(set-class-defaults-mode conservation)"] * (seed % 7 == 0)
    for position, name in enumerate(names):
        # A refused class leaves the earlier try in place.
        commands.append(f"(defclass {name} (is-a USER))")
        commands += [generator.defclass(name, names[:position], with_slots) for _ in range(3)]
    for name in names:
        commands += [f"(class-superclasses {name} inherit)", f"(class-subclasses {name} inherit)"]
        if with_slots:
            commands += [f"(class-slots {name} inherit)", f"(class-abstractp {name})"]
            commands.append(f"(class-reactivep {name})")
            commands += [f"(slot-{ask} {name} {slot})" for slot in "xym" for ask in SLOT_QUESTIONS]
    commands.append(generator.defclass(generator.choice(names), names, with_slots))
    return [*commands, f"(undefclass {generator.choice(names)})", "(get-defclass-list)"]


def compare(commands):
    """Compares the outcome of each command. CLIPS's error need only be among clipsc's."""
    real, ours = Real(), Ours()
    compared = 0
    for command in commands:
        want, got = real(command), ours(command)
        compared += 1
        if want != got and not (want.error in ours.codes and command.startswith("(defclass")):
            return Comparison(compared, described(command, want, got))
    return Comparison(compared)
