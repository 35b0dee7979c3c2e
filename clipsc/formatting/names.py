"""The names that formatting and colouring treat in a way of their own."""

from __future__ import annotations

from typing import Final

from clipsc_runtime.language.declarations import builtins_of
from clipsc_runtime.language.dialects import DIALECTS

from ..syntax.forms import CONSTRUCT_KEYWORDS

# Functions that have a body of actions.
CONTROL: Final = frozenset({
    "if", "while", "loop-for-count", "foreach", "progn", "progn$", "switch", "case", "try",
    "do-for-fact", "do-for-all-facts", "delayed-do-for-all-facts", "do-for-instance",
    "do-for-all-instances", "delayed-do-for-all-instances", "object-pattern-match-delay",
    "with-open-file",
})  # fmt: skip
BLOCKS: Final = CONTROL | {*CONSTRUCT_KEYWORDS, "default"}


def is_built_in(name: str) -> bool:
    """Whether some dialect has this function."""

    return any(name in builtins_of(dialect) for dialect in DIALECTS.values())
