"""Writes the Python statements and expressions for one body of CLIPS code.

Everything in CLIPS is an expression, and much of it is a statement in Python. So each kind of node
either gives Code, perhaps after writing statements, or writes statements that end in a sink.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial
from typing import Any, Final, NamedTuple, TypeAlias, cast

from clipsc_runtime.language.values import (
    ANY,
    MULTIFIELD,
    SINGLE,
    SYMBOL,
    Multifield,
    Value,
    type_of,
)
from clipsc_runtime.stack.code_maps import Operation, Origin

from ..semantics import tree
from ..semantics.purity import Effect
from ..semantics.types import Inference
from ..semantics.unbound import maybe_unbound
from .literals import Names, tuple_text
from .maps import AFTER_ARGUMENTS, BEFORE_ARGUMENTS, marker
from .operands import operands_of
from .operations import marked, unmarked
from .unit import UnitBuilder

_LONGEST: Final = 400  # characters in one expression; this keeps within CPython's nesting limits
SHORT: Final = 200  # characters in operands that may be written twice

Bounds: TypeAlias = tuple[int, int]


class Frequency(IntEnum):
    """How often code may run, and so how much text its speed is worth."""

    ONCE = 0
    EACH_FIRING = 1
    OFTEN = 2


class Binding(IntEnum):
    """How tightly a piece of Python holds together."""

    CHOICE = 0
    OR = 1
    AND = 2
    NOT = 3
    COMPARISON = 4
    SUM = 5
    PRODUCT = 6
    SIGN = 7
    ATOM = 8


class Arithmetic(NamedTuple):
    """Arithmetic that is cheap for some integers, and its `general` code if not for all."""

    name: str
    operands: tuple[Code, ...]
    general: Code | None = None


class Code(NamedTuple):
    """A Python expression for a CLIPS value of some `types`, or for a Python bool.

    A `stable` one has no effect, and has the same value whenever it is evaluated.
    """

    text: str
    types: int = ANY
    binding: Binding = Binding.ATOM
    is_bool: bool = False
    stable: bool = False
    is_global: bool = False
    bounds: Bounds | None = None  # of an integer
    term: Arithmetic | None = None  # that it computes
    raw: Code | None = None  # the number, before it is wrapped or marked as a whole float
    truth: Code | None = None  # a cheaper way to tell that it is not FALSE
    opposite: Code | None = None  # of a bool, where that is plainer than a `not` before it

    @property
    def repeatable(self) -> bool:
        """Whether an expression that calls nothing of the program's may evaluate it again."""
        return self.stable or self.is_global or self.text.isidentifier()

    @property
    def size(self) -> int:
        return len(unmarked(self.text))

    def inside(self, binding: Binding) -> str:
        """The text, as an operand of something that binds this tightly."""
        return self.text if self.binding >= binding else f"({self.text})"

    def as_value(self) -> Code:
        if not self.is_bool:
            return self
        return Code(f'"TRUE" if {self.inside(Binding.OR)} else "FALSE"', SYMBOL, Binding.CHOICE)

    def as_bool(self) -> Code:
        if self.is_bool:
            return self
        if self.truth:
            return self.truth
        if self.text in ('"TRUE"', '"FALSE"'):
            return Code(str(self.text == '"TRUE"'), SYMBOL, is_bool=True, stable=True)
        return boolean(f'{self.inside(Binding.SUM)} != "FALSE"')

    def negated(self) -> Code:
        test = self.as_bool()
        opposite = test.opposite or boolean(f"not {test.inside(Binding.SUM)}", Binding.NOT)
        return opposite._replace(opposite=test._replace(opposite=None))


def boolean(text: str, binding: Binding = Binding.COMPARISON) -> Code:
    return Code(text, SYMBOL, binding, is_bool=True)


FALSE: Final = Code('"FALSE"', SYMBOL, stable=True)

# What is done with a value. None discards it.
Sink: TypeAlias = Callable[[Code], None] | None

_EXPRESSIONS: Final[dict[type, Callable[[Emitter, Any], Code]]] = {}
_STATEMENTS: Final[dict[type, Callable[[Emitter, Any, Sink], None]]] = {}


def expression(kind: type) -> Callable[[Callable[[Any, Any], Code]], Any]:
    """Register how a kind of node becomes an expression."""
    return lambda emit: _EXPRESSIONS.setdefault(kind, emit)


def statement(kind: type) -> Callable[[Callable[[Emitter, Any, Sink], None]], Any]:
    """Register how a kind of node becomes statements."""
    return lambda emit: _STATEMENTS.setdefault(kind, emit)


@dataclass(slots=True)
class OpenNode:
    """A node whose code is being made. It gets the `number` of an operation if that can fail."""

    node: tree.Node
    number: int | None = None
    inner_risks: int = 0  # those of its parts
    unchecked: bool = False  # whether its arguments meet a Python operator as they are
    arguments: dict[int, tuple[str, int, bool]] = field(default_factory=dict)  # see `operands_of`


