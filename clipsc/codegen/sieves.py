"""Code for a sieve: a search for the cuts of a `$?` at which the step after it could pass."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..network import plan
from ..network.patterns import reads
from ..network.plan import END, Location, Position, Read, Same
from ..semantics import tree
from ..semantics.purity import Effect, only_computes
from .conditions import TestEmitter
from .locations import access, position_text
from .operators import short_circuit
from .unit import Unit


@dataclass(frozen=True, slots=True)
class SieveCode:
    """Either a `search` that the runtime makes, or a loop over the step's own `condition`."""

    fields: str
    search: str = ""
    needs_repeat: bool = False  # whether the condition can hold only if two fields are the same
    condition: str = ""


class _SieveEmitter(TestEmitter):
    """Reads the multifield as `fields`, the newest cut as `cut_at`, and the rest from `values`."""

    def __init__(self, unit: Unit, step: plan.Step, multifield: Location) -> None:
        super().__init__(unit, step.tests)
        self.view, self.cut = "values", step.cuts > 1
        self._newest, self._multifield = step.cuts, multifield

    def placed(self, text: str) -> str:
        """The errors of a sieve are never reported."""
        return text

    def position(self, position: Position) -> str:
        if position.anchor != self._newest:
            return position_text(position, "values")
        return "cut_at" + f" + {position.offset}" * bool(position.offset)

    def read(self, location: Location) -> str:
        if replace(location, start=None, end=None) != self._multifield:
            return super().read(location)
        if location.start is None:
            return "fields"
        if location.end is None:
            return f"fields[{self.position(location.start)}]"
        end = "" if location.end == Position(END) else self.position(location.end)
        return f"fields[{self.position(location.start)}:{end}]"

    def offset(self, node: tree.Node) -> int | None:
        """How far after the newest cut a node reads one field, if that is what it does."""
        match node:
            case Read(location=Location(start=Position(anchor, offset), end=None)):
                return offset if anchor == self._newest else None
        return None

    def is_fixed(self, node: tree.Node) -> bool:
        """Whether a node reads a value that is the same for each cut."""
        bounds = (bound for one in reads(node) for bound in (one.location.start, one.location.end))
        moves = any(bound and bound.anchor == self._newest for bound in bounds)
        return isinstance(node, Read) and not moves


def _only_computes(node: tree.Node) -> bool:
    """Whether nobody can tell how often or when a node is evaluated, so long as it succeeds."""
    if isinstance(node, tree.BuiltinCall):
        return only_computes(node.builtin) and not node.builtin.needs_engine
    return node.effect == Effect.NONE


def sieve_code(unit: Unit, step: plan.Step, split: plan.Split) -> SieveCode | None:
    """The sieve of the step that follows a split, if it can have one."""
    if step.split or split.multifield.mixed or not all(map(_only_computes, tree.walk(*step.tests))):
        return None
    emitter = _SieveEmitter(unit, step, split.multifield)
    code = SieveCode(access(split.multifield, "item", "values", emitter.cut))
    if step.selector is not None:
        offset = emitter.offset(step.selector)
        search = f"cuts_before_any(fields, {offset}, cases, cuts)"
        return None if offset is None else replace(code, search=search)
    if not step.tests:
        return None
    first = step.tests[0]  # A later test is no guide, since an error in this one must be met.
    if isinstance(first, Same) and not first.negated:
        offset, other = emitter.offset(first.left), emitter.offset(first.right)
        if offset is not None and emitter.is_fixed(first.right):
            value = emitter.value(first.right).text
            return replace(code, search=f"cuts_before(fields, {offset}, {value}, cuts)")
        code = replace(code, needs_repeat=None not in (offset, other) and offset != other)
    with emitter.aside() as lines:
        condition = short_circuit(emitter, step.tests, "and")
    return None if lines else replace(code, condition=condition.text)
