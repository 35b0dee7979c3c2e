"""The search for proofs. Each subgoal is solved once, in a table that feeds all who ask for it.

Work waits in a queue, so recursion takes no stack, and endless answers starve no others.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple, TypeAlias

from clipsc_runtime.constructs.definitions import Template
from clipsc_runtime.kernel import Fact
from clipsc_runtime.language.values import Values
from clipsc_runtime.network.declarations import EXISTS, NEGATED, POSITIVE
from clipsc_runtime.stack.deep_calls import recursive
from clipsc_runtime.stack.pulse import Pulse

from ..semantics.branches import Branch, Condition
from ..semantics.goals import one_line
from ..semantics.patterns import Pattern
from .clauses import Clause, RuleBase
from .formulas import Bindings, Formulas
from .patterns import Demand, demand_of, matches, meets
from .proofs import Proof

Premises: TypeAlias = tuple[Proof, ...]
Continuation: TypeAlias = Callable[[Bindings, Premises], None]
Row: TypeAlias = tuple[int, Values]  # a fact's index and values


def _text(template: Template, values: Values) -> str:
    fact = Fact()
    fact.template, fact.values = template, values
    return fact.text()


def _inside(condition: Condition) -> Branch:
    """What a `not` or an `exists` is about."""
    return condition.group or (replace(condition, kind=POSITIVE, after=()),)


@recursive
def _written(branch: Branch) -> list[str]:
    texts = []
    for condition in branch:
        if condition.kind in (NEGATED, EXISTS):
            inner = _written(_inside(condition))
            text = inner[0] if len(inner) == 1 else f"(and {' '.join(inner)})"
            texts.append(f"({'not' if condition.kind == NEGATED else 'exists'} {text})")
        else:
            if condition.pattern:
                texts.append(one_line(condition.pattern.span.text))
            texts += [f"(test {one_line(test.span.text)})" for test in condition.tests]
    return texts


class Known:
    """The facts of some templates, as they are when a search begins."""

    def __init__(self, templates: set[Template]) -> None:
        self.rows = {
            template: [(fact.index, fact.values) for fact in template.facts]
            for template in templates
        }
        self._indexes: dict[tuple[Template, tuple[int, ...]], dict[Demand, list[Row]]] = {}

    def meeting(self, template: Template, demand: Demand) -> list[Row]:
        positions = tuple(position for position, _ in demand)
        if (template, positions) not in self._indexes:
            index = self._indexes[template, positions] = {}
            for row in self.rows[template]:
                if not positions or positions[-1] < len(row[1]):
                    index.setdefault(tuple((at, row[1][at]) for at in positions), []).append(row)
        return self._indexes[template, positions].get(demand, [])


class _Table(NamedTuple):
    answers: dict[Values, Proof]
    consumers: list[Callable[[Values, Proof], None]]


class _Attempt(NamedTuple):
    """A way through some conditions. `hints` narrow its subgoals; `then` takes its results."""

    branch: Branch
    formulas: Formulas
    hints: Bindings
    then: Continuation


class Solver:
    """Proves conditions from the known facts and the clauses. Its tables outlast a call."""

    def __init__(self, rules: RuleBase, known: Known, pulse: Pulse) -> None:
        self._pulse = pulse
        self._rules = rules
        self._known = known
        self._tables: dict[tuple[Template, Demand], _Table] = {}
        self._queue: deque[Callable[[], None]] = deque()

    @cached_property
    def _below(self) -> Solver:
        """The solver for what is under a `not`, which must finish before this one goes on."""
        return Solver(self._rules, self._known, self._pulse)

    def solve(
        self, branch: Branch, formulas: Formulas, bindings: Bindings
    ) -> Iterator[tuple[Bindings, Premises]]:
        """The ways to satisfy some conditions, with no more work than each takes."""
        found: deque[tuple[Bindings, Premises]] = deque()
        attempt = _Attempt(branch, formulas, {}, lambda *result: found.append(result))
        self._advance(attempt, 0, bindings, ())
        while found or self._queue:
            if found:
                yield found.popleft()
            else:
                self._queue.popleft()()

    @recursive
    def _advance(self, attempt: _Attempt, at: int, bindings: Bindings, premises: Premises) -> None:
        if self._pulse.due:
            self._pulse.check()
        if at == len(attempt.branch):
            attempt.then(bindings, premises)
            return
        condition, formulas = attempt.branch[at], attempt.formulas

        def go_on(bound: Bindings, more: Premises) -> None:
            if formulas.hold(condition.after, bound):
                self._advance(attempt, at + 1, bound, premises + more)

        if condition.kind == NEGATED:
            if next(self._below.solve(_inside(condition), formulas, bindings), None) is None:
                go_on(bindings, (Proof(_written((condition,))[0], None, (), "holds"),))
        elif condition.kind == EXISTS:
            witnesses: list[Premises] = []

            def witness(_: Bindings, more: Premises) -> None:
                if not witnesses:
                    witnesses.append(more)
                    go_on(bindings, more)

            self._advance(_Attempt(_inside(condition), formulas, {}, witness), 0, bindings, ())
        elif isinstance(pattern := condition.pattern, Pattern):

            def consume(values: Values, proof: Proof) -> None:
                for bound in matches(pattern.slots, values, bindings, formulas):
                    if formulas.hold(condition.tests, bound):
                        go_on(bound, (proof,))

            table = self._table(pattern.template, demand_of(pattern, attempt.hints | bindings))
            table.consumers.append(consume)
            self._queue.extend(partial(consume, *answer) for answer in table.answers.items())
        elif formulas.hold(condition.tests, bindings):
            go_on(bindings, ())

    def _table(self, template: Template, demand: Demand) -> _Table:
        if (template, demand) not in self._tables:
            table = self._tables[template, demand] = _Table({}, [])
            for index, values in self._known.meeting(template, demand):
                proof = Proof(_text(template, values), None, (), f"is fact f-{index}")
                table.answers.setdefault(values, proof)
            for clause in self._rules.clauses.get(template, ()):
                if (hints := clause.hints(demand)) is not None:
                    conclude = partial(self._conclude, table, demand, clause)
                    attempt = _Attempt(clause.branch, clause.formulas, hints, conclude)
                    self._queue.append(partial(self._advance, attempt, 0, {}, ()))
        return self._tables[template, demand]

    def _conclude(
        self, table: _Table, demand: Demand, clause: Clause, bindings: Bindings, premises: Premises
    ) -> None:
        values = clause.conclusion(bindings)
        if values not in table.answers and meets(values, demand):
            proof = Proof(_text(clause.template, values), clause.rule, premises)
            table.answers[values] = proof
            self._queue.extend(partial(consume, values, proof) for consume in table.consumers)
