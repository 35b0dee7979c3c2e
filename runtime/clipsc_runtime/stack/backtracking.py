"""Nested loops of any number, which take no room on the stack."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

_State = TypeVar("_State")


def outcomes(
    start: _State, steps: Sequence[Callable[[_State], Iterable[_State]]]
) -> Iterator[_State]:
    """Each way through the steps, depth first. A step gives the states that can follow one."""
    if not steps:
        yield start
        return
    *leading, last = steps
    loops: list[Iterator[_State]] = [iter([start])]
    while loops:
        for state in loops[-1]:
            if len(loops) > len(leading):
                yield from last(state)
            else:
                loops.append(iter(leading[len(loops) - 1](state)))
                break
        else:
            loops.pop()
