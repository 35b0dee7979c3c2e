"""Passes partial matches down the joins, and takes them back.

A rule may have thousands of conditions, so neither direction recurses along them: a match knows
its parent and its node, and that is enough to go on from. Only a nested group calls back in.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .comparisons import compare, prepare, read_key
from .matches import ancestor, block, file_entry, is_doomed, new_match, release, unfile_entry
from .stand_in import cython

if TYPE_CHECKING:
    from .comparisons import Test
    from .facts import Item
    from .levels import Level
    from .matches import Entry, Match, Matched
    from .nodes import Node


@cython.ccall
@cython.inline
def key_of_match(node: Node, match: Match) -> object:
    """The values in a match that an entry must have too."""
    read = node.read
    if read is not None:
        return read(match)
    return None if node.fields is None else read_key(node.fields, None, None, match, node.depth)


@cython.cfunc
@cython.inline
def passes(test: Test, node: Node, match: Match, entry: Entry | None) -> bool:
    if test.comparisons is not None:
        if entry is None:
            outcome = compare(test, None, None, match, node.depth)
        else:
            outcome = compare(test, entry.item, entry.values, match, node.depth)
        if outcome >= 0:
            return outcome == 1
    code = test.code
    return code(match, entry)  # type: ignore[return-value]


@cython.cfunc
def first_partner(node: Node, match: Match, entry: Entry | None) -> Entry | None:
    """The first entry, from this one on, that fits a match."""
    test = node.test
    if test is None:
        while node.group is not None and entry is not None and is_doomed(entry.values):
            entry = entry.next
        return entry
    code, pace = test.code if test.comparisons is None else None, node.pace
    misses: int = 0
    while entry is not None:
        if passes(test, node, match, entry) if code is None else code(match, entry):
            break
        entry = entry.next
        misses += 1
        if code is None and misses == 2 and test.match is not match:
            prepare(test, match, node.depth)
        pace.steps -= 1
        if pace.steps < 0:
            pace.pause()
    return entry


@cython.cfunc
def indexed_partner(node: Node, match: Match, entry: Entry | None) -> Entry | None:
    """`first_partner`, unless the join's index has picked out the entries to try."""
    waiting = node.index.waiting
    if waiting is None:
        return first_partner(node, match, entry)
    while waiting:
        entry = waiting.pop()
        if passes(node.test, node, match, entry):
            return entry
    return None


@cython.ccall
def extend(
    node: Node | None, parent: Match | None, entry: Matched | None, only: Node | None
) -> None:
    """Pass a match with one more entry to a node and its siblings, depth first.

    If the node is the `only` one, the siblings do not hear. A first pattern has no `parent`.
    """
    top = parent
    other: Entry | None
    while True:
        if node.level is not None:
            match = new_match(node, parent, entry)
            serials = node.level.serials
            match.key = serials.next
            serials.next += 1
            node.level.add(match)
        elif not node.is_join:
            reach_end(node, new_match(node, parent, entry))
        elif node.gate is not None and node is not only:
            pass_gate(node, entry)
        else:
            match = new_match(node, parent, entry)
            other = arrive(node, match)
            if node.positive:
                if other is not None:
                    parent, entry, node = match, other, node.child
                    continue
            elif gets_past(node, match, other):
                parent, entry, node = match, None, node.child
                continue
        while node.sibling is None or node is only:  # On to the next entry, or else back up.
            if parent is top:
                return
            node = parent.node
            if entry is not None:
                other = entry  # type: ignore[assignment]
                other = other.next
                if other is not None and node.test is not None:
                    if node.index is None:
                        other = first_partner(node, parent, other)
                    else:
                        other = indexed_partner(node, parent, other)
                if other is not None:
                    entry, node = other, node.child
                    break
            parent, entry = parent.parent, parent.entry
        else:
            node = node.sibling


@cython.cfunc
@cython.inline
def arrive(node: Node, match: Match) -> Entry | None:
    """Keep a new match at a join, and give the oldest entry that fits it."""
    pace = node.pace
    pace.steps -= 1
    if pace.steps < 0:
        pace.pause()
    read = node.read
    if read is not None:
        key = read(match)
    else:
        key = None if node.fields is None else read_key(node.fields, None, None, match, node.depth)
    older: Match = node.matches.setdefault(key, match)
    if older is match:
        match.key = key
    else:
        match.key = older.key  # Equal keys are kept once: a tenth of the memory of SudoRules.
        match.next = older
        older.prev = node.matches[key] = match
    if node.memory is None or not node.memory.index:
        return None
    oldest: Entry | None = node.memory.index.get(key)
    if oldest is None or (node.test is None and node.group is None):
        return oldest
    if node.index is None:
        return first_partner(node, match, oldest)
    node.index.waiting = None if pace.deleting else node.index.entries_for(match, oldest)
    return indexed_partner(node, match, oldest)


