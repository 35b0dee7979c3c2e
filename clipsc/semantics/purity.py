"""What running a piece of code can do, and which built-in functions only compute a value."""

from __future__ import annotations

from enum import IntEnum
from typing import Final

from clipsc_runtime.language.declarations import Builtin

_FAMILIES: Final = ("arithmetic", "multifields", "predicates", "strings", "transcendental")
# Of the functions that are 6.3's own, these take the engine only for a setting or a message.
_CLASSIC: Final = ("/", "explode$", "str-explode", "string-to-field")
# These take the engine, but neither look at the network nor run the program's code.
_UNOBSERVANT: Final = frozenset({
    "printout", "print", "println", "format", "retract", "gensym", "gensym*", "halt", "focus", "/",
})  # fmt: skip


class Effect(IntEnum):
    """What evaluating a node may do. Each level includes those before it."""

    NONE = 0  # gives a value that depends on its operands alone, and cannot fail
    STATE = 1  # may fail, print, use variables and change facts
    ANY = 2  # may run other code of the program, or look at the network


def effect_of_builtin(builtin: Builtin) -> Effect:
    if builtin.needs_engine:
        return Effect.STATE if builtin.name in _UNOBSERVANT else Effect.ANY
    return Effect.NONE if builtin.total and builtin.family != "facts" else Effect.STATE


def only_computes(builtin: Builtin) -> bool:
    if builtin.family == "classic":
        return builtin.name in _CLASSIC if builtin.needs_engine else bool(builtin.takes)
    return builtin.family in _FAMILIES
