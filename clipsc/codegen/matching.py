"""Code for a rule's plan: what the templates need to write its alpha tests and joins."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from clipsc_runtime.language.dialects import CLASSIC
from clipsc_runtime.network.joins import NEGATED, POSITIVE, TEST
from clipsc_runtime.stack.segments import roomy

from ..network import plan
from ..network.keys import join_key, step_key
from ..network.patterns import reads
from ..network.plan import END, START, Location, Position, Read
from ..semantics import tree
from ..semantics.patterns import CLASS, NAME
from .emitter import Binding, Code, Emitter, boolean, expression
from .literals import literal, text_literal, tuple_text
from .maps import marker
from .nesting import shallow
from .operators import compare, short_circuit
from .unit import Unit


def _position(position: Position, view: str) -> str:
    if position.anchor in (START, END):
        return str(position.offset)
    return f"{view}[{position.anchor}]" + (f" + {position.offset}" if position.offset else "")


def access(location: Location, item: str, view: str, cut: bool) -> str:
    """Python text for a location, in a view: an item's values, or those and then its cuts."""
    if location.address:
        return item
    if location.slot in (CLASS, NAME):
        return f"{item}.name" if location.slot == NAME else f"{item}.cls.name"
    text = view + "[0]" * cut + ("" if location.slot is None else f"[{literal(location.slot)}]")
    if location.start is None:
        return text
    part = _position(location.start, view)
    if location.end is not None:
        end = "" if location.end == Position(END) else _position(location.end, view)
        part = f"{'' if part == '0' else part}:{end}"
    if part == ":":
        return text
    # Where the slot holds one value, CLIPS gives that for any part of it.
    whole = f"({text}[{part}] if type({text}) is tuple else {text})"
    return whole if location.mixed else f"{text}[{part}]"


def from_entry(location: Location, entry: str) -> str:
    return access(location, f"{entry}.item", f"{entry}.values", location.cut)


def from_match(location: Location, depth: int, match: str = "match") -> str:
    """Python text for a location in a match of `depth` entries."""
    return from_entry(location, match + ".parent" * (depth - 1 - location.join) + ".entry")


def _from_parts(location: Location, depth: int) -> str:
    """The same for a match that is still just a `parent` and an `entry`."""
    if location.join == depth - 1:
        return from_entry(location, "entry")
    return from_match(location, depth - 1, "parent")


def _key(texts: Iterable[str]) -> str:
    listed = list(texts)
    return tuple_text(listed) if len(listed) > 1 else listed[0] if listed else "None"


class TestEmitter(Emitter):
    """In an alpha test, values are read in place from `view`. In a join they are loaded first."""

    view: str | None = None
    cut = False
    halts = True  # after an error; the tests on an instance alone do not

    def read(self, location: Location) -> str:
        assert self.view is not None
        return access(location, "item", self.view, self.cut)

    def length(self, location: Location) -> str:
        text = self.read(location)
        return (
            f"(len({text}) if type({text}) is tuple else 1)" if location.mixed else f"len({text})"
        )

    def procedure_call(self, callee: str, *arguments: str) -> Code:
        """After an error, CLIPS finishes the matching, but every such call gives FALSE unrun."""
        call = super().procedure_call(callee, *arguments).text
        return Code(f'"FALSE" if None in env.memory.unsettled else {call}', binding=Binding.CHOICE)

    def test(self, tests: tree.Body, on_error: bool = False) -> Test:
        """Tests that must all hold. An error in them is reported, and counts as `on_error`."""
        if not tests:
            return Test([], "")
        risks = self.risks
        with self.aside() as lines:
            condition = short_circuit(self, tests, "and").text
        if self.risks == risks and not lines:
            return Test([], condition)
        with self.aside() as guarded:
            self.line(marker(tests[0].span))
            self.add_suite("try", [*lines, f"passed = {condition}"])
            report = "env.recover(error)" if self.halts else "env.fail(error)"
            self.add_suite("except Exception as error", [report, f"passed = {on_error}"])
        return Test(shallow(guarded), "passed")


@dataclass(frozen=True, slots=True)
class Test:
    """Statements, and then a condition, which is empty if there is nothing to test."""

    lines: list[str]
    condition: str


@expression(Read)
def _read(emitter: TestEmitter, node: Read) -> Code:
    text = emitter.read(node.location) if emitter.view else emitter.name(node.location, node.name)
    return Code(text, node.types, stable=True)


@expression(plan.Same)
def _same(emitter: Emitter, node: plan.Same) -> Code:
    left, right = emitter.values((node.left, node.right))
    if node.negated and '"FALSE"' in (left.text, right.text):  # `!=` would be a test of truth
        return compare(left, "==", right).negated()
    return compare(left, "!=" if node.negated else "==", right)


