"""What differs between the versions of CLIPS that clipsc follows."""

from __future__ import annotations

from typing import Final, NamedTuple


class Dialect(NamedTuple):
    """One version of the language."""

    name: str


MODERN: Final = Dialect("6.4")
CLASSIC: Final = Dialect("6.3")
DIALECTS: Final = {dialect.name: dialect for dialect in (MODERN, CLASSIC)}
