"""Code for a rule's plan: what the templates need to write its alpha tests and joins."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from clipsc_runtime.language.dialects import CLASSIC
from clipsc_runtime.network.joins import NEGATED, POSITIVE, TEST
from clipsc_runtime.stack.segments import roomy

from ..network import plan
from ..network.keys import join_key, step_key
from ..network.patterns import reads
from ..network.plan import Location, Read
from ..semantics import tree
from .emitter import Binding, Code, Emitter, boolean, expression
from .literals import literal, text_literal, tuple_text
from .locations import Chain, access, chain_of, from_entry, position_text, subscript
from .maps import marker
from .nesting import shallow
from .operators import compare, short_circuit
from .unit import Unit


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
            return Test()
        risks = self.risks
        with self.aside() as lines:
            condition = short_circuit(self, tests, "and")
        if self.risks == risks and not lines:
            return Test(condition)
        report = "env.recover(error)" if self.halts else "env.fail(error)"
        return Test(condition, lines, marker(tests[0].span), report, on_error)


@dataclass(frozen=True, slots=True)
class Test:
    """A condition, if there is one. If it can fail, it has a statement to `report` that."""

    condition: Code | None = None
    preparation: Sequence[str] = ()
    marker: str = ""
    report: str = ""
    on_error: bool = False

    def guarding(self, action: Sequence[str], *otherwise: str) -> list[str]:
        """Statements that do the action if the test holds. Else they may leave by `otherwise`.

        The action stays outside the `try`. CPython compares fastest where it jumps on the outcome.
        """
        if self.condition is None:
            return list(action)
        if not self.report:
            return [f"if {self.condition.text}:", *_indented(action)]
        if self.preparation or not otherwise:
            trial = [*self.preparation, f"passed = {self.condition.text}"]
            failure, action = [f"passed = {self.on_error}"], ["if passed:", *_indented(action)]
        else:
            trial = [f"if {self.condition.negated().text}:", *_indented(otherwise)]
            failure = [] if self.on_error else list(otherwise)
        handler = ["except Exception as error:", *_indented([self.report, *failure])]
        return [*shallow([self.marker, "try:", *_indented(trial), *handler]), *action]


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" for line in lines]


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
    position = position_text(node.position, emitter.view or "")
    return boolean(f"{emitter.length(node.multifield)} {'==' if node.exactly else '>='} {position}")


@dataclass(slots=True)
class StepCode:
    """An alpha node. It has no `name`, and no function, if it has nothing to do."""

    key: str
    name: str = ""
    maker: str = "None"  # of its test: its function, or one of the runtime's
    marker: str = ""
    guard: str = ""  # before a split
    cuts: str = ""  # the range of a split
    new_view: str = ""
    view: str = "values"
    test: Test = Test()
    selector: str = ""
    index: str = ""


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
        first = position_text(split.start, "values")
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
    if not emitter.cut:
        _declare_plain(step, codes)
    for one in codes:
        if one.maker == "None" and (one.test.condition or one.cuts or one.selector or one.index):
            one.name = one.maker = unit.names.new(stem)
    return codes


class KeyCode(NamedTuple):
    """What a join compares, from the `parts` of a match: statements, and then an expression."""

    parts: str = ""
    lines: Sequence[str] = ()
    text: str = "None"


def _key_code(chain: Chain, join: plan.Join) -> KeyCode:
    lines, texts = chain.reading([read.location for read in join.key], whole=False)
    return KeyCode(chain.parts, lines, _key(texts))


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
    left_key: KeyCode = KeyCode()
    plain_key: str = ""  # the same as subscripts, for a second join with no test
    result_key: KeyCode = KeyCode()
    match_loads: list[str] = field(default_factory=list)
    entry_loads: list[str] = field(default_factory=list)
    test: Test = Test()
    after_loads: list[str] = field(default_factory=list)
    after: Test = Test()

    @property
    def can_fail(self) -> bool:
        return any(
            test.report for test in (self.test, self.after, *(one.test for one in self.steps))
        )


def _takes_any_fields(join: plan.Join) -> bool:
    """Whether the pattern is like `(a $?x)`, which CLIPS 6.30 never shares."""
    ordered = join.template is not None and join.template.implied
    return ordered and not any(step.shape or step.tests for step in join.steps)


def chain_code(unit: Unit, joins: Sequence[plan.Join], has_first: bool = False) -> list[JoinCode]:
    """The joins of a rule, or those of a group. `has_first` is of the matches that come to them."""
    has_first = has_first if joins[0].depth else joins[0].kind == POSITIVE
    return [_join_code(unit, join, Chain(join.depth, has_first)) for join in joins]


@roomy
def _join_code(unit: Unit, join: plan.Join, chain: Chain) -> JoinCode:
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
    code.left_key = _key_code(chain, join)
    if join.group:
        code.group = chain_code(unit, join.group, chain.has_first)
        code.members = unit.names.new("group")
        results = Chain(depth + len(join.group), chain.has_first) if depth else chain_of(join.group)
        code.result_key = _key_code(results, join)

    emitter = TestEmitter(unit, join.tests + join.after)
    code.test = emitter.test(join.tests, on_error=join.kind == NEGATED)
    code.after = emitter.test(join.after)

    def loads(tests: tree.Body, own: bool) -> list[str]:
        locations = dict.fromkeys(read.location for read in reads(*tests))
        named = [(emitter.named[one], one) for one in locations if (one.join == depth) == own]
        if own:
            return [f"{name} = {from_entry(one, 'other')}" for name, one in named]
        return chain.loads(named)

    code.match_loads, code.entry_loads = loads(join.tests, False), loads(join.tests, True)
    code.after_loads = loads(join.after, False)
    subscripts = tuple(subscript(read.location) for read in join.key)
    plain = not (join.tests or join.after or any(read.location.cut for read in join.key))
    if plain and depth == 1 and chain.has_first and join.template and None not in subscripts:
        code.plain_key = literal(subscripts)
    idle = join.kind == TEST or (join.kind == POSITIVE and depth == 0)
    if join.tests or join.after or not idle:
        code.name = unit.names.new(f"join_{stem}")
        unit.shortcut("pulse")
    return code


@roomy
def flattened(joins: Iterable[JoinCode]) -> list[JoinCode]:
    """The joins, each after those of its group."""
    return [one for join in joins for one in (*flattened(join.group), join)]
