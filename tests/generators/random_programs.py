"""Random whole programs in either dialect, and their comparison with real CLIPS.

Each runs in three ways: built whole, built construct by construct, and moved through saved states.
"""

import zlib

from oracle.comparisons import Comparison
from oracle.engines import Ours
from oracle.transcripts import compare_with, transcript

from clipsc.building.compilation import Compilation
from clipsc.syntax.source import Source
from clipsc_runtime.language.dialects import DIALECTS
from clipsc_runtime.state.copying import pack, unpack
from generators import random_objects
from generators.random_code import Coder
from generators.random_objects import CLASSES
from generators.random_rules import STRATEGIES, TEMPLATES

STATE = (
    "(progn (printout t (get-current-module) ?*count* ?*trail* crlf)"
    " (list-focus-stack) (agenda *) (facts *) (instances *))"
)
WATCHES = [
    "rules", "facts", "activations", "focus", "globals", "instances", "slots", "deffunctions",
    "generic-functions", "methods", "messages", "message-handlers",
]  # fmt: skip
RESTRICTIONS = [
    "INTEGER", "FLOAT", "NUMBER", "SYMBOL", "LEXEME", "STRING INTEGER", "PRIMITIVE", "OBJECT",
    "SYMBOL (neq ?current-argument a)", "INTEGER (> ?current-argument 1)",
    "(neq ?current-argument 1)",
]  # fmt: skip