@cython.cfunc
@cython.inline
def gets_past(node: Node, match: Match, blocker: Entry | None) -> bool:
    """Whether a new match passes a `not`, an `exists` or a `test`."""
    holds = (blocker is not None) == node.exists
    if holds and node.check is not None and not passes(node.check, node, match, None):
        return False
    if blocker is not None:
        block(match, blocker)
    return holds


def partners(node: Node, match: Match) -> list[Entry | None]:
    """What a join without a group would pass a match on with. Nothing is changed."""
    entry: Entry | None = None
    node.pace.pause()
    if node.memory is not None:
        entry = first_partner(node, match, node.memory.index.get(key_of_match(node, match)))
    found: list[Entry | None] = []
    if node.positive:
        while entry is not None:
            found.append(entry)
            entry = first_partner(node, match, entry.next)
    elif (entry is not None) == node.exists and (
        node.check is None or passes(node.check, node, match, None)
    ):
        found.append(None)
    return found


@cython.cfunc
def pass_gate(node: Node, entry: Matched) -> None:
    if node.activated < node.wide or not node.gate(entry):
        serials = node.gate_serials
        before = serials.next
        extend(node, None, entry, node)
        node.activated = serials.next - before


@cython.ccall
def feed(node: Node, match: Match | None, entry: Entry) -> None:
    """Show a new entry to the matches that wait under its key, from the newest on."""
    test, pace = node.test, node.pace
    code = None if test is None or test.comparisons is not None else test.code
    waiting: list[Match] | None = None
    if node.index is not None and not pace.deleting:
        waiting = node.index.matches_for(match, entry)
        if waiting is not None:
            match = waiting.pop() if waiting else None
    while match is not None:
        pace.steps -= 1
        if pace.steps < 0:
            pace.pause()
        if node.positive:
            if test is None or (
                passes(test, node, match, entry) if code is None else code(match, entry)
            ):
                extend(node.child, None if match is node.root else match, entry, None)
        elif (
            # At a first join, CLIPS runs the tests even for a match that is blocked already.
            (match.holder is None or node.parent is None)
            and (
                test is None
                or (passes(test, node, match, entry) if code is None else code(match, entry))
            )
            and (node.check is None or passes(node.check, node, match, None))
            and match.holder is None
        ):
            block(match, entry)
            if not node.exists:
                cut(match)
            elif node.group is None or not is_doomed(match):
                extend(node.child, match, None, None)
        match = match.next if waiting is None else waiting.pop() if waiting else None


@cython.cfunc
def reach_end(node: Node, match: Match) -> None:
    """A match is complete: it is an activation for the agenda to place, or a group's result.

    As in CLIPS, a result counts for every match that agrees with it on the variables which the
    group takes from outside.
    """
    if node.memory is None:
        node.place(match)
        return
    join: Node = node.memory.joins[0]
    key = key_of_match(join, ancestor(match, node.depth - join.depth))
    entry = match.holder = file_entry(node.memory, None, match, key)
    waiting: Match | None = join.matches.get(key)
    if waiting is not None:
        nest(join, waiting, entry)


@cython.cfunc
def nest(join: Node, waiting: Match | None, result: Entry) -> None:
    """Tell a group's join of a result that has come, or with no match `waiting`, has gone.

    That may lead to a result of another group, and so on, as deep as a rule has groups.
    """
    pace = join.pace
    if pace.nesting > 1100:  # more than parentheses can nest, and 600 KB of stack when compiled
        raise RecursionError("the groups of a rule depend on each other too deeply")
    pace.nesting += 1
    try:
        if pace.nesting % 16:
            pass_result(join, waiting, result)
        else:
            pace.with_room(pass_result, join, waiting, result)
    finally:
        pace.nesting -= 1


@cython.ccall
def pass_result(join: Node, waiting: Match | None, result: Entry) -> None:
    if waiting is None:
        unblock(result)
    else:
        feed(join, waiting, result)


@cython.ccall
@cython.inline
def cut(parent: Match) -> None:
    """Drop everything that extends a match."""
    child = parent.child
    if child is not None:
        parent.child = None
        drop(child)


@cython.ccall
@cython.inline
def remove(match: Match) -> None:
    """Drop one match, with everything that extends it."""
    older, newer = match.older, match.newer
    if newer is not None:
        newer.older = older
    elif match.parent is not None:
        match.parent.child = older
    if older is not None:
        older.newer, match.older = newer, None
    drop(match)
    match.parent = None


