"""Plans one pattern: which of its tests need only the fact, and which need the join."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from clipsc_runtime.values import FACT_ADDRESS, INSTANCE_ADDRESS, MULTIFIELD, SINGLE

from ..semantics import tree
from ..semantics.patterns import Field, ObjectPattern, Pattern, SlotPattern, Term
from ..syntax.source import Span
from .plan import END, START, Location, Position, Reaches, Read, Same, Split, Step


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
            return replace(part, values=tree.rewrite(part.values, read))
        return variables.get(part.var) if isinstance(part, tree.Local) else None

    return tree.rewrite(node, read)  # type: ignore[no-any-return]


def reads(*nodes: tree.Node) -> list[Read]:
    return [part for part in tree.walk(*nodes) if isinstance(part, Read)]


def _multifields(slot: SlotPattern) -> int:
    return sum(field.multifield for field in slot.fields)


class PatternPlanner:
    """Works through a pattern's fields in order, and adds the variables that they bind."""

    def __init__(self, pattern: Pattern | ObjectPattern, depth: int, variables: Variables) -> None:
        self.depth = depth
        self.variables = variables
        self.steps: list[Step] = []
        self.key: list[Read] = []  # in the earlier patterns
        self.tests: list[tree.Node] = []  # for the join
        self._index: list[Read] = []
        self._cuts = 0
        self._cut = any(_multifields(slot) > 1 for slot in pattern.slots)
        if pattern.address is not None:
            whole = Location(depth, address=True)
            var = pattern.address.var
            types = FACT_ADDRESS if isinstance(pattern, Pattern) else INSTANCE_ADDRESS
            read = Read(pattern.address.span, whole, var.name, types)
            variables[var] = variables.for_tests[var] = read
        for slot in pattern.slots:
            self._slot(slot)
        self._finish(pattern.span)

    def _finish(self, span: Span) -> None:
        last = self.steps.pop() if self.steps else Step(span, "")
        self.steps.append(replace(last, index=tuple(self._index)))

    def _slot(self, slot: SlotPattern) -> None:
        whole = Location(self.depth, slot.position, cut=self._cut)
        shape = "" if slot.position is None else f"slot {slot.position}"
        if not slot.multifield:
            if tests := self._field(slot.fields[0], whole):
                self._add_step(Step(slot.span, shape), (), tests)
        elif not slot.fields:
            self._add_step(
                Step(slot.span, shape), (Reaches(slot.span, whole, Position(START), True),), []
            )
        else:
            self._multislot(slot, whole, shape)

    def _multislot(self, slot: SlotPattern, whole: Location, shape: str) -> None:
        """A field gets a node if it has a test, or if it is one of several `$?`s."""
        fields, multifields = slot.fields, _multifields(slot)
        singles = len(fields) - multifields
        last = max(
            (at for at, field in enumerate(fields) if self._needs_node(fields, at, multifields)),
            default=0,
        )
        position, leave = Position(START), singles
        for at, field in enumerate(fields):
            leave -= not field.multifield
            step = Step(field.span, f"{shape} field {at}{' last' * (at == last)}".strip())
            guards: tuple[tree.Node, ...] = ()
            if at == 0 and singles:
                guards = (Reaches(field.span, whole, Position(START, singles), not multifields),)
            if not field.multifield:
                location, following = replace(whole, start=position), position + 1
                if at == last and position.anchor > START:
                    guards += (Reaches(field.span, whole, following + leave, True),)
            else:
                following = Position(END, -leave)
                if multifields > 1:
                    step = replace(step, shape=f"{step.shape} leaving {leave}")
                if multifields > 1 and at != last:
                    step = replace(step, split=Split(whole, position, leave))
                    following = Position(self._cuts + 1)
                location = replace(whole, start=position, end=following)
            tests = self._field(field, location)
            if guards or tests or (field.multifield and multifields > 1):
                self._add_step(step, guards, tests)
            position = following

    def _needs_node(self, fields: tuple[Field, ...], at: int, multifields: int) -> bool:
        """Whether the field will have a node, seen before its variables are bound."""
        field = fields[at]
        if field.multifield and multifields > 1:
            return True
        own = {var for var, read in self.variables.items() if read.location.join == self.depth}
        own |= {earlier.binds.var for earlier in fields[:at] if earlier.binds}
        if field.binds is not None and field.binds.var in own:
            return True
        own |= {field.binds.var} if field.binds else set()
        local = [
            all(var in own or var not in self.variables for var in _variables(term))
            for terms in field.alternatives
            for term in terms
        ]
        return all(local) if len(field.alternatives) > 1 else any(local)

    def _add_step(self, step: Step, guards: tree.Body, tests: list[tree.Node]) -> None:
        constants = [
            (test.left, test.right.value)
            for test in tests
            if isinstance(test, Same) and isinstance(test.right, tree.Constant) and not test.negated
        ]
        step = replace(step, cuts=self._cuts, tests=(*guards, *tests), written=tuple(tests))
        if constants:
            # CLIPS looks such a field up by its constant, and ignores its other tests on the fact.
            # With two constants it finds nothing.
            read, constant = constants[0]
            step = replace(
                step, tests=guards, selector=read, constant=None if constants[1:] else constant
            )
        self.steps.append(step)
        self._cuts += step.split is not None

    def _field(self, field: Field, location: Location) -> list[tree.Node]:
        """The field's tests on the fact alone. The others go to the join."""
        name = field.binds.var.name if field.binds else "field"
        types = SINGLE if location.end is None else MULTIFIELD | SINGLE * location.mixed
        here = Read(field.span, location, name, types)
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
                    self._index.append(here)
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

    def _term(self, term: Term, here: Read) -> tree.Node:
        value = substitute(term.value, self.variables)
        if term.operator != ":":
            return Same(term.span, here, value, term.negated)
        return tree.Negation(term.span, value) if term.negated else value


def _variables(term: Term) -> Iterator[tree.Var]:
    return (part.var for part in tree.walk(term.value) if isinstance(part, tree.Local))
