"""Rules read backward: a clause for each fact that a branch asserts, or the reason for none."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple, cast

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import DYNAMIC, Rule, Template
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.state import not_state
from clipsc_runtime.language.values import MULTIFIELD, Multifield, Values
from clipsc_runtime.network.declarations import NEGATED

from ..semantics import tree
from ..semantics.branches import Branch, conditions_of, object_patterns_of, patterns_of
from ..semantics.definitions import RuleDefinition
from ..semantics.facts import known_template
from ..semantics.patterns import Pattern
from .effects import Effects
from .formulas import Bindings, Formulas, variables_in
from .patterns import Demand, demand_of


@dataclass(frozen=True, slots=True, eq=False)
class Clause:
    """A branch of a rule, seen as a way to prove one fact that the rule asserts.

    `slots` compute the fact. `plain` has the positions that are a constant or a variable.
    """

    rule: str
    template: Template
    branch: Branch
    slots: tree.Body
    plain: dict[int, tree.Constant | tree.Local]
    formulas: Formulas

    def hints(self, demand: Demand) -> Bindings | None:
        """What its variables must be for its fact to meet a demand, or None if it cannot."""
        hints: Bindings = {}
        for position, value in demand:
            match self.plain.get(position):
                case tree.Constant(value=given) if given != value:
                    return None
                case tree.Local(var=var) if hints.setdefault(var, value) != value:
                    return None
        return hints

    def conclusion(self, bindings: Bindings) -> Values:
        values = [self.formulas.value(node, bindings) for node in self.slots]
        if self.template.implied:
            return tuple(cast("Multifield", values[0]))
        return tuple(
            value if slot.multifield else self.template.single(position, value)
            for position, (slot, value) in enumerate(zip(self.template.slots, values, strict=True))
        )


class Refusal(NamedTuple):
    """Why a rule cannot prove the facts of a template. None stands for any template."""

    rule: str
    template: Template | None
    reason: str


def _tests(branch: Branch) -> Iterator[tree.Node]:
    for condition in conditions_of(branch):
        yield from (*condition.tests, *condition.after)
        for slot in condition.pattern.slots if condition.pattern else ():
            for field in slot.fields:
                yield from (term.value for terms in field.alternatives for term in terms)


def _negated(branch: Branch) -> Iterator[Pattern]:
    waiting = list(branch)
    for condition in waiting:
        if condition.kind == NEGATED:
            yield from patterns_of((condition,))
        else:
            waiting += condition.group


def objection(effects: Effects, branch: Branch, *computed: tree.Node) -> str | None:
    """Why a proof cannot go through these conditions, and then compute something."""
    if any(object_patterns_of(branch)):
        return "it matches objects"
    expressions = [*_tests(branch), *computed]
    used = variables_in(*expressions)
    for pattern in patterns_of(branch):
        if pattern.address and pattern.address.var in used:
            return f"it needs the address `?{pattern.address.var.name}`, which a proved fact lacks"
    return effects.objection(*expressions)


def _after_binds(node: tree.Node, earlier: tree.Body) -> tree.Node:
    """An expression, after those of the earlier actions that set its variables."""
    body = [node]
    for action in reversed(earlier):
        targets = (part.target for part in tree.walk(action) if isinstance(part, tree.Bind))
        if set(variables_in(*targets)) & set(variables_in(*body)):
            body.insert(0, action)
    return tree.Progn(node.span, tuple(body)) if len(body) > 1 else node


def _plain(fact: tree.NewFact) -> dict[int, tree.Constant | tree.Local]:
    def is_single(node: tree.Node) -> bool:
        if isinstance(node, tree.Local):
            return not (node.var.assigned or node.var.given & MULTIFIELD)
        return isinstance(node, tree.Constant)

    template = fact.template
    if template.implied:
        places = dict(enumerate(takewhile(is_single, fact.slots[0].values)))
    else:
        given = {template.positions[slot.name]: slot.values for slot in fact.slots}
        places = {at: one[0] for at, one in given.items() if not template.slots[at].multifield}
    return {
        at: node
        for at, node in places.items()
        if isinstance(node, tree.Constant | tree.Local) and is_single(node)
    }


def _edition(catalog: Catalog) -> tuple[int, list[Rule]]:
    """A definition moves the serial, but the removal of a rule does not."""
    return catalog.serial, list(catalog.every(Rule))


@not_state
class RuleBase:
    """The clauses of all of an environment's rules."""

    def __init__(self, env: Engine) -> None:
        self.env = env
        self._edition = _edition(env.catalog)
        self.effects = Effects(env.catalog)
        self.clauses: dict[Template, list[Clause]] = {}
        self.refusals: list[Refusal] = []
        for rule in env.catalog.every(Rule):
            name = rule.name if rule.module.name == "MAIN" else rule.full_name
            definition = self.effects.checked(rule)
            if isinstance(definition, RuleDefinition):
                self._read(name, definition)
            else:
                self.refusals.append(Refusal(name, None, "its source no longer compiles"))
        self._stratify()

    def is_current(self) -> bool:
        """Whether the constructs are still those that were read."""
        return self._edition == _edition(self.env.catalog)

    def _read(self, name: str, rule: RuleDefinition) -> None:
        for position, action in enumerate(rule.body):
            asserted = (
                action.values[-1] if isinstance(action, tree.Bind) and action.values else action
            )
            facts = asserted.facts if isinstance(asserted, tree.Assert) else ()
            for fact in facts:
                for branch in rule.branches:
                    self._add(name, branch, fact, rule.body[:position])
            for node in self.effects.reached(action):
                match node:
                    case tree.NewFact() if not any(node is fact for fact in facts):
                        reason = "its `assert` is inside another action or a function"
                        self.refusals.append(Refusal(name, node.template, reason))
                    case tree.Change():
                        reason = f"it makes its fact with `{node.name}`"
                        self.refusals.append(Refusal(name, known_template(node.fact), reason))
                    case tree.BuiltinCall() if node.builtin.name in ("assert-string", "str-assert"):
                        self.refusals.append(Refusal(name, None, "it makes its fact from text"))

    def _add(self, name: str, branch: Branch, fact: tree.NewFact, earlier: tree.Body) -> None:
        template, given = fact.template, {slot.name for slot in fact.slots}
        drawn = [
            s.name for s in template.slots if s.default_kind == DYNAMIC and s.name not in given
        ]
        slots: tree.Body = ()
        reason: str | None
        if drawn:
            reason = f"it leaves slot `{drawn[0]}` to a dynamic default"
        elif any(isinstance(node, tree.Return) for node in tree.walk(*earlier)):
            reason = "it may `return` before its `assert`"
        else:
            slots = tuple(_after_binds(node, earlier) for node in self._slots(fact))
            reason = objection(self.effects, branch, *slots)
        if reason:
            self.refusals.append(Refusal(name, template, reason))
        else:
            clause = Clause(name, template, branch, slots, _plain(fact), Formulas(self.env))
            self.clauses.setdefault(template, []).append(clause)

    def _slots(self, fact: tree.NewFact) -> Iterator[tree.Node]:
        """An expression for each slot, or one for all the fields of an ordered fact."""
        given, create = {slot.name: slot for slot in fact.slots}, self.env.builtins["create$"]
        if fact.template.implied:
            yield tree.BuiltinCall(fact.span, create, given[""].values)
        for slot in fact.template.slots:
            if slot.name not in given:
                yield tree.Constant(fact.span, slot.default_value())
            elif slot.multifield:
                yield tree.BuiltinCall(given[slot.name].span, create, given[slot.name].values)
            else:
                yield given[slot.name].values[0]

    def needed(self, patterns: Iterable[Pattern]) -> set[Clause]:
        """The clauses that a proof of some patterns may use."""
        waiting, found = list(patterns), set()
        for pattern in waiting:
            demand = demand_of(pattern, {})
            for clause in self.clauses.get(pattern.template, ()):
                if clause not in found and clause.hints(demand) is not None:
                    found.add(clause)
                    waiting += patterns_of(clause.branch)
        return found

    def _stratify(self) -> None:
        """Set aside the clauses that deny what they help to prove."""
        every = [clause for clauses in self.clauses.values() for clause in clauses]
        for clause in [one for one in every if one in self.needed(_negated(one.branch))]:
            self.clauses[clause.template].remove(clause)
            reason = "a `not` in it depends on what it asserts"
            self.refusals.append(Refusal(clause.rule, clause.template, reason))
