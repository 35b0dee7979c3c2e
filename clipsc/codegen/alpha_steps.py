"""Code for the steps of a pattern: what the template needs to write its alpha nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..network import plan
from ..network.keys import step_key
from ..network.plan import Location
from .conditions import Test, TestEmitter, key_text
from .literals import literal, text_literal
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


def _declare_plain(step: plan.Step, codes: list[StepCode]) -> None:
    """Leave to the runtime the nodes that only count the fields, select a child or file an item."""
    parts: list[dict[str, object]] = [{} for _ in codes]
    match step.tests:
        case [plan.Reaches(multifield=Location(slot=None), position=end, exactly=True)]:
            parts[0]["length"] = end.offset
        case [_, *_]:
            parts[0]["tests"] = None
    if step.selector is not None:
        parts[0]["select"] = subscript(step.selector.location)
    if step.index:
        index = tuple(subscript(read.location) for read in step.index)
        parts[-1]["key"] = None if None in index else index
    for code, given in zip(codes, parts, strict=True):
        if given and None not in given.values():
            code.maker = f"Plain({', '.join(f'{k}={literal(v)}' for k, v in given.items())})"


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
    emitter.halts = step.field is None
    key = step_key(step)
    code = StepCode(literal((*step.field, key)) if step.field else text_literal(key))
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
        codes.append(StepCode(literal(step.constant), marker=code.marker))
    if step.index:
        codes[-1].index = key_text(emitter.read(read.location) for read in step.index)
    if not emitter.cut:
        _declare_plain(step, codes)
    for one in codes:
        if one.maker == "None" and (one.test.condition or one.cuts or one.selector or one.index):
            one.name = one.maker = unit.names.new(stem)
    return codes
