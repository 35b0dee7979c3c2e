"""The types that an expression can have: as CLIPS's checks see them, and as inferred."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from clipsc_runtime.language.declarations import Builtin
from clipsc_runtime.language.values import (
    ANY,
    FACT_ADDRESS,
    FLOAT,
    INTEGER,
    MULTIFIELD,
    NUMBER,
    SYMBOL,
    VOID,
    type_of,
)

from . import tree

_INTEGER_PRESERVING: Final = frozenset({"+", "-", "*", "mod", "abs", "min", "max"})


def declared_types(node: tree.Node) -> int:
    """What CLIPS's static checks take an expression's types to be."""
    if isinstance(node, tree.Constant):
        return node.blank.types if type(node) is tree.Hole else type_of(node.value)
    if isinstance(node, tree.BuiltinCall):
        return node.builtin.result_types
    if node.is_leaf:
        return ANY
    match node:
        case tree.Assert() | tree.Change():
            return FACT_ADDRESS | SYMBOL
        case tree.Query(name="any-factp") | tree.AllOf() | tree.AnyOf() | tree.Negation():
            return SYMBOL
        case tree.Query(name="find-fact" | "find-all-facts"):
            return MULTIFIELD
    types: int = getattr(node, "result_types", ANY)
    return types


def result_types(builtin: Builtin, arguments: Sequence[int]) -> int:
    """What a built-in returns for arguments of these types."""
    if builtin.name in _INTEGER_PRESERVING and arguments:
        if all(types & NUMBER == INTEGER for types in arguments):
            return INTEGER
        if builtin.name in ("+", "-", "*") and any(types & NUMBER == FLOAT for types in arguments):
            return FLOAT
    return builtin.result_types


class Inference:
    """The types of one body's variables: all that each starts with or its `parts` bind it to."""

    def __init__(self, parts: Sequence[tree.Node]) -> None:
        self._bound: dict[tree.Var, int] = {}
        every = [node for node in parts if isinstance(node, tree.Bind)]
        binds = [node for node in every if node.values]
        # The variables that a `bind` without values gives back their first value.
        self.restored = {getattr(node.target, "var", None) for node in every if not node.values}
        settled = False
        while not settled:
            settled = True
            for bind in binds:
                if isinstance(bind.target, tree.Local):
                    known = self._bound.get(bind.target.var, 0)
                    types = self._bound[bind.target.var] = known | self._so_far(bind)
                    settled &= types == known

    def of_variable(self, var: tree.Var) -> int:
        return (var.given | self._bound.get(var, 0)) or ANY

    def _so_far(self, node: tree.Node) -> int:
        """An expression's types, given what is known yet. 0 is none, as yet."""
        match node:
            case tree.Local():
                return node.var.given | self._bound.get(node.var, 0)
            case tree.BuiltinCall():
                arguments = [self._so_far(argument) for argument in node.arguments]
                return result_types(node.builtin, arguments) if all(arguments) else 0
            case tree.Bind(values=[value]):
                return self._so_far(value)
            case tree.Bind(values=[_, _, *_]):
                return MULTIFIELD
            case tree.If():
                return self._of_body(node.then) | self._of_body(node.otherwise)
            case tree.MemberSlot():
                return ANY & ~VOID
        return declared_types(node)

    def _of_body(self, body: tree.Body) -> int:
        return self._so_far(body[-1]) if body else SYMBOL
