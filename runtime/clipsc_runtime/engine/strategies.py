"""The conflict resolution strategies, as sort keys: the activation with the least fires first."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from ..network.matches import Match


def _lex(match: Match) -> tuple[Any, ...]:
    ages = sorted(0 if item is None else -item.time for item in match.items())
    # The 1 sorts after every age, so that the longer of two otherwise equal matches wins.
    return *ages, 1, -match.node.complexity, match.key


def _mea(match: Match) -> tuple[Any, ...]:
    first = match.items()[0]
    return 0 if first is None else -first.time, *_lex(match)


STRATEGIES: Final[dict[str, Callable[[Match], Any]]] = {
    "depth": lambda match: -match.key,
    "breadth": lambda match: match.key,
    "lex": _lex,
    "mea": _mea,
    "complexity": lambda match: (-match.node.complexity, match.key),
    "simplicity": lambda match: (match.node.complexity, match.key),
    "random": lambda match: (match.level.pending[match], match.key),
}