class Generator(random_objects.Generator):
    def __init__(self, seed, dialect):
        super().__init__(seed)
        self.code = Coder(self.random, errs=dialect == "6.4" and self.chance(0.2))
        self.modules = ["MAIN", "ONE", "TWO"][: self.random.randint(1, 3)]
        self.object_share = self.random.choice([0, 0.1, 0.4])
        self.plainness = self.random.choice([0.6, 0.95])
        self.rules = []

    def pattern(self, bound):
        if self.chance(self.object_share):
            return super().pattern(bound)
        return super(random_objects.Generator, self).pattern(bound)

    def function(self, name):
        scope = {"?a": "value", "?b": "integer", "?rest": "list"}
        body = self.code.block(scope, 2, ["(return V)"])
        result = self.code.fill("V", scope)
        self.code.calls += [f"({name} V I)", f"({name} V I L V)"]
        return f"(deffunction {name} (?a ?b $?rest) {body} {result})"

    def methods(self, name):
        """The last one applies to anything, so the others may call the next."""
        found = [f"(defgeneric {name})"]
        for index in range(self.random.randint(1, 4)):
            names = ["?a", "?b"][: self.random.randint(1, 2)]
            names += ["$?rest"] * self.chance(0.3)
            parameters = " ".join(
                f"({one} {self.random.choice(RESTRICTIONS)})" if self.chance(0.8) else one
                for one in names
            )
            scope = {one.lstrip("$"): "list" if one[0] == "$" else "value" for one in names}
            result = self.random.choice(["V", "(call-next-method)", "(next-methodp)"])
            if len(names) == 2 and self.chance(0.2):
                result = "(override-next-method V V)"
            body = f"(printout t {name} {index} crlf) {self.code.block(scope, 1, ['(return V)'])}"
            found.append(
                f"(defmethod {name} ({parameters}) {body} {self.code.fill(result, scope)})"
            )
        self.code.calls += [f"({name} V)", f"({name} V V)"]
        return [*found, f"(defmethod {name} ($?all) (length$ ?all))"]

    def handlers(self):
        found = ["(defmessage-handler USER poke (?a) ?a)"]
        for _ in range(self.random.randint(0, 5)):
            owner = self.random.choice("ABCD")
            kind = self.random.choice(["primary", "before", "after", "around"])
            message, parameters = self.random.choice(
                [("poke", "?a")] * 3 + [("init", ""), ("delete", ""), ("put-x", "?a")]
            )
            if message != "poke" and kind == "primary":
                kind = "after" if message == "init" else "before"
            scope = {"?a": "value"} if parameters else {}
            body = [f"(printout t {owner} {kind} (instance-name ?self) crlf)"]
            if message == "poke":
                body += [
                    self.code.block(scope | {"?self:x": "value"} if owner == "A" else scope, 1)
                ]
                body += [f"(bind ?self:x {self.value()})"] * (owner == "A" and self.chance(0.4))
            body += ["(call-next-handler)"] * (kind in ("primary", "around"))
            found.append(
                f"(defmessage-handler {owner} {message} {kind} ({parameters}) {' '.join(body)})"
            )
        return found

    def salience(self):
        return self.random.choice(["-1", "1", "(- (mod ?*count* 3) 1)", "?*count*"])

    def rule(self, late=False):
        self.count += 1
        name, module = f"r{self.count}", self.random.choice(self.modules)
        marker = f"(begun ~{name})"
        if late and self.rules and self.chance(0.3):
            module, name = self.random.choice(self.rules).split("::")
        conditions, bound, addresses = [], [], {}
        if late:  # so that it shares no join, where CLIPS's order is that of a hash table
            conditions = [marker]
        elif self.earlier and self.chance(0.3):
            conditions, bound = map(list, self.random.choice(self.earlier))
        for position in range(self.random.randint(not conditions and self.chance(0.95), 2)):
            if self.chance(0.4):
                conditions.append(self.condition(bound, 1))
            else:
                pattern = self.pattern(bound)
                addresses[f"?f{position}"] = pattern[1]
                conditions.append(f"?f{position} <- {pattern}")
            if not addresses and not late:
                self.earlier.append((conditions[:], bound[:]))
        if module != "MAIN" and self.chance(0.3):
            conditions.append(self.random.choice(["(own (x ?w))", "(not (own (x 2)))"]))
        if self.chance(0.1):
            conditions.append(f"(test (neq (echo ?*count*) {self.random.randint(0, 3)}))")
        if conditions and self.chance(0.35):
            supporting = self.random.randint(1, len(conditions))
            conditions[:supporting] = [f"(logical {' '.join(conditions[:supporting])})"]
        properties = [f"(salience {self.salience()})"] * self.chance(0.4)
        properties += ["(auto-focus TRUE)"] * self.chance(0.2)
        declaration = f"(declare {' '.join(properties)})" * bool(properties)
        scope = {one.lstrip("$"): "list" if one[0] == "$" else "value" for one in bound}
        actions = self.code.block(
            scope, 1, ["(return)"], lambda scope: self.action(scope, addresses, late)
        )
        if module != "MAIN" and self.chance(0.3):
            actions += " (bind ?*own* (+ ?*own* 1)) (assert (own (x (mod ?*own* 3))))"
        self.rules.append(f"{module}::{name}")
        shown = f"(printout t {name} {' '.join(scope)} crlf)"
        return (
            f"(defrule {module}::{name} {declaration} {' '.join(conditions)} => {shown} {actions})"
        )

    def action(self, scope, addresses, late):
        singles = [name for name in ("?x", "?y", "?z") if name in scope]
        if addresses and self.chance(0.4):
            address = self.random.choice(list(addresses))
            relation = addresses[address]
            if relation == "o":
                use = self.random.choice([f"(send {address} poke 1)", f"(send {address} delete)"])
                return f"(if (instance-existp {address}) then {use})"
            uses = [f"(retract {address})"]
            if relation in "pq":
                change = f"{address} (x {self.random.choice([*self.values, *singles])})"
                uses += [f"(modify {change})", f"(modify {change})", f"(duplicate {change})"]
            return f"(if (fact-existp {address}) then {self.random.choice(uses)})"
        if self.chance(0.45):
            return f"(assert {self.fact(singles)})"
        if self.chance(0.1) and not late:
            return f'(build "{quoted(self.rule(late=True))}")'
        return self.random.choice([self.control, self.control, self.object_action, self.query])()

    def object_action(self):
        name = self.random.choice(self.names)
        message = f"(printout t (send [{name}] poke {self.value()}) crlf)"
        word, overrides = self.random.choice(["", "message-", "active-"]), self.overrides(name)
        twin = f"{name[0]}{self.random.randint(1, 3)}"
        uses = [message, message, f"({word}modify-instance [{name}] {overrides})"]
        uses += [f"(initialize-instance [{name}] {overrides})", f"(unmake-instance [{name}])"]
        uses += [f"({word}duplicate-instance [{name}] to [{twin}] {overrides})"] * (twin != name)
        use = f"(if (instance-existp [{name}]) then {self.random.choice(uses)})"
        return self.change() if self.chance(0.5) else use

    def query(self):
        loop = self.random.choice(["do-for-all-{}s", "do-for-{}", "delayed-do-for-all-{}s"])
        value = self.value()
        if self.chance(0.5):
            action = self.random.choice(["(retract ?it)", "(printout t ?it ?it:y crlf)"])
            return f"({loop.format('fact')} ((?it p)) (eq ?it:x {value}) {action})"
        action = self.random.choice(["(send ?it delete)", f"(send ?it put-x {value})"])
        return f"({loop.format('instance')} ((?it A C)) (neq ?it:x {value}) {action})"

    def control(self):
        rule = self.random.choice(self.rules or ["MAIN::r1"])
        known = f"(member$ {rule} (get-defrule-list *))"
        modules = " ".join(self.random.choices(self.modules, k=self.random.randint(1, 2)))
        mode = self.random.choice(["when-defined", "when-activated", "every-cycle"])
        return self.random.choice(
            [
                *[f"(focus {modules})"] * 5,
                "(pop-focus)",
                "(clear-focus-stack)",
                "(halt)",
                "(refresh-agenda *)",
                f"(set-strategy {self.random.choice(STRATEGIES)})",
                f"(set-salience-evaluation {mode})",
                f"(if {known} then (refresh {rule}))",
                *[f"(if {known} then (undefrule {rule}))"] * 3,
                f"(if {known} then (printout t (matches {rule} terse) crlf))",
                f"(set-fact-duplication {self.random.choice(['TRUE', 'FALSE'])})",
                f"(set-reset-globals {self.random.choice(['TRUE', 'FALSE'])})",
                "(printout t (mod (random) 100) crlf)" if self.chance(0.3) else "(get-focus)",
            ]
        )

    def step(self):
        kind = self.random.random()
        if kind < 0.3:
            return f"(assert {self.fact()})"
        if kind < 0.6:
            focus = f"(focus {self.random.choice(self.modules)})" * self.chance(0.5)
            return f"(progn {focus} (run {self.random.choice([1, 3, 5, 9])}))"
        if kind < 0.67:
            index = self.random.randint(1, 12)
            use = self.random.choice(["retract"] * 4 + ["dependencies", "dependents"])
            return f"(if (fact-existp {index}) then ({use} {index}))"
        if kind < 0.75:
            return self.object_action()
        if kind < 0.87:
            return self.control()
        if kind < 0.92:
            return self.code.fill("(printout t V crlf)", {}, 3)
        if kind < 0.93:
            return f"(deffunction MAIN::echo (?x) (+ ?x {self.random.randint(0, 1)}))"
        if kind < 0.96:
            return self.rule(late=True)
        return "(reset)" if kind < 0.98 else f"(watch {self.random.choice(WATCHES)})"

    def program(self):
        facts = " ".join(self.fact() for _ in range(self.random.randint(2, 6)))
        instances = [
            f"({name} of {name[0].upper()} {self.overrides(name)})"
            for name in self.random.sample(self.names, self.random.randint(0, 3))
        ]
        found = [
            "(defmodule MAIN (export ?ALL))",
            "(defglobal ?*count* = 1 ?*trail* = (create$))",
            "(deffunction echo (?x) ?x)",
            *TEMPLATES,
            *CLASSES,
            f"(deffacts first (begun now) (a 1) (b 1 1) (c) {facts})",
            *[self.function(f"fun{index}") for index in range(self.random.randint(0, 2))],
            *(self.methods("gen") if self.chance(0.6) else []),
            *self.handlers(),
            f"(definstances first {' '.join(instances)})",
        ]
        if len(found) % 2:  # so that MAIN's constructs are defined beside another module
            found[1:] = ["(defmodule ASIDE (import MAIN ?ALL))", *map(in_main, found[1:])]
        for module in self.modules[1:]:
            found += [
                f"(defmodule {module} (import MAIN ?ALL))",
                "(defglobal ?*own* = (+ ?*count* 1))",
                "(deftemplate own (slot x (default 1)) (slot stamp (default-dynamic ?*count*)))",
                *[f"(deffacts more {self.fact()} (own))"] * self.chance(0.5),
            ]
        return found + [self.rule() for _ in range(self.random.randint(3, 7))]


