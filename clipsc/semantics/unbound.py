"""Which variables a body may read while they have no value."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from . import tree


def maybe_unbound(body: tree.Body) -> set[tree.Var]:
    """The variables with a use that not every path reaches through a `bind`."""
    found: set[tree.Var] = set()
    if body:
        _through(body, frozenset(), found)
    return found


def _through(
    parts: Iterable[Any], bound: frozenset[tree.Var], found: set[tree.Var]
) -> frozenset[tree.Var]:
    """The variables that are sure to be bound after the parts, if these are before them."""
    for part in parts:
        if isinstance(part, tree.Local) and not part.var.given and part.var not in bound:
            found.add(part.var)
        if not isinstance(part, tree.Node) or part.is_leaf:
            continue
        match part:
            case tree.Bind(target=tree.Local(var=var), values=values):
                bound = _through(values, bound, found) | {var}
                if not values and not var.given:
                    found.add(var)
            case tree.If():
                bound = _through([part.condition], bound, found)
                bound = _through(part.then, bound, found) & _through(part.otherwise, bound, found)
            case tree.While():
                bound = _through([part.condition], bound, found)
                _through(part.body, bound, found)
            case tree.Progn(body=inner) | tree.BuiltinCall(arguments=inner):
                bound = _through(inner, bound, found)
            case _:
                for name in tree.field_names(part):
                    inner = getattr(part, name)
                    if type(inner) is tuple:
                        _through(inner, bound, found)
                    elif isinstance(inner, tree.Node):
                        _through([inner], bound, found)
    return bound
