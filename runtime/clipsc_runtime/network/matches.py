"""Alpha entries and partial matches: how they are linked, and how they are taken back.

Both are threaded on linked lists of their own slots. That needs no container for each of them,
keeps CLIPS's orders, and removes any one in constant time. They have no `__init__`, since the
call would double the cost of making one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .joins import Node


class Entry:
    """One way in which an item, such as a fact, satisfies one pattern."""

    __slots__ = ("blocked", "child", "earlier", "index", "item", "key", "next", "prev", "values")
    item: Any
    values: Any  # what generated code reads the variables from
    index: dict[Any, Entry]  # the alpha memory: the oldest entry for each key
    key: Any
    next: Any  # the next younger entry with this key
    prev: Any  # the next older one; the oldest points at the youngest; None once withdrawn
    earlier: Any  # the item's previous entry
    child: Any  # the newest match that ends in this entry
    blocked: Any  # the matches that it blocks at `not` and `exists` joins, as an ordered set


class Match:
    """A partial match waiting at one node: its parent's entries, and one more.

    At a rule's terminal node it is the activation, and `key` is its serial number.
    """

    __slots__ = (
        "blocker", "child", "entries", "entry", "key", "level", "newer", "newer_use", "next",
        "node", "older", "older_use", "parent", "prev",
    )  # fmt: skip
    node: Any  # None once dropped
    parent: Any  # None at the root, and once dropped for the loss of its own entry
    entry: Any  # None for a condition that matches no item
    key: Any
    next: Any  # the next older match with this key at the node
    prev: Any
    child: Any  # the newest match that extends this one
    older: Any  # among the parent's children
    newer: Any
    older_use: Any  # among the entry's children
    newer_use: Any
    blocker: Any  # the entry that satisfies the pattern of a `not` or `exists`
    level: Any  # where an activation waits on the agenda
    entries: Any  # as a result of a nested group, the match is an item itself

    def items(self) -> list[Any]:
        """What matches each condition so far; None where it is a `not`, `exists` or `test`."""
        found = []
        match = self
        while match.parent is not None:
            found.append(match.entry and match.entry.item)
            match = match.parent
        return found[::-1]

    def children(self) -> Iterator[Match]:
        """The matches that extend this one, newest first."""
        child = self.child
        while child is not None:
            yield child
            child = child.older

    def __str__(self) -> str:
        return ",".join("*" if item is None else item.label for item in self.items())


def chain(first: Any) -> Iterator[Any]:
    """The entries or matches that share a key, from the one that a memory holds for it."""
    while first is not None:
        yield first
        first = first.next


def root_match(node: Node) -> Match:
    """The empty match that waits for ever at a rule's first join."""
    match = Match()
    match.node = node
    match.parent = match.entry = match.key = match.next = match.prev = None
    match.child = match.blocker = None
    return match


def rememberer(node: Node) -> Callable[[Match, Entry | None, Any], Match]:
    """The function that makes a new match and stores it in the node's memory."""
    matches = node.matches

    def remember(parent: Match, entry: Entry | None, key: Any) -> Match:
        match = Match()
        match.node = node
        match.parent = parent
        match.entry = entry
        match.key = key
        match.child = match.newer = match.prev = match.blocker = None
        older = match.older = parent.child
        if older is not None:
            older.newer = match
        parent.child = match
        if entry is not None:
            match.newer_use = None
            older = match.older_use = entry.child
            if older is not None:
                older.newer_use = match
            entry.child = match
        if key in matches:
            older = match.next = matches[key]
            older.prev = match
        else:
            match.next = None
        matches[key] = match
        return match

    return remember


def block(match: Match, entry: Entry) -> None:
    """Note that the entry satisfies the pattern of the `not` or `exists` where the match waits."""
    match.blocker = entry
    if entry.blocked is None:
        entry.blocked = {match: None}
    else:
        entry.blocked[match] = None


def cut(parent: Match) -> None:
    """Drop everything that extends a match."""
    first = parent.child
    if first is not None:
        parent.child = None
        _drop(first)


def remove(match: Any) -> None:
    """Drop one match, with everything that extends it."""
    older, newer = match.older, match.newer
    if newer is None:
        match.parent.child = older
    else:
        newer.older = older
    if older is not None:
        older.newer = newer
        match.older = None
    _drop(match)
    match.parent = None


def _drop(match: Any) -> None:
    """Drop a match and its older siblings, each after its descendants."""
    top = match.parent
    while True:
        while (child := match.child) is not None:
            match.child = None
            match = child
        node = match.node
        if node.on_drop is not None:
            node.on_drop(match)
        entry = match.entry
        if entry is not None:
            older, newer = match.older_use, match.newer_use
            if newer is None:
                entry.child = older
            else:
                newer.older_use = older
            if older is not None:
                older.newer_use = newer
        if node.rule is None:
            older, newer = match.next, match.prev
            if newer is not None:
                newer.next = older
            elif older is None:
                del node.matches[match.key]
            else:
                node.matches[match.key] = older
            if older is not None:
                older.prev = newer
            if match.blocker is not None:
                del match.blocker.blocked[match]
        elif match.level is not None:
            del match.level.pending[match]
        # Without `newer` the siblings form no cycle, so reference counting frees them.
        match.node = match.newer = None
        older = match.older
        if older is not None:
            match = older
        elif (match := match.parent) is top:
            return


def doomed(match: Any) -> bool:
    """Whether the match holds an entry that is being withdrawn, and so is about to be dropped."""
    while match is not None:
        entry = match.entry
        if entry is not None and entry.prev is None:
            return True
        match = match.parent
    return False


def withdraw(newest: Any) -> None:
    """Take an item's entries out of the network, newest first, and follow the consequences."""
    entry = newest
    while entry is not None:
        before, after = entry.prev, entry.next
        if before.next is entry:
            before.next = after
            (entry.index[entry.key] if after is None else after).prev = before
        elif after is None:
            del entry.index[entry.key]
        else:
            entry.index[entry.key] = after
            after.prev = before
        entry.prev = None
        entry = entry.earlier
    entry = newest
    while entry is not None:
        while (match := entry.child) is not None:
            # `remove`, and `_drop` for an activation, written out: 3% of `orders`' instructions.
            older, newer = match.older, match.newer
            if newer is None:
                match.parent.child = older
            else:
                newer.older = older
            if older is not None:
                older.newer = newer
                match.older = None
            node = match.node
            if node.rule is None or node.on_drop is not None:
                _drop(match)
            else:
                older = entry.child = match.older_use
                if older is not None:
                    older.newer_use = None
                if match.level is not None:
                    del match.level.pending[match]
                match.node = match.newer = None
            match.parent = None
        if entry.blocked:
            _unblock(entry)
        entry = entry.earlier


def _unblock(entry: Entry) -> None:
    """Older entries failed to block these matches, so only younger ones need a look."""
    blocked = entry.blocked
    while blocked:
        match = blocked.popitem()[0]
        node = match.node
        other = entry.next
        if other is not None and node.conflict is not None:
            other = node.conflict(match, other)
        if other is not None:
            block(match, other)
            continue
        match.blocker = None
        if node.exists:
            cut(match)
        elif doomed(match) or (node.sees_instances and _holds_deleted(match)):
            continue
        elif node.check is None or node.check(match):
            node.out(match, None)


def _holds_deleted(match: Match) -> bool:
    """Whether it holds an instance whose deletion waits to be matched."""
    return not all(item is None or item.alive for item in match.items())
