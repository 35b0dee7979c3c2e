"""What differs between the versions of CLIPS that clipsc follows."""

from __future__ import annotations

from typing import Final, NamedTuple


class Dialect(NamedTuple):
    """One version of the language."""

    name: str
    initial_fact: bool  # f-0 is (initial-fact)
    modify_in_place: bool  # modify keeps the fact and its index, and does nothing for no change
    returns_duplicate: bool  # asserting a duplicate gives the existing fact, not FALSE


MODERN: Final = Dialect("6.4", initial_fact=False, modify_in_place=True, returns_duplicate=True)
CLASSIC: Final = Dialect("6.3", initial_fact=True, modify_in_place=False, returns_duplicate=False)
DIALECTS: Final = {dialect.name: dialect for dialect in (MODERN, CLASSIC)}
