"""The kinds of construct that the commands on constructs serve, and their parts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple

from ..constructs.catalog import Catalog, Construct
from ..constructs.definitions import Deffacts, Function, Global, Rule, Template
from ..generics.dispatch import Generic
from ..objects.classes import Class
from ..objects.instances import Definstances


class Kind(NamedTuple):
    """A kind of construct, such as defrule. `sign` is what `load` prints for each one."""

    construct: type[Construct]
    plural: str
    sign: str


# In the order in which `save` writes them.
KINDS: Final = {
    kind.construct.kind: kind
    for kind in (
        Kind(Generic, "defgenerics", "^"),
        Kind(Global, "defglobals", ":"),
        Kind(Class, "defclasses", "#"),
        Kind(Template, "deftemplates", "%"),
        Kind(Deffacts, "deffacts", "$"),
        Kind(Definstances, "definstances", "@"),
        Kind(Function, "deffunctions", "!"),
        Kind(Rule, "defrules", "*"),
    )
}


def members(construct: Construct) -> list[Construct]:
    """The handlers of a class or the methods of a generic function, system ones included."""
    if isinstance(construct, Class):
        return list(construct.handlers.values())
    return list(construct.methods) if isinstance(construct, Generic) else []


def procedures(catalog: Catalog) -> Iterator[Construct]:
    """Every handler and method."""
    for owner in (*catalog.every(Class), *catalog.every(Generic)):
        yield from members(owner)


def forward_declaration(function: Function) -> str:
    """A deffunction with the same number of parameters and no actions, as `save` writes it."""
    parameters = [f"?p{position}" for position in range(function.least)]
    parameters += ["$?wildargs"] * (function.most is None)
    return f"(deffunction {function.full_name} ({' '.join(parameters)}))"
