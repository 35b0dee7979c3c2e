"""Finding the cuts of a `$?` at which a pattern can go on, without visiting each.

The step after a split may have a sieve: a function without effects, which picks out the cuts where
that step could pass. Whatever can be seen, errors included, still comes from the steps themselves.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from ..language.values import Multifield, Value
from .alpha import AlphaNode, Receiver

# From an item, its view before the split and all the cuts: some of those, in their order.
Sieve: TypeAlias = Callable[[Any, Any, range], Sequence[int]]
Sifter: TypeAlias = Callable[[Any, Any, range], tuple[Sequence[int], AlphaNode]]


def with_sieve(test: Receiver, sieve: Sieve, passed: AlphaNode | None = None) -> Receiver:
    """Declare a test's sieve. If that leaves nothing to test, its cuts may go on from `passed`."""
    vars(test)["sieve"] = sieve, passed
    return test


def sifter(split: AlphaNode) -> Sifter:
    """What gives the cuts that are worth a visit, and the node whose `out` is to take them."""
    known: Receiver | None = None
    sieves: list[tuple[Sieve, AlphaNode]] = []

    def sift(item: Any, values: Any, cuts: range) -> tuple[Sequence[int], AlphaNode]:
        nonlocal known, sieves
        if len(cuts) < 3:  # measured: so few are sooner visited than sifted
            return cuts, split
        if split.out is not known:  # which changes with the receivers
            known, sieves = split.out, _sieves(split)
        if not sieves:
            return cuts, split
        found: Sequence[int] = ()
        onward, shared = split, None
        try:
            for sieve, node in sieves:
                some = sieve(item, values, cuts)
                if not some:
                    continue
                if not found:
                    found, onward = some, node
                elif shared is None:
                    shared = {*found, *some}
                else:
                    shared.update(some)
        except Exception:  # The test will meet it again, and report it in its turn.
            return cuts, split
        if shared is None:
            return found, onward
        return sorted(shared, reverse=cuts.step < 0), split

    return sift


def _sieves(split: AlphaNode) -> list[tuple[Sieve, AlphaNode]]:
    """One for each receiver, or none at all."""
    declared: list[Any] = [getattr(receiver, "sieve", None) for receiver in split.receivers]
    return [] if None in declared else [(sieve, passed or split) for sieve, passed in declared]


def shortcuts(split: AlphaNode) -> list[AlphaNode]:
    """The children whose `out` may be given items that never went through the node's own."""
    return [node for _, node in _sieves(split) if node is not split]


def cuts_before(fields: Multifield, offset: int, value: Value, cuts: range) -> Sequence[int]:
    """The cuts that have the value so many fields after them."""
    backwards = cuts.step < 0
    low, high = (cuts.stop + 1, cuts.start + 1) if backwards else (cuts.start, cuts.stop)
    part = fields[low + offset : high + offset]
    count = part.count(value)
    if not count:
        return ()
    at = part.index(value)
    found = [low + at]
    while count > 1:
        at = part.index(value, at + 1)
        found.append(low + at)
        count -= 1
    return found[::-1] if backwards else found


def cuts_before_any(
    fields: Multifield, offset: int, cases: dict[Any, Receiver], cuts: range
) -> Sequence[int]:
    """The cuts that have one of a selector's constants so many fields after them."""
    present = cases if len(cases) == 1 else cases.keys() & fields
    if len(present) == 1:
        (value,) = present
        return cuts_before(fields, offset, value, cuts)
    found = []
    for cut in cuts if present else ():
        if fields[cut + offset] in present:
            found.append(cut)
    return found
