"""The bodies of the functions in a rule's conditions, for alpha steps and for joins."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from clipsc_runtime.stack.code_maps import RUN, Origin

from ..network import plan
from ..network.patterns import reads
from ..network.plan import END, START, Location, Position, Read
from ..semantics import tree
from .declarations import NetworkSite
from .emitter import Binding, Code, Emitter, boolean, expression
from .literals import tuple_text
from .locations import Loader, access, entry_text, position_text
from .maps import marker
from .operators import compare
from .unit import UnitBuilder

_WHOLE: Final = Position(START), Position(END)


class ConditionEmitter(Emitter):
    """A step reads its values in place. A join loads each just before the first test of it."""

    def __init__(self, unit: UnitBuilder, site: NetworkSite, body: tree.Body) -> None:
        super().__init__(unit, body)
        self.site = site
        locations = [read.location for read in reads(*body)]
        self.reads_entry = any(one.join == site.join.depth for one in locations)
        self._loader = Loader(site.join.depth, locations)

    def origins(self, node: tree.Node) -> list[Origin]:
        found = {read.location: f"?{read.name}" for read in reads(node)}
        if not found and (step := self.site.step) and step.tested:
            return [self._origin(None, step.tested)]
        return [self._origin(name, location) for location, name in found.items()]

    def _origin(self, variable: str | None, location: Location) -> Origin:
        item, view = "item", "values"
        if self.site.step is None:
            entry = entry_text(self.site.join.depth, location.join)
            item, view = f"{entry}.item", f"{entry}.values"
        start, end, fields = location.start, location.end, None
        if start is not None and end is None:
            fields = position_text(start, view)
        elif start is not None and (location.slot is None or (start, end) != _WHOLE):
            fields = RUN
        return Origin(variable, item, location.slot, fields)

    def read(self, location: Location) -> str:
        return access(location, "item", "values", self.site.cuts > 0)

    def length(self, location: Location) -> str:
        text = self.read(location)
        return (
            f"(len({text}) if type({text}) is tuple else 1)" if location.mixed else f"len({text})"
        )

    def procedure_call(self, callee: str, *arguments: str) -> Code:
        """After an error, CLIPS finishes the matching, but every such call gives FALSE unrun."""
        call = super().procedure_call(callee, *arguments).text
        return Code(f'"FALSE" if None in env.memory.unsettled else {call}', binding=Binding.CHOICE)

    def _load(self, *nodes: tree.Node) -> None:
        if self.site.step is None:
            named = {one.location: self.name(one.location, one.name) for one in reads(*nodes)}
            self.lines += self._loader.loads(named)

    def write_test(self, tests: tree.Body, on_error: bool) -> bool:
        """Tests that must all hold. Says whether they can fail, which counts as `on_error`."""
        with self.aside() as lines:
            for count, test in enumerate(tests, 1):
                self._load(test)
                condition = self.condition(test)
                if count == len(tests):
                    self.line(f"return {condition.text}")
                else:
                    self.add_suite(f"if {condition.negated().text}", ["return False"])
        self.line(marker(tests[0].span))
        if not self.risks:
            self.lines += lines
            return False
        # The tests on an instance alone do not halt.
        report = "fail" if self.site.step and self.site.step.field else "recover"
        self.add_suite("try", lines)
        self.add_suite("except Exception as error", [f"env.{report}(error)", f"return {on_error}"])
        return True

    def write_values(self, values: tree.Body, as_numbers: Sequence[bool]) -> None:
        """Write code that returns one value, or a tuple of several.

        A unary plus makes a number equal in Python to those that it is `=` to in CLIPS.
        """
        self.line(marker(values[0].span))
        self._load(*values)
        texts = [
            f"+{code.inside(Binding.ATOM)}" if is_number else code.text
            for code, is_number in zip(self.values(values), as_numbers, strict=True)
        ]
        self.line(f"return {tuple_text(texts) if texts[1:] else texts[0]}")


@expression(Read)
def _read(emitter: ConditionEmitter, node: Read) -> Code:
    location = node.location
    text = emitter.read(location) if emitter.site.step else emitter.name(location, node.name)
    return Code(text, node.types, stable=True)


@expression(plan.Same)
def _same(emitter: Emitter, node: plan.Same) -> Code:
    left, right = emitter.values((node.left, node.right))
    may_be_false = '"FALSE"' in (left.text, right.text) or type(node.right) is tree.Hole
    if node.negated and may_be_false:  # `!=` would be a test of truth
        return compare(left, "==", right).negated()
    return compare(left, "!=" if node.negated else "==", right)


@expression(plan.Reaches)
def _reaches(emitter: ConditionEmitter, node: plan.Reaches) -> Code:
    position = position_text(node.position, "values")
    return boolean(f"{emitter.length(node.multifield)} {'==' if node.exactly else '>='} {position}")
