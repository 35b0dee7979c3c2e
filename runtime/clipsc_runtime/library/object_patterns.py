"""Holding back the matching of instances."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..language.declarations import Family
from .forms import Enclosure

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("object_patterns")


@builtin("object-pattern-match-delay", "any*", "any", callable=False)
@contextmanager
def object_pattern_match_delay(env: Engine) -> Iterator[Enclosure]:
    """Run actions, and match the instances that they changed only afterwards."""
    patterns = env.objects.patterns
    delayed = patterns.delay(True)
    try:
        yield Enclosure()
    finally:
        patterns.delay(delayed)
