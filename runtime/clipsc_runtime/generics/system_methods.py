"""The methods through which a generic function reaches the built-in that it overloads."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Final

from ..constructs.catalog import Catalog
from ..language.argument_letters import restrictions_of
from ..language.declarations import Builtin
from ..language.values import Value, WholeFloat, flatten, truth
from ..objects.classes import system_class
from .signatures import Restriction, Signature

if TYPE_CHECKING:
    from ..engine.engine import Engine

# The classes for the letters of a built-in's restrictions, in the order in which CLIPS lists them.
_CLASSES_OF_LETTERS: Final = (
    (("m", "MULTIFIELD"),),
    (("f", "FACT-ADDRESS"),),
    (("e", "EXTERNAL-ADDRESS"),),
    (("in", "INSTANCE"), ("n", "INSTANCE-NAME"), ("i", "INSTANCE-ADDRESS")),
    (("ld", "NUMBER"), ("l", "INTEGER"), ("d", "FLOAT")),
    (("sy", "LEXEME"), ("y", "SYMBOL"), ("b", "SYMBOL"), ("s", "STRING")),
)


def _of_letters(catalog: Catalog, letters: str) -> Restriction:
    names = (
        next((name for needed, name in family if set(needed) <= set(letters)), None)
        for family in _CLASSES_OF_LETTERS
    )
    return Restriction(tuple(system_class(catalog, name) for name in names if name))


def system_signatures(catalog: Catalog, builtin: Builtin) -> Iterator[Signature]:
    """What CLIPS derives from a built-in's `get-function-restrictions`, in order of index."""
    low, high, usual, *listed = restrictions_of(builtin).split(";")
    least, most = int(low), None if high == "*" else int(high)
    named = max(least, len(listed))
    each = [_of_letters(catalog, letters or usual) for letters in listed + [usual] * (least + 1)]
    # The last optional argument that has types of its own is a wildcard, if no more can follow.
    fixed = named - 1 if named == most and named > least else named
    for count in range(least + 1, named):
        yield Signature(tuple(each[:count]), wildcard=False)
    if fixed != most:
        rest = each[fixed]
        if most is not None:
            room = most - fixed
            rest = Restriction(
                rest.classes,
                f"at most {room}",
                lambda _, *arguments: truth(len(flatten(arguments[fixed:])) <= room),
            )
        yield Signature((*each[:fixed], rest), wildcard=True)
    if fixed == most:
        yield Signature(tuple(each[:least]), wildcard=False)
    elif fixed > least:  # Here CLIPS leaves the types for the function itself to check.
        yield Signature((Restriction(),) * least, wildcard=False)


def system_body(env: Engine, builtin: Builtin, signature: Signature) -> Callable[..., Value]:
    """Where the dispatch has seen to it that the arguments are numbers, they need no check."""
    if builtin.name == "timer":  # Its arguments have been evaluated already.
        return lambda *arguments: WholeFloat(0)
    if not all(one.words() == "NUMBER" for one in signature.restrictions):
        return lambda *arguments: builtin.call(env, arguments)
    function = partial(builtin.function, env) if builtin.needs_engine else builtin.function
    if builtin.returns == "boolean":
        return lambda *arguments: "TRUE" if function(*arguments) else "FALSE"
    return function
