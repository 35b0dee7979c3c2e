"""Code for the steps of a pattern: what the template needs to write its alpha nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from clipsc_runtime.network.alpha import Plain

from ..network import plan
from ..network.keys import step_key
from ..network.plan import Location, Read
from ..semantics import tree
from .conditions import Test, TestEmitter, key_text
from .literals import literal, tuple_text
from .locations import subscript
from .maps import marker
from .sieves import SieveCode, sieve_code
from .unit import Unit


@dataclass(slots=True)
class StepCode:
    """An alpha node. It has no `name`, and no function, if it has nothing to do."""

    key: str
    name: str = ""
    maker: str = "None"  # of its test: its function, or one of the runtime's
    marker: str = ""
    guard: str = ""  # before a split
    cuts: str = ""  # the range of a split
    sifts: bool = False  # whether a split may leave out cuts, having no test of its own
    sieve: SieveCode | None = None
    new_view: str = ""
    view: str = "values"
    test: Test = Test()
    selector: str = ""
    index: str = ""

    @property
    def sieve_decides(self) -> bool:
        """Whether all that is left to do at a cut which the sieve gives is to pass it on."""
        return self.sieve is not None and not (self.sieve.search or self.index)


class Needs(NamedTuple):
    """A node that needs code, and whether that picks a child or files the item under a key."""

    selects: bool
    stores: bool


def needs_of(step: plan.Step) -> list[Plain | Needs | None]:
    """For the step's node, and for the child of a selector: what makes its test, if it has one.

    The runtime has the code for nodes that only count the fields, select a child or file an item.
    """
    selector, index = step.selector, step.index
    if selector is None:
        return [_node_needs(step, step.tests, None, index)]
    return [_node_needs(step, step.tests, selector, ()), _node_needs(step, None, None, index)]


def _node_needs(
    step: plan.Step, tests: tree.Body | None, selector: Read | None, index: Sequence[Read]
) -> Plain | Needs | None:
    if not (tests or selector or index or (step.split and tests is not None)):
        return None
    needs, length = Needs(selector is not None, bool(index)), None
    match tests:
        case [plan.Reaches(multifield=Location(slot=None), position=end, exactly=True)]:
            length = end.offset
        case [_, *_]:
            return needs
    places = [subscript(read.location) for read in ([selector] if selector else index)]
    known = tuple(place for place in places if place is not None)
    if step.cuts or step.split or len(known) < len(places):
        return needs
    return Plain(length, known[0]) if selector else Plain(length, None, known)


def step_codes(unit: Unit, steps: Sequence[plan.Step], stem: str) -> list[StepCode]:
    """The nodes of one pattern."""
    codes: list[StepCode] = []
    sifted = None
    for step in steps:
        own = _step_codes(unit, step, stem)
        if sifted is not None:
            own[0].sieve = sieve_code(unit, step, sifted)
        sifted = step.split if own[0].sifts else None
        codes += own
    return codes


def _step_codes(unit: Unit, step: plan.Step, stem: str) -> list[StepCode]:
    emitter = TestEmitter(unit, step.tests)
    emitter.view, emitter.cut = "values", step.cuts > 0
    emitter.halts, emitter.tested = step.field is None, step.tested
    key = unit.key(step_key(step))
    code = StepCode(tuple_text([*map(literal, step.field), key]) if step.field else key)
    code.marker, tests = marker(step.span), step.tests
    if split := step.split:
        if tests and isinstance(tests[0], plan.Reaches):
            code.guard, tests = emitter.condition(tests[0]).text, tests[1:]
        first = emitter.position(split.start)
        last = emitter.length(split.multifield) + f" - {split.leave}" * bool(split.leave)
        code.cuts = (
            f"range({last}, {first} - 1, -1)"
            if split.longest_first
            else f"range({first}, {last} + 1)"
        )
        code.sifts = not (tests or step.selector or step.index)
        code.new_view = "values + (cut_at,)" if step.cuts else "values, cut_at"
        code.view = emitter.view = "view"
        unit.shortcut("pulse")
        emitter.cut = True
    code.test = emitter.test(tests)
    codes = [code]
    if step.selector is not None:
        code.selector = emitter.read(step.selector.location)
        codes.append(StepCode(unit.written(step.constant), marker=code.marker))
    if step.index:
        codes[-1].index = key_text(emitter.read(read.location) for read in step.index)
    for one, needs in zip(codes, needs_of(step), strict=True):
        if type(needs) is Plain:
            given = (pair for pair in needs._asdict().items() if pair[1] not in (None, ()))
            one.maker = f"Plain({', '.join(f'{name}={literal(part)}' for name, part in given)})"
        elif needs is not None:
            one.name = one.maker = unit.names.new(stem)
    return codes
