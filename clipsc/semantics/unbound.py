"""Which variables a body may read while they have no value."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from clipsc_runtime.stack.segments import roomy

from . import tree


def maybe_unbound(body: tree.Body) -> set[tree.Var]:
    """The variables with a use that not every path reaches through a `bind`."""
    found: set[tree.Var] = set()

    @roomy
    def through(parts: Iterable[Any], bound: frozenset[tree.Var]) -> frozenset[tree.Var]:
        """The variables that are sure to be bound after the parts, if these are before them."""
        for part in parts:
            match part:
                case tree.Local(var=var):
                    if not var.given and var not in bound:
                        found.add(var)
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
                case tree.Node():
                    for name in tree.field_names(part):
                        inner = getattr(part, name)
                        through(inner if type(inner) is tuple else [inner], bound)
        return bound

    through(body, frozenset())
    return found
