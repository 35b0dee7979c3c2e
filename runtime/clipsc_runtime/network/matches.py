"""Alpha entries and partial matches: how they are linked, and how they are taken back.

Both are threaded on linked lists of their own slots. That needs no container for each of them,
keeps CLIPS's orders, and removes any one in constant time. They have no `__init__`, since the
call would double the cost of making one.

What a rule's first pattern matches is a *first match*. It has no parent, and holds the item and
its values itself. Where an alpha memory serves only such patterns, it is *bare*: it makes no
entries, and the first matches take their place on the item's list.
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
    earlier: Any  # the item's previous entry, or bare first match
    child: Any  # the newest match that ends in this entry
    blocked: Any  # the matches that it blocks at `not` and `exists` joins, as an ordered set


class Match:
    """A partial match waiting at one node: its parent's entries, and one more.

    At a rule's terminal node it is the activation, and `key` is its serial number.
    """

    __slots__ = (
        "blocker", "child", "entry", "key", "newer", "newer_use", "next", "node", "older",
        "older_use", "parent", "prev",
    )  # fmt: skip
    node: Any  # None once dropped
    parent: Any  # None for a root, a first match, and once dropped for the loss of its own entry
    entry: Any  # None for a condition that matches no item, and for a bare first match
    key: Any
    next: Any  # the next older match with this key at the node
    prev: Any
    child: Any  # the newest match that extends this one
    older: Any  # among the parent's children
    newer: Any
    older_use: Any  # among the entry's children
    newer_use: Any
    blocker: Any  # the entry that satisfies the pattern of a `not` or `exists`
    # These share the slots that such a match has no use for; see below.
    level: Any  # where an activation waits on the agenda
    blocked: Any  # at the end of a nested group, where it is its own entry: see `groups.py`
    item: Any  # of a first match. Any other without a parent has None.
    values: Any
    earlier: Any  # of a bare first match, as of an entry

    def items(self) -> list[Any]:
        """What matches each condition so far; None where it is a `not`, `exists` or `test`."""
        found = []
        match = self
        while match.parent is not None:
            found.append(match.entry and match.entry.item)
            match = match.parent
        if match.item is not None:
            found.append(match.item)
        return found[::-1]

    def children(self) -> Iterator[Match]:
        """The matches that extend this one, newest first."""
        child = self.child
        while child is not None:
            yield child
            child = child.older

    def __str__(self) -> str:
        return ",".join("*" if item is None else item.label for item in self.items())


# Large rule bases hold millions of matches. And with one class, CPython's attribute caches hit.
_SHARED = {
    "level": "blocker", "blocked": "blocker", "item": "older", "values": "newer",
    "earlier": "older_use",
}  # fmt: skip
for _name, _slot in _SHARED.items():
    setattr(Match, _name, getattr(Match, _slot))


def chain(first: Any) -> Iterator[Any]:
    """The entries or matches that share a key, from the one that a memory holds for it."""
    while first is not None:
        yield first
        first = first.next


def uses(entry: Entry) -> Iterator[Match]:
    """The matches that end in an entry, newest first."""
    match = entry.child
    while match is not None:
        yield match
        match = match.older_use


def add_use(match: Match, entry: Entry) -> None:
    """Make a match the newest of those that end in an entry."""
    match.entry, match.newer_use = entry, None
    older = match.older_use = entry.child
    if older is not None:
        older.newer_use = match
    entry.child = match


def root_match(node: Node) -> Match:
    """The empty match that waits for ever at a rule's first join."""
    match = Match()
    match.node = node
    match.parent = match.entry = match.key = match.next = match.prev = None
    match.child = match.blocker = match.item = None
    return match


def rememberer(node: Node) -> Callable[[Any, Any, Any], Match]:
    """The function that makes a new match, from what `left` is given, and stores it by a key.

    Equal keys are kept once, which saves a tenth of the memory of SudoRules.
    """
    matches, first = node.matches, node.parent

    def remember_first(item: Any, values: Any, key: Any) -> Match:
        match = Match()
        match.node = node
        match.item = item
        match.values = values
        match.parent = match.child = match.prev = match.blocker = None
        if first.entering is None:  # type: ignore[union-attr]
            match.entry = None
            match.earlier = item.entries
            item.entries = match
        else:
            add_use(match, first.entering)  # type: ignore[union-attr]
        older = match.next = matches.get(key)
        if older is not None:
            older.prev = match
            key = older.key
        match.key = key
        matches[key] = match
        return match

    def remember(parent: Match, entry: Entry | None, key: Any) -> Match:
        match = Match()
        match.node = node
        match.parent = parent
        match.entry = entry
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
        older = match.next = matches.get(key)
        if older is not None:
            older.prev = match
            key = older.key
        match.key = key
        matches[key] = match
        return match

    return remember_first if node.takes_first else remember