@expression(plan.Reaches)
def _reaches(emitter: TestEmitter, node: plan.Reaches) -> Code:
    position = _position(node.position, emitter.view or "")
    return boolean(f"{emitter.length(node.multifield)} {'==' if node.exactly else '>='} {position}")


@dataclass(slots=True)
class StepCode:
    """An alpha node. It has no `name`, and no function, if it has nothing to do."""

    key: str
    name: str = ""
    marker: str = ""
    guard: str = ""  # before a split
    cuts: str = ""  # the range of a split
    new_view: str = ""
    view: str = "values"
    test: Test = field(default_factory=lambda: Test([], ""))
    selector: str = ""
    index: str = ""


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
        first = _position(split.start, "values")
        last = emitter.length(split.multifield) + f" - {split.leave}" * bool(split.leave)
        code.cuts = (
            f"range({last}, {first} - 1, -1)"
            if split.longest_first
            else f"range({first}, {last} + 1)"
        )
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
        codes[-1].index = _key(emitter.read(read.location) for read in step.index)
    for one in codes:
        if one.test.condition or one.cuts or one.selector or one.index:
            one.name = unit.names.new(stem)
    return codes


@dataclass(slots=True)
class JoinCode:
    """A join. It has no `name`, and no function, if it only passes its entries on."""

    kind: str
    key: str
    marker: str
    first: bool
    name: str = ""
    template: str = ""
    objects: str = ""  # what finds the memory of an object pattern
    steps: list[StepCode] = field(default_factory=list)
    group: list[JoinCode] = field(default_factory=list)
    members: str = ""  # the name of the group's list, since Python limits the nesting of brackets
    left_key: str = "None"
    result_key: str = "None"
    match_loads: list[str] = field(default_factory=list)
    entry_loads: list[str] = field(default_factory=list)
    test: Test = field(default_factory=lambda: Test([], ""))
    after_loads: list[str] = field(default_factory=list)
    after: Test = field(default_factory=lambda: Test([], ""))

    @property
    def can_fail(self) -> bool:
        return any(
            test.lines for test in (self.test, self.after, *(one.test for one in self.steps))
        )


def _takes_any_fields(join: plan.Join) -> bool:
    """Whether the pattern is like `(a $?x)`, which CLIPS 6.30 never shares."""
    ordered = join.template is not None and join.template.implied
    return ordered and not any(step.shape or step.tests for step in join.steps)


@roomy
def join_code(unit: Unit, join: plan.Join) -> JoinCode:
    depth = join.depth
    code = JoinCode(join.kind, text_literal(join_key(join)), marker(join.span), depth == 0)
    stem = "group" if join.group else "test"
    if join.template is not None:
        stem, code.template = join.template.name, unit.construct(join.template)
    elif join.classes:
        stem, classes = join.classes[0].name, ", ".join(map(unit.construct, join.classes))
        code.objects = f"env.objects.patterns.pattern([{classes}], {literal(join.attributes)})"
    for step in join.steps:
        code.steps += _step_codes(unit, step, f"test_{stem}")
    if unit.dialect is CLASSIC and _takes_any_fields(join):
        code.steps[0].key = unit.unshared_key()
    code.group = [join_code(unit, member) for member in join.group]
    if join.group:
        code.members = unit.names.new("group")
    code.left_key = _key(_from_parts(read.location, depth) for read in join.key)
    code.result_key = _key(_from_parts(read.location, depth + len(join.group)) for read in join.key)

    emitter = TestEmitter(unit, join.tests + join.after)
    code.test = emitter.test(join.tests, on_error=join.kind == NEGATED)
    code.after = emitter.test(join.after)

    def loads(tests: tree.Body, own: bool) -> list[str]:
        locations = dict.fromkeys(read.location for read in reads(*tests))
        return [
            f"{emitter.named[one]} = {from_entry(one, 'other') if own else from_match(one, depth)}"
            for one in locations
            if (one.join == depth) == own
        ]

    code.match_loads, code.entry_loads = loads(join.tests, False), loads(join.tests, True)
    code.after_loads = loads(join.after, False)
    idle = join.kind == TEST or (join.kind == POSITIVE and depth == 0)
    if join.tests or join.after or not idle:
        code.name = unit.names.new(f"join_{stem}")
        unit.shortcut("pulse")
    return code


def flattened(joins: Iterable[JoinCode]) -> list[JoinCode]:
    """The joins, each after those of its group."""
    return [one for join in joins for one in (*flattened(join.group), join)]
