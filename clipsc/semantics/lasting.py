"""Whether a program calls a built-in function whose effect may outlast a decision.

A function that is given the engine may do anything, unless it is listed here. So a new one is safe.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Final

from clipsc_runtime.language.declarations import Builtin

from ..syntax.nodes import symbol_of
from .definitions import Command, Definition
from .generics import GenericDefinition

# What these change, a reset or `decide` itself puts back.
_PASSING_FAMILIES: Final = frozenset({
    "error_value", "externs", "formatting", "generators", "multifields", "predicates", "printing",
    "strings", "transcendental",
})  # fmt: skip
_PASSING: Final = frozenset({
    "run", "halt", "focus", "get-focus", "pop-focus", "get-focus-stack", "clear-focus-stack",
    "agenda", "facts", "retract", "get-fact-list", "fact-index", "fact-existp", "fact-relation",
    "fact-slot-names", "fact-slot-value", "ppfact", "open", "close", "flush", "read", "readline",
    "read-number", "get-current-module", "call-next-method", "next-methodp",
    "override-next-method", "/", "format", "explode$", "string-to-field",
})  # fmt: skip
# This does no more than call the function that its first argument names.
_SORT: Final = "sort"


def may_last(definitions: Iterable[Definition], builtins: Mapping[str, Builtin]) -> bool:
    return not all(map(_passes, _builtins_called(definitions, builtins)))


def reaches_outside(definitions: Iterable[Definition], builtins: Mapping[str, Builtin]) -> bool:
    """Whether a decision may read a clock or use a file."""
    return any(one.reaches_outside for one in _builtins_called(definitions, builtins))


def _builtins_called(
    definitions: Iterable[Definition], builtins: Mapping[str, Builtin]
) -> Iterator[Builtin]:
    """Commands do not count, since `decide` runs none."""
    names = (name for one in definitions if not isinstance(one, Command) for name in _called(one))
    return (builtins[name] for name in names if name in builtins)


def _called(definition: Definition) -> Iterator[str]:
    """The built-ins that a definition may call. For a `sort`, the function that it names."""
    if isinstance(definition, GenericDefinition):  # which may overload one
        yield definition.generic.name
    for call in definition.header.calls:
        order = call.head == _SORT and call.arguments and symbol_of(call.arguments[0])
        yield order or call.head or ""


def _passes(builtin: Builtin) -> bool:
    is_listed = builtin.name in _PASSING or builtin.family in _PASSING_FAMILIES
    return is_listed or not builtin.needs_engine
