"""Which built-in functions only compute a value from their arguments."""

from __future__ import annotations

from typing import Final

from clipsc_runtime.language.declarations import Builtin

_FAMILIES: Final = ("arithmetic", "multifields", "predicates", "strings", "transcendental")
# Of the functions that are 6.3's own, these take the engine only for a setting or a message.
_CLASSIC: Final = ("/", "explode$", "str-explode", "string-to-field")


def only_computes(builtin: Builtin) -> bool:
    if builtin.family == "classic":
        return builtin.name in _CLASSIC if builtin.needs_engine else bool(builtin.takes)
    return builtin.family in _FAMILIES