class Emitter:
    """Writes one Python function. `risks` counts the operations that could fail."""

    def __init__(self, unit: UnitBuilder, body: tree.Body, in_rule: bool = False) -> None:
        self.unit = unit
        self.in_rule = in_rule
        self.frequency = Frequency.EACH_FIRING if in_rule else Frequency.OFTEN
        self.bounds: dict[tree.Var, Bounds] = {}  # of the counters of loops
        self.lines: list[str] = []
        self.risks = 0
        self.names = Names(unit.names)
        self.parts = list(tree.walk(*body))
        self.effect = max([part.effect for part in self.parts], default=Effect.NONE)
        self.inference = Inference(self.parts)
        self.maybe_unbound = maybe_unbound(body if tree.Local in map(type, self.parts) else ())
        self.try_result: Code | None = None  # of the outermost `try` around this point
        self.named: dict[object, str] = {}
        self.restored = self.inference.restored
        self.open_nodes: list[OpenNode] = []
        self._action: tree.Node | None = None  # the one that the last marker is for

    def name(self, thing: object, wanted: str) -> str:
        """The identifier of a variable, or of anything else that needs to keep one."""
        if thing not in self.named:
            name = self.named[thing] = self.names.new(wanted)
            if thing in self.maybe_unbound and name != wanted:
                self.unit.map_notes.variables[name] = wanted
        return self.named[thing]

    def start_with(self, var: tree.Var, text: str | None = None) -> None:
        """Give a variable its first value, or note that it has one as a parameter."""
        name = self.name(var, var.name)
        if text is not None:
            self.line(f"{name} = {text}")
        if var in self.restored:
            self.line(f"{self.name((var, 'first'), f'first_{name}')} = {name}")

    def line(self, text: str) -> None:
        self.lines.append(text)

    @contextmanager
    def aside(self) -> Iterator[list[str]]:
        """Collect the statements written here, in place of adding them to the function."""
        outer, self.lines = self.lines, []
        try:
            yield self.lines
        finally:
            self.lines = outer

    @contextmanager
    def suite(self, header: str) -> Iterator[None]:
        with self.aside() as lines:
            yield
        self.add_suite(header, lines)

    @contextmanager
    def arguments(self) -> Iterator[None]:
        """Mark the statements written here as part of a call, for the depth that traces show."""
        with self.aside() as lines:
            yield
        if lines:
            self.lines += [BEFORE_ARGUMENTS, *lines, AFTER_ARGUMENTS]

    @contextmanager
    def looping(self) -> Iterator[None]:
        """What is written here runs in each round of a loop."""
        outer, self.frequency = self.frequency, Frequency.OFTEN
        yield
        self.frequency = outer

    def pulse(self) -> list[str]:
        """The statements with which code that may run for long lets itself be stopped."""
        return [f"if {self.unit.shortcut('pulse')}.due: pulse.check()"]

    def add_suite(self, header: str, lines: Sequence[str]) -> None:
        self.lines += [f"{header}:", *["    " + line for line in lines]]
        if not lines or (lines[-1][:1] == "#" and all(line[:1] == "#" for line in lines)):
            self.line("    pass")

    def hold(self, code: Code, wanted: str = "value") -> Code:
        """Evaluate now, for use later or more than once."""
        if code.stable:
            return code
        name = self.names.new(wanted)
        self.line(f"{name} = {code.text}")
        arguments = self.open_nodes[-1].arguments if self.open_nodes else {}
        for key, (text, types, _) in arguments.items():
            if text is code.text:
                arguments[key] = name, types, True
        return Code(name, code.types, is_bool=code.is_bool, stable=True, bounds=code.bounds)

    def shortened(self, code: Code) -> Code:
        """Evaluate now, if the expression is too long to become part of another."""
        if len(code.text) <= _LONGEST or code.size <= _LONGEST:
            return code
        return self.hold(code._replace(text=self.placed(code.text)))

    def placed(self, text: str) -> str:
        """An expression whose errors are those of the node that is being made."""
        if not self.open_nodes:
            return text
        opened, operations = self.open_nodes[-1], self.unit.map_notes.operations
        if opened.number is None:
            span = opened.node.span
            opened.number = len(operations)
            operations.append(Operation(*span.source.position(span.start)))
        return marked(text, opened.number)

    def _placed_code(self, code: Code) -> Code:
        """The code, with each of the forms that may stand for it."""
        if code.stable or code.text.isidentifier():
            return code
        raw, truth, term = code.raw, code.truth, code.term
        if term and term.general:
            term = term._replace(general=self._placed_code(term.general))
        raw, truth = raw and self._placed_code(raw), truth and self._placed_code(truth)
        opposite = code.opposite and self._placed_code(code.opposite)
        text = self.placed(code.text)
        return code._replace(text=text, raw=raw, truth=truth, term=term, opposite=opposite)

    def origins(self, node: tree.Node) -> list[Origin]:
        """Where the values that a node reads lie in facts or instances."""
        return []

    def _finish(self, risks: int) -> None:
        """Close the innermost node, which has added so many risks, and describe its operation."""
        opened, operations = self.open_nodes.pop(), self.unit.map_notes.operations
        if self.open_nodes:
            self.open_nodes[-1].inner_risks += risks
        if opened.number is not None:
            node, (line, column, function, operands, _) = opened.node, operations[opened.number]
            if isinstance(node, tree.BuiltinCall):
                function = node.builtin.name
                operands = list(operands_of(node, opened.arguments, opened.unchecked))
            origins = self.origins(node)
            operations[opened.number] = Operation(line, column, function, operands, origins)

    def assigner(self, name: str) -> Callable[[Code], None]:
        return lambda code: self.line(f"{name} = {code.as_value().text}")

    def returner(self, code: Code) -> None:
        self.line(f"return {code.as_value().text}")

    def give(self, code: Code, sink: Sink) -> None:
        if sink is not None:
            sink(code)
        elif not code.stable:
            self.line(code.text)

    def procedure_call(self, callee: str, *arguments: str) -> Code:
        """A call of a deffunction or a generic function, or a message."""
        self.risks += 1
        self.unit.map_notes.callees.add(callee)
        return Code(f"{callee}({', '.join(arguments)})")

    def constant(self, value: Value) -> Code:
        text = self.unit.constant(value)
        binding = Binding.SIGN if text.startswith("-") else Binding.ATOM
        bounds = (value, value) if type(value) is int else None
        return Code(text, type_of(value), binding, stable=True, bounds=bounds)

    def code(self, node: tree.Node) -> Code:
        """The node as an expression, which may be a Python bool."""
        if type(node) not in _EXPRESSIONS:
            name = self.names.new("value")
            self.deliver(node, self.assigner(name))
            code = Code(name, stable=True)
        elif node.is_leaf:
            code = _EXPRESSIONS[type(node)](self, node)
            code = code if code.stable else self.shortened(code)
        else:
            risks, opened = self.risks, OpenNode(node)
            self.open_nodes.append(opened)
            code = _EXPRESSIONS[type(node)](self, node)
            has_marker = node is self._action and not isinstance(node, tree.BuiltinCall)
            if self.risks - risks > opened.inner_risks and not has_marker:
                code = self._placed_code(code)
            code = self.shortened(code)
            self._finish(self.risks - risks)
        if self.open_nodes and isinstance(self.open_nodes[-1].node, tree.BuiltinCall):
            value = code.as_value()
            self.open_nodes[-1].arguments[id(node)] = value.text, value.types, value.stable
        return code

    def value(self, node: tree.Node) -> Code:
        return self.code(node).as_value()

    def condition(self, node: tree.Node) -> Code:
        return self.code(node).as_bool()

    def deliver(self, node: tree.Node, sink: Sink) -> None:
        """Evaluate the node as a statement."""
        if type(node) in _STATEMENTS:
            risks = self.risks
            self.open_nodes.append(OpenNode(node))
            _STATEMENTS[type(node)](self, node, sink)
            self._finish(self.risks - risks)
        else:
            self.give(self.code(node), sink)

    def action(self, node: tree.Node, sink: Sink) -> None:
        """The same, under a marker of its own."""
        self.line(marker(node.span))
        self._action = node
        self.deliver(node, sink)

    def body(self, actions: tree.Body, sink: Sink) -> None:
        """A sequence of actions, whose value is that of the last."""
        for position, action in enumerate(actions, 1):
            self.action(action, sink if position == len(actions) else None)
        if not actions:
            self.give(FALSE, sink)

    def in_order(self, makers: Sequence[Callable[[], Code]]) -> list[Code]:
        """Operands, left to right. Those before one that needs statements are held."""
        codes: list[Code] = []
        for make in makers:
            with self.aside() as lines:
                code = make()
            if lines:
                codes = [self.hold(earlier) for earlier in codes]
                self.lines += lines
            codes.append(code)
        return codes

    def values(self, nodes: Sequence[tree.Node]) -> list[Code]:
        return self.in_order([partial(self.value, node) for node in nodes])

    def multifield(self, nodes: Sequence[tree.Node]) -> Code:
        """One multifield of the values, with multifields spliced in."""
        constants = [node for node in nodes if type(node) is tree.Constant]
        if len(constants) == len(nodes):
            return self.constant(cast("Multifield", tuple(node.value for node in constants)))
        codes = self.values(nodes)
        if any(code.types & ~SINGLE and code.types != MULTIFIELD for code in codes):
            return Code(f"flatten({tuple_text(code.text for code in codes)})", MULTIFIELD)
        runs: list[Code | list[str]] = []
        for code in codes:
            if code.types == MULTIFIELD:
                runs.append(code)
            elif runs and isinstance(runs[-1], list):
                runs[-1].append(code.text)
            else:
                runs.append([code.text])
        parts = [
            tuple_text(run) if isinstance(run, list) else run.inside(Binding.SUM) for run in runs
        ]
        atomic = len(runs) == 1 and isinstance(runs[0], list)
        return Code(" + ".join(parts), MULTIFIELD, Binding.ATOM if atomic else Binding.SUM)
