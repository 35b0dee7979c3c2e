"""Checks a rule's variables, branch by branch: that each is bound, and can have some value."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

from clipsc_runtime.constraints import UNCONSTRAINED, Constraint
from clipsc_runtime.network.joins import POSITIVE
from clipsc_runtime.values import (
    FACT_ADDRESS,
    INSTANCE_ADDRESS,
    MULTIFIELD,
    SINGLE,
    describe_types,
    quote,
)

from ..syntax.source import Span, error
from . import tree
from .branches import Branch
from .conditions import Field, Pattern, SlotPattern, Term
from .domains import EVERYTHING, Domain
from .types import declared_types


@dataclass(frozen=True, slots=True)
class Binding:
    """`types` is certain at run time; `domain` holds if the facts keep their constraints.

    `pattern` is there for a fact's address. `span` is where the domain was last narrowed.
    """

    types: int
    domain: Domain
    span: Span
    pattern: Pattern | None = None
    matched: Domain = EVERYTHING  # at its last field, which is all that CLIPS knows in the actions

    def note(self, var: tree.Var) -> str:
        return f"`?{var.name}` is {self.domain}, from {self.span.place}"


Bindings = dict[tree.Var, Binding]


@dataclass(frozen=True, slots=True)
class Use:
    """A variable as an argument of a built-in function."""

    variable: tree.Local
    function: str
    position: int
    types: int

    @property
    def demand(self) -> str:
        return f"argument {self.position} of `{self.function}` must be {describe_types(self.types)}"


def uses(*expressions: tree.Node) -> Iterator[Use]:
    for call in tree.walk(*expressions):
        if isinstance(call, tree.BuiltinCall):
            for at, argument in enumerate(call.arguments):
                if isinstance(argument, tree.Local):
                    yield Use(argument, call.builtin.name, at + 1, call.builtin.accepts(at))


class Analysis:
    """Goes through a branch's conditions in order. `strict` turns on the checks of constraints."""

    def __init__(self, strict: bool, outer: Bindings | None = None) -> None:
        self.strict = strict
        self.bound: Bindings = dict(outer or {})

    def branch(self, branch: Branch) -> Bindings:
        """The variables that a branch binds for the rule's actions."""
        for condition in branch:
            inner = self if condition.kind == POSITIVE else Analysis(self.strict, self.bound)
            if condition.pattern is not None:
                inner._pattern(condition.pattern)
            inner.branch(condition.group)
            (inner if condition.pattern else self)._tests(condition.tests)
            self._tests(condition.after + condition.ignored)
        return self.bound

    def _pattern(self, pattern: Pattern) -> None:
        if address := pattern.address:
            if earlier := self.bound.get(address.var):
                code, what = ("ANALYSIS1", "fact") if earlier.pattern else ("ANALYSIS2", "field")
                message = f"`?{address.var.name}` is already bound to another {what}"
                raise error(code, message, address.span, f"it is bound at {earlier.span.place}")
            domain = Domain.of_types(FACT_ADDRESS | INSTANCE_ADDRESS)
            self.bound[address.var] = Binding(FACT_ADDRESS, domain, address.span, pattern, domain)
        for slot in pattern.slots:
            self._slot(slot)

    def _slot(self, slot: SlotPattern) -> None:
        constraint = slot.rules.constraint if self.strict else UNCONSTRAINED
        singles = sum(not field.multifield for field in slot.fields)
        one = Domain.of_slot(constraint)
        if len(slot.fields) - singles == 1:
            most = None if constraint.most is None else constraint.most - singles
            many = one.run(constraint.fewest - singles, most)
        else:
            many = one.run(0)
        if slot.multifield and slot.position is not None:
            one = replace(one, sizes=SINGLE | MULTIFIELD)  # CLIPS is this lenient in a multislot
        domains = [
            self._field(field, many if field.multifield else one, slot) for field in slot.fields
        ]
        if slot.multifield and slot.fields and self.strict:
            self._check_count(slot, constraint, singles, domains)

    def _check_count(
        self, slot: SlotPattern, constraint: Constraint, singles: int, domains: Iterable[Domain]
    ) -> None:
        runs = [
            one.counts for field, one in zip(slot.fields, domains, strict=True) if field.multifield
        ]
        fewest = singles + sum(min(low for low, _ in counts) for counts in runs)
        most = singles + sum(max(high for _, high in counts) for counts in runs)
        if wanted := constraint.count_objection(
            int(fewest), None if most == math.inf else int(most)
        ):
            message = f"{slot.rules.subject} takes {wanted}, so this can never match"
            raise error("CSTRNCHK1", message, slot.span, *slot.rules.origin("cardinality"))

    def _field(self, field: Field, domain: Domain, slot: SlotPattern) -> Domain:
        declared, notes = domain, list(slot.rules.origin())
        size = MULTIFIELD if field.multifield else SINGLE
        terms = [term for terms in field.alternatives for term in terms]
        if binds := field.binds:
            if earlier := self.bound.get(binds.var):
                self._check_size(binds, size)
                domain &= earlier.domain
                notes.append(earlier.note(binds.var))
            self.bound[binds.var] = replace(
                earlier or Binding(size, domain, field.span), domain=domain
            )
        for term in terms:
            self._check_term(term, size, domain, declared, slot, notes)
        if field.alternatives:
            domain = reduce(or_, (self._narrowed(domain, terms) for terms in field.alternatives))
        if domain.is_empty and self.strict:
            message = (
                f"no value of {slot.rules.subject} can satisfy this, so the rule can never match"
            )
            raise error("RULECSTR1", message, field.span, *notes)
        if binds:
            old = self.bound[binds.var]
            span = old.span if earlier and domain == earlier.domain else field.span
            self.bound[binds.var] = replace(old, domain=domain, span=span, matched=domain)
        self._learn([[term.value for term in terms] for terms in field.alternatives])
        return domain

    def _check_size(self, variable: tree.Local, size: int) -> None:
        binding, name = self.bound[variable.var], variable.var.name
        if (size == MULTIFIELD) != (binding.types == MULTIFIELD):
            message = f"`?{name}` and `$?{name}` are one variable, which cannot be both"
            raise error("ANALYSIS3", message, variable.span, f"it is bound at {binding.span.place}")

    def _check_term(
        self,
        term: Term,
        size: int,
        domain: Domain,
        declared: Domain,
        slot: SlotPattern,
        notes: list[str],
    ) -> None:
        value = term.value
        self._check_expression(value)
        if isinstance(value, tree.Local):
            self._check_size(value, size)
        elif isinstance(value, tree.Constant) and self.strict and not domain.admits(value.value):
            if not declared.admits(value.value):
                raise slot.rules.refusal(value)
            message = f"this field must be {domain}, but this is {quote(value.value)}"
            raise error("CSTRNCHK1", message, value.span, *notes)

    def _narrowed(self, domain: Domain, terms: Iterable[Term]) -> Domain:
        """What is left of a field's domain under terms that must all hold."""
        excluded = []
        for term in terms:
            match term.value, term.negated:
                case tree.Constant(value=value), True:
                    excluded.append(value)
                case tree.Constant(value=value), False:
                    domain &= Domain.of_constant(value)
                case tree.Local(var=var), False:
                    domain &= self.bound[var].domain
                case call, False if term.operator == "=":
                    domain &= Domain.of_types(declared_types(call))
        return domain.without(excluded)

    def _tests(self, tests: tree.Body) -> None:
        for test in tests:
            self._check_expression(test)
        self._learn([tests])

    def _check_expression(self, expression: tree.Node) -> None:
        parts = list(tree.walk(expression))
        own = {getattr(part.target, "var", None) for part in parts if isinstance(part, tree.Bind)}
        for part in parts:
            if isinstance(part, tree.Local) and not (
                part.var in self.bound or part.var in own or part.var.owner
            ):
                raise unbound(part, self.bound)
        for use in uses(expression) if self.strict else ():
            var = use.variable.var
            if var in self.bound and (self.bound[var].domain & Domain.of_types(use.types)).is_empty:
                message = f"{use.demand}, which `?{var.name}` cannot be"
                raise error("RULECSTR2", message, use.variable.span, self.bound[var].note(var))

    def _learn(self, alternatives: Iterable[Iterable[tree.Node]]) -> None:
        """A variable that every alternative passes to a function has a type that it takes."""
        demands: list[dict[tree.Var, tuple[Domain, Span]]] = []
        for expressions in alternatives:
            demands.append({})
            for use in uses(*expressions):
                known = demands[-1].get(use.variable.var, (EVERYTHING,))[0]
                demands[-1][use.variable.var] = (
                    known & Domain.of_types(use.types),
                    use.variable.span,
                )
        for var, (_, span) in demands[0].items() if demands else ():
            if var in self.bound and all(var in demand for demand in demands):
                old = self.bound[var]
                domain = old.domain & reduce(or_, (demand[var][0] for demand in demands))
                if domain != old.domain:
                    self.bound[var] = replace(old, domain=domain, span=span)


def unbound(variable: tree.Local, bound: Bindings) -> Exception:
    message = f"variable `?{variable.var.name}` is used before a pattern binds it"
    return error("ANALYSIS4", message, variable.span)


def check_actions(body: tree.Body, bound: Bindings) -> None:
    """Refuse an argument that a variable cannot be, whatever the conditions or a `bind` give it."""
    possible: dict[tree.Var, Domain] = {var: binding.matched for var, binding in bound.items()}
    for part in tree.walk(*body):
        if isinstance(part, tree.Bind) and isinstance(part.target, tree.Local):
            types = declared_types(part.values[0]) if len(part.values) == 1 else None
            domain = EVERYTHING if types is None else Domain.of_types(types)
            possible[part.target.var] = domain | possible.get(part.target.var, domain)
    for use in uses(*body):
        var = use.variable.var
        domain = possible.get(var, EVERYTHING)
        if not domain.is_empty and (domain & Domain.of_types(use.types)).is_empty:
            message = f"{use.demand}, but `?{var.name}` is {domain}"
            notes = [f"that follows from {bound[var].span.place}"] if var in bound else []
            raise error("RULECSTR3", message, use.variable.span, *notes)
