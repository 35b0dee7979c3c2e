"""A `not` or `exists` over a nested group of conditions.

The matches that reach the end of the group are its results. Each is its own entry in the memory
of the join that negates the group, with an entry's `key`, `next`, `prev` and `blocked`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Final

from ..stack.segments import roomy
from .matches import Match, add_use, block, cut, doomed, rememberer, unblock

if TYPE_CHECKING:
    from .joins import Node

_SHALLOW: Final = 16
KeyFunction = Callable[[Any, Any], Any]  # of what `left` is given


def _undoomed(_: Match, result: Any) -> Any:
    while result is not None and doomed(result):
        result = result.next
    return result


def connect_group(node: Node, left_key: KeyFunction, result_key: KeyFunction) -> None:
    """As in CLIPS, a result counts for every match that agrees with it on the variables which
    the group takes from outside. The two functions give their values.
    """
    end, exists, matches = node.group, node.exists, node.matches
    assert end is not None and end.parent is not None and end.memory is not None
    remember, last = rememberer(node), end.parent
    results: dict[Any, Any] = end.memory.index
    takes_first = end.takes_first

    def left(parent: Any, entry: Any) -> None:
        key = left_key(parent, entry)
        match = remember(parent, entry, key)
        blocker = results.get(key)
        if blocker is not None:
            blocker = _undoomed(match, blocker)
        if (blocker is not None) == exists:
            if node.check is not None and not node.check(match):
                return
            if exists:
                block(match, blocker)
            out = node.out
            out(match, None)
        elif not exists:
            block(match, blocker)

    def add_result(parent: Any, entry: Any) -> None:
        key = result_key(parent, entry)
        result = Match()
        result.node = end
        result.child = result.next = result.blocked = None
        if takes_first:
            result.item, result.values, result.parent = parent, entry, None
            if (entry := last.entering) is None:
                result.earlier, parent.entries = parent.entries, result
        else:
            result.parent, result.newer = parent, None
            older = result.older = parent.child
            if older is not None:
                older.newer = result
            parent.child = result
        if entry is None:
            result.entry = None
        else:
            add_use(result, entry)
        oldest = results.get(key)
        if oldest is None:
            result.key = key
            results[key] = result.prev = result
        else:
            result.key = oldest.key
            youngest = result.prev = oldest.prev
            youngest.next = oldest.prev = result
        match = matches.get(key)
        while match is not None:
            if match.blocker is not None:
                if node.parent is None and node.check is not None:
                    node.check(match)  # as CLIPS does at a first join, to no purpose
            elif node.check is None or node.check(match):
                block(match, result)
                if not exists:
                    cut(match)
                elif not doomed(match):
                    out = node.out
                    out(match, None)
            match = match.next

    def drop_result(result: Match) -> None:
        before, after = result.prev, result.next
        if before.next is result:
            before.next = after
            (results[result.key] if after is None else after).prev = before
        elif after is None:
            del results[result.key]
        else:
            results[result.key] = after
            after.prev = before
        result.prev = None
        if result.blocked:
            unblock(result)
        result.blocked = None

    member: Node | None = last
    while member is not None and member is not node.parent:
        node.nesting, member = max(node.nesting, member.nesting + 1), member.parent
    node.left, node.conflict = left, _undoomed
    deep = node.nesting >= _SHALLOW  # A result may go out through all the groups around it.
    end.left = roomy(add_result) if deep else add_result
    end.observe(roomy(drop_result) if deep else drop_result)