def block(match: Match, entry: Any) -> None:
    """Note that the entry satisfies the pattern of the `not` or `exists` where the match waits."""
    match.blocker = entry
    if entry.blocked is None:
        entry.blocked = {match: None}
    else:
        entry.blocked[match] = None


def cut(parent: Match) -> None:
    """Drop everything that extends a match."""
    child = parent.child
    if child is not None:
        parent.child = None
        if child.older is not None or child.entry is not None or not child.node.unobserved_end:
            _drop(child)
        elif child.level is not None:  # just an activation
            del child.level.pending[child]


def remove(match: Any) -> None:
    """Drop one match, with everything that extends it. A bare one must be its item's newest."""
    if match.parent is None:
        if match.entry is None:
            match.item.entries = match.earlier
        _drop_first(match)
        return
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
        if node.keeps:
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


def _drop_first(match: Any) -> None:
    """`_drop` for a first match, which has no siblings. This is where most facts leave."""
    child = match.child
    if child is not None:
        match.child = None
        if child.older is not None or child.entry is not None or not child.node.unobserved_end:
            _drop(child)
        elif child.level is not None:  # just an activation, after a `not`
            del child.level.pending[child]
    node = match.node
    if node.on_drop is not None:
        node.on_drop(match)
    if match.entry is not None:
        older, newer = match.older_use, match.newer_use
        if newer is None:
            match.entry.child = older
        else:
            newer.older_use = older
        if older is not None:
            older.newer_use = newer
    if node.keeps:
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
    match.node = None


def doomed(match: Any) -> bool:
    """Whether the match holds an item that is being withdrawn, and so is about to be dropped."""
    while True:
        entry = match.entry
        if entry is not None and entry.prev is None:
            return True
        if match.parent is None:
            return match.item is not None and match.item.entries is None
        match = match.parent


def withdraw(newest: Any) -> None:
    """Take an item's entries and bare matches out of the network, newest first, with what follows.

    The item must have let go of them. All leave their memories before anything else happens.
    """
    link, consequences = newest, False
    while link is not None:
        if type(link) is Match:
            if not link.node.unobserved_end:
                consequences = True
            elif link.level is not None:
                del link.level.pending[link]
            link = link.earlier
            continue
        before, after = link.prev, link.next
        if before.next is link:
            before.next = after
            (link.index[link.key] if after is None else after).prev = before
        elif after is None:
            del link.index[link.key]
        else:
            link.index[link.key] = after
            after.prev = before
        link.prev = None
        if link.child is not None or link.blocked:
            consequences = True
        link = link.earlier
    if not consequences:
        return
    link = newest
    while link is not None:
        if type(link) is Match:
            if not link.node.unobserved_end:
                _drop_first(link)
            link = link.earlier
            continue
        while (match := link.child) is not None:
            parent = match.parent
            if parent is None:
                _drop_first(match)
                continue
            # `remove`, and `_drop` for an activation, written out.
            older, newer = match.older, match.newer
            if newer is None:
                parent.child = older
            else:
                newer.older = older
            if older is not None:
                older.newer = newer
                match.older = None
            if match.node.unobserved_end:
                older = link.child = match.older_use
                if older is not None:
                    older.newer_use = None
                if match.level is not None:
                    del match.level.pending[match]
                match.node = match.newer = None
            else:
                _drop(match)
            match.parent = None
        if link.blocked:
            unblock(link)
        link = link.earlier


def unblock(entry: Any) -> None:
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
            out = node.out
            out(match, None)


def _holds_deleted(match: Match) -> bool:
    """Whether it holds an instance whose deletion waits to be matched."""
    return not all(item is None or item.alive for item in match.items())