@cython.cfunc
def drop(match: Match) -> None:
    """Drop a match and its older siblings, each after its descendants."""
    top = match.parent
    while True:
        while match.child is not None:
            child = match.child
            match.child = None
            match = child
        node = match.node
        if node.on_drop is not None:
            node.on_drop(match)
        if node.support is not None:
            node.support.withdraw(match)
        if node.is_join:
            older, newer = match.next, match.prev
            if newer is not None:
                newer.next = older
            elif older is None:
                del node.matches[match.key]
            else:
                node.matches[match.key] = older
            if older is not None:
                older.prev = newer
            if match.holder is not None:
                release(match, match.holder)  # type: ignore[arg-type]
        elif node.memory is not None:
            drop_result(node, match)
        elif match.holder is not None:
            level: Level = match.holder  # type: ignore[assignment]
            level.remove(match)
        entry = match.entry
        if entry is not None:
            older, newer = match.older_use, match.newer_use
            if newer is None:
                entry.child = older
            else:
                newer.older_use = older
            if older is not None:
                older.newer_use = newer
        # Without `newer` the siblings form no cycle, so reference counting frees them.
        match.node = match.newer = None
        if match.older is not None:
            match = match.older
        else:
            match = match.parent
            if match is top:
                return


@cython.cfunc
def drop_result(end: Node, match: Match) -> None:
    result: Entry = match.holder  # type: ignore[assignment]
    unfile_entry(result)
    if result.blocked is not None:
        nest(end, None, result)
    match.holder = None


@cython.ccall
@cython.inline
def withdraw(item: Item) -> None:
    """Take an item out of the network, with all that follows from it."""
    item.gone = True
    entries = item.entries
    if entries is not None:
        item.entries = None
        withdraw_entries(entries)
    while item.child is not None:  # As its own entry, it is its oldest.
        drop(item.child)
    item.item = None


@cython.cfunc
def withdraw_entries(newest: Entry | None) -> None:
    """Withdraw some entries of an item, newest first.

    The item must have let go of them. All leave their memories before anything else happens.
    """
    entry = newest
    while entry is not None:
        unfile_entry(entry)
        entry = entry.earlier
    entry = newest
    while entry is not None:
        while entry.child is not None:
            if entry.child.parent is None:
                drop(entry.child)
            else:
                remove(entry.child)
        if entry.blocked is not None:
            unblock(entry)
        entry = entry.earlier


@cython.cfunc
def unblock(entry: Entry) -> None:
    """Older entries failed to block these matches, so only younger ones need a look."""
    match: Match
    while entry.blocked is not None:
        blocked = entry.blocked
        if isinstance(blocked, dict):
            match = blocked.popitem()[0]
            entry.blocked = blocked or None
        else:
            match, entry.blocked = blocked, None
        node = match.node
        other = entry.next
        if other is not None:
            other = next_blocker(node, match, other)
        while node.sees_instances and other is not None and is_queued(other):
            other = next_blocker(node, match, other.next)
        if other is not None:
            block(match, other)
            continue
        match.holder = None
        if node.exists:
            cut(match)
        elif is_doomed(match) or (node.sees_instances and holds_deleted(match)):
            continue
        elif node.check is None or passes(node.check, node, match, None):
            extend(node.child, match, None, None)


@cython.cfunc
@cython.inline
def next_blocker(node: Node, match: Match, entry: Entry | None) -> Entry | None:
    """`first_partner`, except that here CLIPS takes a test's error for a fit in an `exists` too."""
    if not node.exists or node.test is None or node.test.code is None:
        return first_partner(node, match, entry)
    pace = node.pace
    before = len(pace.unsettled)
    while entry is not None:
        if passes(node.test, node, match, entry) or len(pace.unsettled) > before:
            break
        entry = entry.next
        pace.steps -= 1
        if pace.steps < 0:
            pace.pause()
    return entry


@cython.cfunc
def is_queued(entry: Entry) -> bool:
    """In search of a new blocker, CLIPS passes over instances that wait to be matched."""
    items = entry.values.items() if entry.item is None else [entry.item]
    return any([getattr(item, "matching", None) is not None for item in items])  # noqa: C419


@cython.cfunc
def holds_deleted(match: Match) -> bool:
    """Whether a match holds an instance whose deletion waits to be matched."""
    while match is not None:
        if match.entry is not None and not match.entry.item.alive:
            return True
        match = match.parent
    return False
