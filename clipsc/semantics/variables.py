"""Checks a rule's variables, branch by branch: that each is bound, and can have some value."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from operator import or_

from clipsc_runtime.language.constraints import UNCONSTRAINED, Constraint
from clipsc_runtime.language.dialects import MODERN
from clipsc_runtime.language.values import (
    FACT_ADDRESS,
    INSTANCE_ADDRESS,
    INTEGER,
    MULTIFIELD,
    SINGLE,
    SYMBOL,
    describe_types,
    quote,
)
from clipsc_runtime.network.declarations import POSITIVE

from ..syntax.records import record, replace
from ..syntax.source import CompileError, Diagnostic, Span, error
from . import tree
from .branches import Branch
from .context import Context
from .domains import EVERYTHING, Domain
from .object_patterns import can_hold
from .patterns import CLASS, NAME, CheckedTerm, ObjectPattern, Pattern, PatternField, SlotPattern
from .scopes import Scope
from .types import declared_types


@record
class Binding:
    """`types` is certain at run time; `domain` holds if the facts keep their constraints.

    `pattern` is there for an address. `span` is where the domain was last narrowed.
    """

    types: int
    domain: Domain
    span: Span
    pattern: Pattern | ObjectPattern | None = None
    matched: Domain = EVERYTHING  # at its last field, which is all that CLIPS knows in the actions
    maybe_single: bool = False  # though it is written with `$?`

    def note(self, var: tree.Var) -> str:
        return f"`?{var.name}` is {self.domain}, from {self.span.place}"


Bindings = dict[tree.Var, Binding]


@record
class VariableArgument:
    """A variable as an argument of a built-in function."""

    variable: tree.Local
    function: str
    position: int
    types: int
    only_modern: bool = False  # whether 6.3 leaves the check to the run

    @property
    def demand(self) -> str:
        return f"argument {self.position} of `{self.function}` must be {describe_types(self.types)}"

    def refusal(self, code: str, objection: str, *notes: str) -> CompileError:
        message, span = f"{self.demand}, {objection}", self.variable.span
        return CompileError(Diagnostic("error", code, message, span, notes, None, self.only_modern))


def _variable_arguments(context: Context, parts: Iterable[tree.Node]) -> Iterator[VariableArgument]:
    """The local variables that are arguments of built-in calls among these nodes."""
    is_modern = context.catalog.dialect is MODERN
    for call in parts:
        if isinstance(call, tree.BuiltinCall):
            for at, argument in enumerate(call.arguments):
                if isinstance(argument, tree.Local):
                    yield VariableArgument(
                        argument, call.builtin.name, at + 1, call.builtin.accepts(at)
                    )
        elif isinstance(call, tree.Expand) and isinstance(call.multifield, tree.Local):
            yield VariableArgument(call.multifield, "expand$", 1, MULTIFIELD)
        elif isinstance(call, tree.Change) and isinstance(call.fact, tree.Local) and is_modern:
            yield VariableArgument(call.fact, call.name, 1, FACT_ADDRESS | INTEGER, True)


class Analysis:
    """Goes through a branch's conditions in order, and notes their errors in the context."""

    def __init__(self, context: Context, scope: Scope, outer: Bindings | None = None) -> None:
        self.context = context
        self.scope = scope
        self.strict = context.catalog.checks_statically
        self.bound: Bindings = dict(outer or {})
        self.narrowed: dict[Span, ObjectPattern] = {}  # the patterns that lost some classes

    def branch(self, branch: Branch) -> Bindings:
        """The variables that a branch binds for the rule's actions."""
        for condition in branch:
            positive = condition.kind == POSITIVE
            inner = self if positive else Analysis(self.context, self.scope, self.bound)
            if condition.pattern is not None:
                inner._pattern(condition.pattern)
            if condition.group:
                inner.branch(condition.group)
            self.narrowed |= inner.narrowed
            (inner if condition.pattern else self)._tests(condition.tests)
            for var in () if positive else inner.bound.keys() - self.bound.keys():
                self.scope.reasons[var.name] = (
                    f"`?{var.name}` is bound at {inner.bound[var].span.place}, but only inside "
                    "that `not`, `exists` or `forall`"
                )
            self._tests(condition.after + condition.ignored)
        return self.bound

    def _pattern(self, pattern: Pattern | ObjectPattern) -> None:
        if address := pattern.address:
            if earlier := self.bound.get(address.var):
                code, what = ("ANALYSIS1", "pattern") if earlier.pattern else ("ANALYSIS2", "field")
                message = f"`?{address.var.name}` is already bound to another {what}"
                note = f"it is bound at {earlier.span.place}"
                self.context.note(error(code, message, address.span, note))
                self._forget(address)
            else:
                domain = Domain.of_types(FACT_ADDRESS | INSTANCE_ADDRESS)
                types = FACT_ADDRESS if isinstance(pattern, Pattern) else INSTANCE_ADDRESS
                binding = Binding(types, domain, address.span, pattern, domain)
                self.bound[address.var] = binding
        errors = len(self.context.errors)
        domains = [self._slot(slot) for slot in pattern.slots]
        if (
            isinstance(pattern, ObjectPattern)
            and self.strict
            and errors == len(self.context.errors)
        ):
            self._drop_classes(pattern, domains)

    def _drop_classes(self, pattern: ObjectPattern, domains: list[list[Domain]]) -> None:
        """Leave out the classes whose own constraints rule out what the fields must be."""
        classes = list(pattern.classes)
        for slot, fields in zip(pattern.slots, domains, strict=True):
            if slot.position == CLASS and fields[0].restricted & SYMBOL:
                classes = [cls for cls in classes if cls.name in fields[0].allowed]
            elif slot.position not in (CLASS, NAME) and len(slot.variants) > 1:
                name = str(slot.position)
                classes = [cls for cls in classes if can_hold(cls.slots[name].slot, slot, fields)]
        if not classes:
            message = "no class has slots that can hold all that this pattern asks for"
            self.context.note(error("OBJRTBLD3", message, pattern.span), late=True)
        elif len(classes) < len(pattern.classes):
            self.narrowed[pattern.span] = replace(pattern, classes=tuple(classes))

    def _slot(self, slot: SlotPattern) -> list[Domain]:
        """What each field may be."""
        constraint = slot.rules.constraint if self.strict else UNCONSTRAINED
        runs = slot.run_count
        singles = len(slot.fields) - runs
        variants = slot.variants if self.strict else ()
        one = many = reduce(or_, map(Domain.of_slot, variants or [constraint]))
        if runs == 1:
            most = None if constraint.most is None else constraint.most - singles
            many = one.run(constraint.fewest - singles, most)
        elif runs:
            many = one.run(0)
        if slot.multifield and isinstance(slot.position, int):
            one = replace(one, sizes=SINGLE | MULTIFIELD)  # CLIPS is this lenient in a template
        domains = []
        for field in slot.fields:
            domains.append(many if field.multifield else one)
            try:
                domains[-1] = self._field(field, domains[-1], slot)
            except CompileError as problem:
                self.context.note(problem, late=True)
                if field.binds:
                    self._forget(field.binds)
        if slot.multifield and slot.fields and self.strict:
            with self.context.attempt(late=True):
                self._check_count(slot, constraint, singles, domains)
        return domains

    def _forget(self, variable: tree.Local) -> None:
        """After an error about a variable, let it be anything, so that no more errors follow."""
        self.bound[variable.var] = replace(
            self.bound[variable.var], domain=EVERYTHING, matched=EVERYTHING, pattern=None
        )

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

    def _field(self, field: PatternField, domain: Domain, slot: SlotPattern) -> Domain:
        """Check a field, bind its variable, and give what is left of the slot's domain."""

        def notes() -> list[str]:
            return slot.rules.origin() + ([earlier.note(binds.var)] if binds and earlier else [])

        declared, binds = domain, field.binds
        earlier = self.bound.get(binds.var) if binds else None
        size = MULTIFIELD if field.multifield else SINGLE
        terms = [term for terms in field.alternatives for term in terms]
        if binds:
            if earlier:
                self._check_size(binds, size)
                domain &= earlier.domain
                binding = replace(earlier, domain=domain, maybe_single=slot.maybe_single)
            else:
                binding = Binding(size, domain, field.span, None, EVERYTHING, slot.maybe_single)
            self.bound[binds.var] = binding
        problems: list[Diagnostic] = []
        for term in terms:
            try:
                self._check_term(term, size, domain, declared, slot, notes)
            except CompileError as problem:
                problems += problem.diagnostics
        if problems:
            raise CompileError(*problems)
        if field.alternatives:
            telling = binds is not None or isinstance(slot.position, str)
            left = (self._remaining(domain, terms, telling) for terms in field.alternatives)
            domain = reduce(or_, left)
        if domain.is_empty and self.strict:
            message = (
                f"no value of {slot.rules.subject} can satisfy this, so the rule can never match"
            )
            raise error("RULECSTR1", message, field.span, *notes())
        if binds:
            old = self.bound[binds.var]
            span = old.span if earlier and domain == earlier.domain else field.span
            self.bound[binds.var] = Binding(
                old.types, domain, span, old.pattern, domain, old.maybe_single
            )
        if not all(term.value.is_leaf for term in terms):
            self._learn([[term.value for term in terms] for terms in field.alternatives])
        return domain

    def _check_size(self, variable: tree.Local, size: int) -> None:
        binding, name = self.bound[variable.var], variable.var.name
        if (size == MULTIFIELD) != (binding.types == MULTIFIELD):
            message = f"`?{name}` and `$?{name}` are one variable, which cannot be both"
            raise error("ANALYSIS3", message, variable.span, f"it is bound at {binding.span.place}")

    def _check_term(
        self,
        term: CheckedTerm,
        size: int,
        domain: Domain,
        declared: Domain,
        slot: SlotPattern,
        notes: Callable[[], list[str]],
    ) -> None:
        value = term.value
        self._check_expression(value)
        if isinstance(value, tree.Local) and value.var in self.bound:
            self._check_size(value, size)
        elif isinstance(value, tree.Constant) and self.strict:
            rules = slot.rules
            if not domain.takes(value):
                constant = value.value
                if rules.constraint.objection(constant) and not declared.admits(constant):
                    raise rules.refusal(value)
                message = f"this field must be {domain}, but this is {quote(constant)}"
                raise error("CSTRNCHK1", message, value.span, *notes())
            if rules.constraint.classes and rules.objection(value.value):
                raise rules.refusal(value)

    def _remaining(self, domain: Domain, terms: Sequence[CheckedTerm], telling: bool) -> Domain:
        """What is left of a field's domain under terms that must all hold.

        Unless it is `telling`, all that matters is whether anything is left.
        """
        is_one_blank = len(terms) == 1 and type(terms[0].value) is tree.Hole
        if is_one_blank and not (telling or terms[0].negated):
            return domain
        excluded: list[tree.Constant] = []
        for term in terms:
            node = term.value
            if term.negated:
                if isinstance(node, tree.Constant):
                    excluded.append(node)
            elif isinstance(node, tree.Constant):
                domain &= Domain.of_constant(node.value)
            elif isinstance(node, tree.Local) and node.var in self.bound:
                domain &= self.bound[node.var].domain
            elif term.operator == "=":
                domain &= Domain.of_types(declared_types(node))
        return domain.without([one.value for one in excluded if domain.allowed])

    def _tests(self, tests: tree.Body) -> None:
        for test in tests:
            self._check_expression(test)
        if tests:
            self._learn([tests])

    def _check_expression(self, expression: tree.Node) -> None:
        if isinstance(expression, tree.Constant):
            return
        parts = list(tree.walk(expression))
        own = {getattr(part.target, "var", None) for part in parts if isinstance(part, tree.Bind)}
        for part in parts:
            if isinstance(part, tree.Local) and not (
                part.var in self.bound or part.var in own or part.var.owner
            ):
                self._note_unbound(part)
        for use in _variable_arguments(self.context, parts) if self.strict else ():
            var = use.variable.var
            if var in self.bound and (self.bound[var].domain & Domain.of_types(use.types)).is_empty:
                note = self.bound[var].note(var)
                self.context.note(use.refusal("RULECSTR2", f"which `?{var.name}` cannot be", note))
                self._forget(use.variable)

    def _note_unbound(self, variable: tree.Local) -> None:
        name = variable.var.name
        if name not in self.scope.excused:
            self.scope.excused.add(name)
            message = f"variable `?{name}` is used before a pattern binds it"
            known = self.bound if self.context.gives_hints else ()
            notes = self.scope.hints(name, (var.name for var in known))
            self.context.note(error("ANALYSIS4", message, variable.span, *notes))

    def _learn(self, alternatives: Iterable[Iterable[tree.Node]]) -> None:
        """A variable that every alternative passes to a function has a type that it takes."""
        demands: list[dict[tree.Var, tuple[Domain, Span]]] = []
        for expressions in alternatives:
            demands.append({})
            for use in _variable_arguments(self.context, tree.walk(*expressions)):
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


def check_actions(context: Context, body: tree.Body, bound: Bindings) -> None:
    """Refuse an argument that a variable cannot be, whatever the conditions or a `bind` give it."""
    possible: dict[tree.Var, Domain] = {var: binding.matched for var, binding in bound.items()}
    parts = list(tree.walk(*body))
    for part in parts:
        if isinstance(part, tree.Bind) and isinstance(part.target, tree.Local):
            types = declared_types(part.values[0]) if len(part.values) == 1 else None
            domain = EVERYTHING if types is None else Domain.of_types(types)
            possible[part.target.var] = domain | possible.get(part.target.var, domain)
    for use in _variable_arguments(context, parts):
        var = use.variable.var
        domain = possible.get(var, EVERYTHING)
        if not domain.is_empty and (domain & Domain.of_types(use.types)).is_empty:
            notes = [f"that follows from {bound[var].span.place}"] if var in bound else []
            context.note(use.refusal("RULECSTR3", f"but `?{var.name}` is {domain}", *notes))
            possible[var] = EVERYTHING
