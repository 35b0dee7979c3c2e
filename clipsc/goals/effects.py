"""What expressions may do beside giving a value, seen through the deffunctions that they call."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from clipsc_runtime.constructs.catalog import Catalog, Construct
from clipsc_runtime.constructs.definitions import Function

from ..semantics import tree
from ..semantics.constructs import check
from ..semantics.definitions import Definition
from ..semantics.purity import only_computes
from ..syntax.forms import split
from ..syntax.parser import parse
from ..syntax.source import CompileError, Source

_PURE_NODES: Final = (
    tree.Constant, tree.Local, tree.GlobalVariable, tree.Failure, tree.AllOf, tree.AnyOf,
    tree.Negation, tree.Expand, tree.Progn, tree.If, tree.Case, tree.Switch, tree.While,
    tree.Count, tree.Foreach, tree.Return, tree.Break,
)  # fmt: skip


class Effects:
    """Reads the constructs of a catalog again, and leaves it as it is."""

    def __init__(self, catalog: Catalog) -> None:
        self._draft = catalog.draft()
        self._draft.checks_statically = False
        self._functions: dict[Construct, Definition | None] = {}

    def checked(self, construct: Construct) -> Definition | None:
        """The checked form of a construct, if its source still compiles."""
        if construct.origin is None:
            return None
        self._draft.sequence_operator = construct.origin.sequence_operator
        raw = next(split(Source(f"<{construct.name}>", construct.origin.source())))
        try:
            return next(check(self._draft, parse(raw, self._draft.dialect)))
        except CompileError:
            return None

    def reached(self, *roots: tree.Node) -> Iterator[tree.Node]:
        """The nodes of some expressions, and of the deffunctions that they lead to."""
        waiting, seen = [roots], set()
        for body in waiting:
            for node in tree.walk(*body):
                yield node
                if isinstance(node, tree.FunctionCall) and node.function not in seen:
                    seen.add(node.function)
                    if definition := self._definition(node):
                        waiting.append(definition.actions)

    def _definition(self, call: tree.FunctionCall) -> Definition | None:
        function = call.function
        if function not in self._functions:
            known = isinstance(function, Function)
            self._functions[function] = self.checked(function) if known else None
        return self._functions[function]

    def objection(self, *roots: tree.Node) -> str | None:
        """Why a proof may not evaluate these expressions, if it may not."""
        for node in self.reached(*roots):
            if not self._is_pure(node):
                name = node.span.text.lstrip("( \t\r\n").split()[0].rstrip(")")
                return f"it needs `{name}`, which may do more than compute a value"
        return None

    def _is_pure(self, node: tree.Node) -> bool:
        match node:
            case tree.BuiltinCall(arguments=[tree.Constant(value="nil"), *_]) if (
                node.builtin.name == "format"
            ):
                return True
            case tree.BuiltinCall():
                return only_computes(node.builtin)
            case tree.FunctionCall():
                return self._definition(node) is not None
            case tree.Bind():
                return isinstance(node.target, tree.Local)
        return isinstance(node, _PURE_NODES)
