"""What fact and object patterns share: which tests need only the entry, and which the join."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping

from clipsc_runtime.language.values import FACT_ADDRESS, INSTANCE_ADDRESS, MULTIFIELD, SINGLE

from ..semantics import tree
from ..semantics.patterns import CheckedTerm, ObjectPattern, Pattern, PatternField, SlotPattern
from ..syntax.records import replace
from ..syntax.source import Span
from .plan import AlphaStep, Location, Read, Same


class Variables(dict[tree.Var, Read]):
    """Where each variable was last bound.

    `for_tests` has its first place in that pattern, which CLIPS reads in a `test`. The two can hold
    different values, since a field with a constant is not compared with the others.
    """

    def __init__(self, outer: Variables | None = None) -> None:
        super().__init__(outer or ())
        self.for_tests: dict[tree.Var, Read] = dict(outer.for_tests if outer else ())


def substitute(node: tree.Node, variables: Mapping[tree.Var, Read]) -> tree.Node:
    """An expression that reads its pattern variables from where they were last bound."""

    def read(part: tree.Node) -> tree.Node | None:
        if isinstance(part, tree.Bind):
            return replace(part, values=tuple(substitute(one, variables) for one in part.values))
        return variables.get(part.var) if isinstance(part, tree.Local) else None

    return tree.rewrite(node, read)  # type: ignore[no-any-return]


def reads(*nodes: tree.Node) -> list[Read]:
    return [part for part in tree.walk(*nodes) if isinstance(part, Read)]


class PatternPlanner(ABC):
    """Works through a pattern's fields in order, and adds the variables that they bind."""

    def __init__(self, pattern: Pattern | ObjectPattern, depth: int, variables: Variables) -> None:
        self.depth = depth
        self.variables = variables
        self.steps: list[AlphaStep] = []
        self.key: list[Read] = []  # in the earlier patterns
        self.tests: list[tree.Node] = []  # for the join
        self.index: list[Read] = []  # in this pattern, one for each of `key`
        self.tested: Location | None = None  # the field that was planned last
        self.cuts = 0  # made by the steps so far
        self.has_cuts = any(slot.run_count > 1 for slot in pattern.slots)
        if pattern.address is not None:
            whole = Location(depth, address=True)
            var = pattern.address.var
            types = FACT_ADDRESS if isinstance(pattern, Pattern) else INSTANCE_ADDRESS
            read = Read(pattern.address.span, whole, var.name, types)
            variables[var] = variables.for_tests[var] = read
        for slot in pattern.slots:
            self.plan_slot(slot)
        self.finish(pattern.span)

    @abstractmethod
    def plan_slot(self, slot: SlotPattern) -> None:
        """Add the steps of one slot."""

    @abstractmethod
    def finish(self, span: Span) -> None:
        """Give the last step the index of the memory."""

    def last_node(self, slot: SlotPattern) -> int:
        """The position of a multislot's last field with a node. Ask before planning its fields."""
        backwards = range(len(slot.fields) - 1, 0, -1)
        return next((at for at in backwards if self._needs_node(slot, at)), 0)

    def _needs_node(self, slot: SlotPattern, at: int) -> bool:
        field = slot.fields[at]
        if field.multifield and slot.run_count > 1:
            return True
        if not field.binds and not field.alternatives:
            return False
        own = {var for var, read in self.variables.items() if read.location.join == self.depth}
        own |= {earlier.binds.var for earlier in slot.fields[:at] if earlier.binds}
        if field.binds is not None and field.binds.var in own:
            return True
        own |= {field.binds.var} if field.binds else set()
        local = [
            all(var in own or var not in self.variables for var in _variables(term))
            for terms in field.alternatives
            for term in terms
        ]
        return all(local) if len(field.alternatives) > 1 else any(local)

    def add_step(self, step: AlphaStep, guards: tree.Body, tests: list[tree.Node]) -> None:
        """`guards` test the length of a multislot, and add nothing to the rule's complexity."""
        constants = [
            (test.left, test.right)
            for test in tests
            if isinstance(test, Same) and isinstance(test.right, tree.Constant) and not test.negated
        ]
        written = tuple(tests)
        if constants:
            # CLIPS looks such a field up by its constant, and ignores its other tests on the fact.
            # With two constants it finds nothing.
            read, constant = constants[0]
            step = replace(step, selector=read, constant=None if constants[1:] else constant)
        made = guards if constants else guards + written
        step = replace(step, cuts=self.cuts, tests=made, written=written, tested=self.tested)
        self.steps.append(step)
        self.cuts += step.split is not None

    def plan_field(self, field: PatternField, location: Location) -> list[tree.Node]:
        """The field's tests on the fact alone. The others go to the join."""
        name = field.binds.var.name if field.binds else "field"
        types = SINGLE if location.end is None else MULTIFIELD | SINGLE * location.mixed
        here, self.tested = Read(field.span, location, name, types), location
        own: list[tree.Node] = []
        if field.binds is not None:
            earlier = self.variables.get(field.binds.var)
            self.variables[field.binds.var] = here
            if earlier is not None and earlier.location.join == self.depth:
                own.append(Same(field.span, here, earlier, False))
            else:
                self.variables.for_tests[field.binds.var] = here
                if earlier is not None:
                    self.key.append(earlier)
                    self.index.append(here)
        if not field.alternatives:
            return own
        alternatives = [[self._term(term, here) for term in terms] for terms in field.alternatives]
        tests = alternatives[0] if len(alternatives) == 1 else []
        if len(alternatives) > 1:
            each = (
                one[0] if len(one) == 1 else tree.AllOf(field.span, tuple(one))
                for one in alternatives
            )
            tests = [tree.AnyOf(field.span, tuple(each))]
        for test in tests:
            local = all(read.location.join == self.depth for read in reads(test))
            (own if local else self.tests).append(test)
        return own

    def _term(self, term: CheckedTerm, here: Read) -> tree.Node:
        value = substitute(term.value, self.variables)
        if term.operator != ":":
            return Same(term.span, here, value, term.negated)
        return tree.Negation(term.span, value) if term.negated else value


def _variables(term: CheckedTerm) -> Iterator[tree.Var]:
    return (part.var for part in tree.walk(term.value) if isinstance(part, tree.Local))
