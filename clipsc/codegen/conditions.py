"""Code for the tests in a rule's conditions, which alpha steps and joins have in common."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Final

from clipsc_runtime.stack.code_maps import RUN, Origin

from ..network import plan
from ..network.patterns import reads
from ..network.plan import END, START, Location, Position, Read
from ..semantics import tree
from .emitter import Binding, Code, Emitter, boolean, expression
from .literals import tuple_text
from .locations import Chain, access, position_text
from .maps import marker
from .nesting import shallow
from .operators import compare, short_circuit

_WHOLE: Final = Position(START), Position(END)


def key_text(texts: Iterable[str]) -> str:
    listed = list(texts)
    return tuple_text(listed) if len(listed) > 1 else listed[0] if listed else "None"


class TestEmitter(Emitter):
    """In an alpha test, values are read in place from `view`. In a join they are loaded first."""

    view: str | None = None
    cut = False
    halts = True  # after an error; the tests on an instance alone do not
    tested: Location | None = None  # in an alpha test
    chain: Chain | None = None  # of the matches that come to a join

    def origins(self, node: tree.Node) -> list[Origin]:
        found = {read.location: f"?{read.name}" for read in reads(node)}
        if not found and self.tested:
            return [self._origin(None, self.tested)]
        return [self._origin(name, location) for location, name in found.items()]

    def _origin(self, variable: str | None, location: Location) -> Origin:
        item, view, chain = "item", self.view or "", self.chain
        if chain is not None:
            entry = "other" if location.join == chain.depth else chain.entry(location.join)
            item, view = f"{entry}.item", f"{entry}.values"
        start, end, fields = location.start, location.end, None
        if start is not None and end is None:
            fields = position_text(start, view)
        elif start is not None and (location.slot is None or (start, end) != _WHOLE):
            fields = RUN
        return Origin(variable, item, location.slot, fields)

    def read(self, location: Location) -> str:
        assert self.view is not None
        return access(location, "item", self.view, self.cut)

    def position(self, position: Position) -> str:
        return position_text(position, self.view or "")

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
    may_be_false = '"FALSE"' in (left.text, right.text) or type(node.right) is tree.Hole
    if node.negated and may_be_false:  # `!=` would be a test of truth
        return compare(left, "==", right).negated()
    return compare(left, "!=" if node.negated else "==", right)


@expression(plan.Reaches)
def _reaches(emitter: TestEmitter, node: plan.Reaches) -> Code:
    position = emitter.position(node.position)
    return boolean(f"{emitter.length(node.multifield)} {'==' if node.exactly else '>='} {position}")