def in_main(construct):
    keyword, _, rest = construct.partition(" ")
    return f"{keyword} MAIN{' ' if keyword == '(defglobal' else '::'}{rest}"


def quoted(text):
    return text.replace("\\", "\\\\").replace('"', '\\"')


def history(seed, dialect="6.4"):
    """The constructs of one random program, and then the commands that run it."""
    generator = Generator(seed, dialect)
    program = generator.program()
    watches = generator.random.sample(WATCHES, generator.random.choice([0, 0, 1, 4]))
    settings = [f"(watch {item})" for item in watches] + [generator.control()]
    return [*program, "(seed 3)", *settings, "(reset)", *[generator.step() for _ in range(25)]]


def _built_whole(constructs, dialect):
    source = Source("program.clp", "\n".join(constructs))
    compilation = Compilation([source.name], DIALECTS[dialect], lambda _: source)
    assert not compilation.failed, "".join(map(str, compilation.diagnostics))
    return compilation.module().program()


def _restoring(ours, program):
    """Runs commands, and before some of them moves to a new engine by way of a saved state."""
    watches = []  # which are no part of a state

    def run(command):
        if zlib.crc32(command.encode()) % 6 == 0 and command != STATE:
            packed = pack(ours.engine, program)
            ours.engine = Ours(dialect=program.dialect.name).engine
            unpack(ours.engine, packed, program)
            for watch in watches:
                ours(watch)
        if command.startswith("(watch"):
            watches.append(command)
        return ours(command)

    return run


def compare(commands, dialect="6.4"):
    """Compares each of the three ways with real CLIPS, and counts the commands of them all."""
    count = next((at for at, one in enumerate(commands) if one[:4] != "(def"), len(commands))
    constructs = commands[:count]
    steps = [part for command in commands[count:] for part in (command, STATE)]
    wanted = transcript(constructs + steps, dialect)
    compared, found = compare_with(wanted, constructs + steps, Ours(dialect=dialect), dialect)
    if found:
        return Comparison(compared, f"construct by construct, {found}")
    if len(wanted) < count or any(outcome.error for outcome in wanted[:count]):
        return Comparison(compared)
    program = _built_whole(constructs, dialect)
    whole, moved = Ours(dialect=dialect), Ours(dialect=dialect)
    for way, ours, run in (
        ("whole", whole, whole),
        ("restored", moved, _restoring(moved, program)),
    ):
        program.load(ours.engine)
        more, found = compare_with(wanted[count:], steps, run, dialect)
        compared += more
        if found:
            return Comparison(compared, f"{way}, {found}")
    return Comparison(compared)
