"""Which variables a body may read while they have no value."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from clipsc_runtime.stack.deep_calls import recursive

from . import tree


def maybe_unbound(body: tree.Body) -> set[tree.Var]:
    """The variables with a use that not every path reaches through a `bind`."""
    found: set[tree.Var] = set()

    @recursive
    def through(parts: Iterable[Any], bound: frozenset[tree.Var]) -> frozenset[tree.Var]:
        """The variables that are sure to be bound after the parts, if these are before them."""
        for part in parts:
            if isinstance(part, tree.Local) and not part.var.given and part.var not in bound:
                found.add(part.var)
            if not isinstance(part, tree.Node) or part.is_leaf:
                continue
            match part:
                case tree.Bind(target=tree.Local(var=var), values=values):
                    bound = through(values, bound) | {var}
                    if not values and not var.given:
                        found.add(var)
                case tree.If():
                    bound = through([part.condition], bound)
                    bound = through(part.then, bound) & through(part.otherwise, bound)
                case tree.While():
                    bound = through([part.condition], bound)
                    through(part.body, bound)
                case tree.Progn(body=inner) | tree.BuiltinCall(arguments=inner):
                    bound = through(inner, bound)
                case _:
                    for name in tree.field_names(part):
                        inner = getattr(part, name)
                        if type(inner) is tuple:
                            through(inner, bound)
                        elif isinstance(inner, tree.Node):
                            through([inner], bound)
        return bound

    if body:
        through(body, frozenset())
    return found
