"""The operations on values that generated code makes most often."""

from __future__ import annotations

from typing import Any

from ..language.values import Single, number
from .stand_in import cython


def number_of(result: Any) -> Any:
    """`number`, which this calls for all but the usual results."""
    if type(result) is int:
        if result < 0x3FFFFFFF and result > -0x3FFFFFFF:
            return result
    elif type(result) is float and not result.is_integer():
        return result
    return number(result)


@cython.ccall
def end_of_run(run: tuple[Single, ...], fields: tuple[Single, ...]) -> int:
    """The position at which a run first ends among the fields, or 0. The run is not empty.

    The search is for its last field, since runs tend to begin with a tag that is in many places.
    """
    size: int = len(run)
    last = run[-1]
    kind: object = type(last)  # Equal values are of one type, which is quicker to compare.
    end: int = 0
    for field in fields:
        end += 1
        if type(field) is not kind:
            continue
        if (field == last or field is last) and end >= size and fields[end - size : end] == run:
            return end
    return 0
