"""An index for a join whose tests begin by equating something of each side.

CLIPS tries every pair there, in an order that follows from the memories which it shares. So the
memories stay as they are, and this only picks out, in their order, the pairs that could pass.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from .stand_in import cython

if TYPE_CHECKING:
    from .matches import Entry, Match


@cython.final
@cython.cclass
class JoinIndex:
    """Files entries and matches by a value, when a search first meets them on a long list.

    Nothing tells it of those that go, so it sweeps them out as it comes across them. If a value
    cannot be worked out, the join tries every pair from then on, and so has CLIPS's errors.
    """

    of_match: Callable[[Match], object]
    of_entry: Callable[[Entry], object]
    entries: dict[object, list[Entry]]  # by key and value, oldest first
    matches: dict[object, list[Match]]
    values: dict[Any, object]  # the key and value of each that is filed
    most: int  # of those, before all is filed anew
    failed: bool
    waiting: list[Entry]  # that the match which is being passed on has yet to meet, in reverse

    def __init__(
        self, of_match: Callable[[Match], object], of_entry: Callable[[Entry], object]
    ) -> None:
        self.of_match, self.of_entry = of_match, of_entry
        self.clear()

    def clear(self) -> None:
        self.entries, self.matches, self.values = {}, {}, {}
        self.most, self.failed, self.waiting = 1000, False, None

    @cython.cfunc
    def _sweep(self) -> None:
        """Start afresh once many that are filed have gone."""
        if len(self.values) <= self.most:
            return
        living = 0
        for entries in self.entries.values():
            living += len(living_entries(entries))
        for matches in self.matches.values():
            living += len(living_matches(matches))
        if 4 * living < 3 * len(self.values):
            self.clear()
        self.most = 2 * living + 1000

    @cython.cfunc
    def entries_for(self, match: Match, oldest: Entry) -> list[Entry] | None:
        """Of the entries from `oldest` on, those that could fit, in reverse. None means all."""
        entry: Entry = oldest
        for _ in range(8):  # measured: so few are sooner tried than looked up
            entry = entry.next
            if entry is None or self.failed:
                return None
        self._sweep()
        fresh, entry = [], oldest.prev
        while entry not in self.values:
            fresh.append(entry)
            if entry is oldest:
                break
            entry = entry.prev
        try:
            for entry in reversed(fresh):
                value = self.values[entry] = entry.key, self.of_entry(entry)
                self.entries.setdefault(value, []).append(entry)
            value = match.key, self.of_match(match)
        except Exception:
            self.failed = True
            return None
        found = self.entries.get(value)
        return [] if found is None else living_entries(found)[::-1]

    @cython.cfunc
    def matches_for(self, newest: Match, entry: Entry) -> list[Match] | None:
        """Of the matches from `newest` on, those that could fit, in reverse. None means all."""
        match: Match = newest
        for _ in range(8):
            match = match.next
            if match is None or self.failed:
                return None
        self._sweep()
        fresh, match = [], newest
        while match is not None and match not in self.values:
            fresh.append(match)
            match = match.next
        try:
            for match in reversed(fresh):
                value = self.values[match] = match.key, self.of_match(match)
                self.matches.setdefault(value, []).append(match)
            value = entry.key, self.of_entry(entry)
        except Exception:
            self.failed = True
            return None
        found = self.matches.get(value)
        return [] if found is None else living_matches(found)[:]


@cython.cfunc
def living_entries(entries: list[Entry]) -> list[Entry]:
    """The list, which is rid of the entries that have been withdrawn."""
    entry: Entry  # noqa: F842
    entries[:] = [entry for entry in entries if not entry.gone]
    return entries


@cython.cfunc
def living_matches(matches: list[Match]) -> list[Match]:
    match: Match  # noqa: F842
    matches[:] = [match for match in matches if match.node is not None]
    return matches
