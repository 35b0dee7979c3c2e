"""The expressions of a rule, compiled one by one into functions of its variables."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.values import ANY, VOID, Value

from ..codegen.parts import Parts, parts_of, procedure
from ..codegen.unit import UnitBuilder
from ..reuse.prepared import compile_unit
from ..semantics import tree
from ..semantics.definitions import Definition
from ..semantics.header import Header
from ..syntax.passes import run_pass
from ..syntax.records import record

Bindings: TypeAlias = dict[tree.Var, Value]


@record
class _Formula(Definition):
    """A command with parameters."""

    parameters: tuple[tree.Var, ...]
    expression: tree.Node


@parts_of(_Formula)
def _parts(unit: UnitBuilder, formula: _Formula) -> Parts:
    function = procedure(unit, formula.parameters, None, (formula.expression,))
    return {"function": function, "outermost": "None"}


def variables_in(*roots: tree.Node) -> list[tree.Var]:
    found = (node.var for node in tree.walk(*roots) if isinstance(node, tree.Local))
    return list(dict.fromkeys(found))


class Formulas:
    """Compiles and keeps the expressions of one branch of a rule.

    The same variables are bound each time that an expression is reached.
    """

    def __init__(self, env: Engine) -> None:
        self._env = env
        self.pulse = env.pulse
        self._compiled: dict[int, tuple[Callable[..., Value], list[tree.Var]]] = {}

    def value(self, node: tree.Node, bindings: Bindings) -> Value:
        if isinstance(node, tree.Constant):
            return node.value
        if isinstance(node, tree.Local) and node.var in bindings:
            return bindings[node.var]
        if id(node) not in self._compiled:
            given = [var for var in variables_in(node) if var in bindings]
            self._compiled[id(node)] = self._compile(node, given), given
        function, given = self._compiled[id(node)]
        return function(*[bindings[var] for var in given])

    def hold(self, tests: tree.Body, bindings: Bindings) -> bool:
        return all(self.value(test, bindings) != "FALSE" for test in tests)

    def _compile(self, node: tree.Node, given: list[tree.Var]) -> Callable[..., Value]:
        parameters = {var: tree.Var(var.name, ANY & ~VOID, var.assigned) for var in given}

        def as_parameter(part: tree.Node) -> tree.Node | None:
            if isinstance(part, tree.Local) and part.var in parameters:
                return tree.Local(part.span, parameters[part.var])
            return None

        header = Header(node.span, "command", "MAIN", "formula", None, ())
        body = run_pass(node.span, tree.rewrite, node, as_parameter)
        formula = _Formula(header, tuple(parameters.values()), body)
        command = compile_unit(self._env.catalog, formula).link_into(self._env).command
        assert command is not None
        return command[0]
