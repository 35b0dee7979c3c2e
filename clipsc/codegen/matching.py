"""Code for a rule's plan: what the templates need to write its joins."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from clipsc_runtime.language.dialects import CLASSIC
from clipsc_runtime.network.joins import NEGATED, POSITIVE, TEST
from clipsc_runtime.stack.segments import roomy

from ..network import plan
from ..network.keys import join_key
from ..network.patterns import reads
from ..semantics import tree
from .alpha_steps import StepCode, step_codes
from .conditions import Test, TestEmitter, key_text
from .literals import literal
from .locations import Chain, chain_of, from_entry, subscript
from .maps import marker
from .unit import Unit


class KeyCode(NamedTuple):
    """What a join compares, from the `parts` of a match: statements, and then an expression."""

    parts: str = ""
    lines: Sequence[str] = ()
    text: str = "None"


def _key_code(chain: Chain, join: plan.Join) -> KeyCode:
    lines, texts = chain.reading([read.location for read in join.key], whole=False)
    return KeyCode(chain.parts, lines, key_text(texts))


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


def takes_any_fields(join: plan.Join) -> bool:
    """Whether the pattern is like `(a $?x)`, which CLIPS 6.30 never shares."""
    ordered = join.template is not None and join.template.implied
    return ordered and not any(step.shape or step.tests for step in join.steps)


def has_code(join: plan.Join) -> bool:
    idle = join.kind == TEST or (join.kind == POSITIVE and join.depth == 0)
    return bool(join.tests or join.after or not idle)


def chain_code(unit: Unit, joins: Sequence[plan.Join], has_first: bool = False) -> list[JoinCode]:
    """The joins of a rule, or those of a group. `has_first` is of the matches that come to them."""
    has_first = has_first if joins[0].depth else joins[0].kind == POSITIVE
    return [_join_code(unit, join, Chain(join.depth, has_first)) for join in joins]


@roomy
def _join_code(unit: Unit, join: plan.Join, chain: Chain) -> JoinCode:
    depth = join.depth
    code = JoinCode(join.kind, unit.key(join_key(join)), marker(join.span), depth == 0)
    stem = "group" if join.group else "test"
    if join.template is not None:
        stem, code.template = join.template.name, unit.construct(join.template)
    elif join.classes:
        stem, classes = join.classes[0].name, ", ".join(map(unit.construct, join.classes))
        code.objects = f"env.objects.patterns.pattern([{classes}], {literal(join.attributes)})"
    code.steps = step_codes(unit, join.steps, f"test_{stem}")
    if unit.dialect is CLASSIC and takes_any_fields(join):
        code.steps[0].key = unit.unshared_key()
    code.left_key = _key_code(chain, join)
    if join.group:
        code.group = chain_code(unit, join.group, chain.has_first)
        code.members = unit.names.new("group")
        results = Chain(depth + len(join.group), chain.has_first) if depth else chain_of(join.group)
        code.result_key = _key_code(results, join)

    emitter = TestEmitter(unit, join.tests + join.after)
    emitter.chain = chain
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
    if has_code(join):
        code.name = unit.names.new(f"join_{stem}")
        unit.shortcut("pulse")
    return code


@roomy
def flattened(joins: Iterable[JoinCode]) -> list[JoinCode]:
    """The joins, each after those of its group."""
    return [one for join in joins for one in (*flattened(join.group), join)]
