"""Alpha entries and partial matches, and the lists that they are on.

The lists are threaded through their own attributes. That needs no container for each of them,
keeps CLIPS's orders, and removes any one in constant time. They have no `__init__`, since in plain
Python the call would double the cost of making one.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .members import with_member, without_member
from .stand_in import cython

if TYPE_CHECKING:
    from .facts import Item
    from .levels import Level
    from .nodes import AlphaMemory, Node

# What tests read an item's variables from: a fact's values or an instance's slots. Once a `$?` has
# been cut, it is a tuple of that and the cuts.
View = Any


@cython.trashcan(True)
@cython.cclass
class Matched:
    """What a match holds for one pattern: an entry, or a fact that stands as its own."""

    item: Item | None
    values: View
    child: Match | None  # the newest match that ends in this
    gone: bool  # from the moment when it begins to be withdrawn


@cython.final
@cython.cclass
class Entry(Matched):
    """One way in which an item satisfies a pattern.

    For a nested group it has no item, and its `values` is the match that has reached the end.
    """

    memory: AlphaMemory
    key: object
    next: Entry | None  # the next younger entry with this key
    prev: Entry | None  # the next older one; the oldest points at the youngest
    earlier: Entry | None  # the item's previous entry
    blocked: Match | dict[Match, None] | None  # at `not` and `exists` joins: see `members`


@cython.final
@cython.trashcan(True)
@cython.freelist(256)
@cython.cclass
class Match:
    """A partial match that waits at one node: its parent's entries, and one more.

    At a rule's terminal node it is the activation. Large rule bases hold millions, so three
    attributes serve that purpose too: `key` is its serial number, and `next` and `prev` link the
    level of the agenda.
    """

    node: Node  # None once dropped
    parent: Match | None  # None for a root, for a first pattern, and once its own entry has gone
    entry: Matched | None  # None for a condition that matches no item
    key: Any
    next: Match | None  # the next older match with this key at the node
    prev: Match | None
    child: Match | None  # the newest match that extends this one
    older: Match | None  # among the parent's children
    newer: Match | None
    older_use: Match | None  # among the entry's children
    newer_use: Match | None
    # At a `not` or `exists`, the entry that satisfies its pattern. At the end of a group, the entry
    # that stands for this match. At a terminal, the level where it waits.
    holder: Entry | Level | None

    def items(self) -> list[Item | None]:
        """What matches each condition so far; None where it is a `not`, `exists` or `test`."""
        found = []
        match: Match = self
        while match is not None and (match.parent is not None or match.entry is not None):
            found.append(None if match.entry is None else match.entry.item)
            match = match.parent
        found.reverse()
        return found

    def item_values(self) -> list[View]:
        """For each of those, what its pattern saw."""
        found = []
        match: Match = self
        while match is not None and (match.parent is not None or match.entry is not None):
            found.append(None if match.entry is None else match.entry.values)
            match = match.parent
        found.reverse()
        return found

    def __str__(self) -> str:
        return ",".join(["*" if item is None else item.label for item in self.items()])


@cython.ccall
@cython.inline
def new_match(node: Node, parent: Match | None, entry: Matched | None) -> Match:
    """A match that is the newest child of its parent and of its entry."""
    match = Match()
    match.child = match.older = match.newer = match.newer_use = match.next = match.prev = (
        match.holder
    ) = None
    match.node = node
    match.parent = parent
    match.entry = entry
    if parent is not None:
        older = match.older = parent.child
        if older is not None:
            older.newer = match
        parent.child = match
    if entry is not None:
        older = match.older_use = entry.child
        if older is not None:
            older.newer_use = match
        entry.child = match
    return match


@cython.ccall
@cython.inline
def file_entry(memory: AlphaMemory, item: Item | None, values: View, key: object) -> Entry:
    """Make an entry, as the youngest with its key in a memory."""
    entry = Entry()
    entry.next = entry.child = entry.blocked = None
    entry.item = item
    entry.values = values
    entry.memory = memory
    entry.gone = False
    oldest: Entry = memory.index.setdefault(key, entry)
    if oldest is entry:
        entry.key, entry.prev = key, entry
    else:
        youngest = entry.prev = oldest.prev
        youngest.next = oldest.prev = entry
        entry.key = oldest.key  # Equal keys are kept once.
    return entry


@cython.cfunc
@cython.inline
def unfile_entry(entry: Entry) -> None:
    """Take an entry out of its memory. It keeps its `next`, where a new blocker is sought."""
    before = entry.prev
    after: Entry | None = entry.next
    if before.next is entry:
        before.next = after
        if after is None:
            after = entry.memory.index[entry.key]
        after.prev = before
    elif after is None:
        del entry.memory.index[entry.key]
    else:
        entry.memory.index[entry.key] = after
        after.prev = before
    entry.prev = None
    entry.gone = True


@cython.ccall
@cython.inline
def block(match: Match, entry: Entry) -> None:
    """Note that the entry satisfies the pattern of the `not` or `exists` where the match waits."""
    match.holder = entry
    entry.blocked = match if entry.blocked is None else with_member(entry.blocked, match)


@cython.ccall
@cython.inline
def release(match: Match, entry: Entry) -> None:
    """Have an entry forget that it blocks a match."""
    entry.blocked = None if entry.blocked is match else without_member(entry.blocked, match)


@cython.ccall
@cython.inline
def ancestor(match: Match, generations: int) -> Match:
    while generations:
        match, generations = match.parent, generations - 1
    return match


@cython.cfunc
def is_doomed(match: Match) -> bool:
    """Whether the match holds an item that is being withdrawn, and so is about to be dropped."""
    while match is not None:
        entry = match.entry
        if entry is not None and entry.gone:
            return True
        match = match.parent
    return False
