"""Takes a fact or an instance down a tree of alpha tests, into the memories that it satisfies."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .comparisons import compare, position_of, read_in, read_key, verdict, whole_slot
from .joins import extend, feed
from .matches import file_entry
from .stand_in import cython

if TYPE_CHECKING:
    from ..language.values import Value
    from .comparisons import Comparison, Field, Test
    from .facts import Item
    from .matches import Match, View
    from .nodes import AlphaNode, Node


@cython.ccall
def enter(node: AlphaNode | None, item: Item, view: View) -> None:
    """Visit a node and its older siblings. Each feeds its memory, and then its children."""
    later: tuple[AlphaNode, View, Any] | None = None  # a stack of the visits that are still due
    child: AlphaNode | None
    if node is not None:
        node.pace.steps -= 1
        if node.pace.steps < 0:
            node.pace.pause()
    while True:
        if node is None:
            if later is None:
                return
            node, view, later = later
        test = node.test
        if test is not None:
            code = test.code
            if not (code(item, view) if test.comparisons is None else accepts(test, item, view)):
                node = node.sibling
                continue
        if node.selects:
            read = node.read
            child = node.children.get(
                read_key(node.fields, item, view, None, 0) if read is None else read(item, view)
            )
        else:
            child, memory = node.child, node.memory
            if memory is None:
                pass
            elif memory.only_join is None or item.entries is not None or view is not item.values:
                store(node, item, view)
            else:
                item.item = item
                item.gone = False
                extend(memory.only_join.child, None, item, None)
        if child is None:
            node = node.sibling
            continue
        if node.sibling is not None:
            later = node.sibling, view, later
        if node.split is not None:
            later, child = with_cuts(node, item, view, later), None
        node = child


@cython.cfunc
@cython.inline
def accepts(test: Test, item: Item, view: View) -> bool:
    outcome = compare(test, item, view, None, 0)
    return outcome == 1 if outcome >= 0 else test.code(item, view)  # type: ignore[return-value]


@cython.cfunc
def with_cuts(
    node: AlphaNode, item: Item, view: View, later: tuple[AlphaNode, View, Any] | None
) -> tuple[AlphaNode, View, Any] | None:
    """A stack of visits, with one more on it for each place where a `$?` could end."""
    start: Field = node.split
    slot = whole_slot(start, view)
    first = position_of(start, view)
    last = (len(slot) if type(slot) is tuple else 1) - node.leave
    cuts = promising_cuts(node, item, with_cut(start, view, first), slot, first, last)
    if not node.longest_first:
        cuts.reverse()
    for cut_at in cuts:
        later = node.child, with_cut(start, view, cut_at), later
    pace = node.pace
    pace.steps -= 1 + abs(last - first)
    if pace.steps < 0:
        pace.pause()
    return later


@cython.cfunc
@cython.inline
def with_cut(start: Field, view: View, cut_at: object) -> View:
    return view + (cut_at,) if start.has_cuts else (view, cut_at)


@cython.cfunc
def promising_cuts(
    split: AlphaNode, item: Item, view: View, slot: Any, first: int, last: int
) -> list[int]:
    """The cuts, in rising order, but for some at which each child would surely refuse the item."""
    cuts: list[int] = []
    sources = 0
    child = split.child
    while child is not None:
        count = len(cuts)
        if child.sift is not None:
            cuts += child.sift(slot, range(first, last + 1), item, view)
        elif child.sieve is not None:
            sift(child, item, view, slot, first, last, cuts)
        else:
            return list(range(first, last + 1))
        sources += len(cuts) > count
        child = child.sibling
    return sorted(set(cuts)) if sources > 1 else cuts


@cython.cfunc
def sift(
    node: AlphaNode,
    item: Item,
    view: View,
    slot: tuple[Value, ...],
    first: int,
    last: int,
    cuts: list[int],
) -> None:
    one: Comparison = node.sieve
    moves = one.right is not None and one.right.after_cut == one.left.after_cut
    right = one.value if one.right is None or moves else read_in(one.right, item, view)
    cut_at: int
    for cut_at in range(first, last + 1):
        left = slot[cut_at + one.left.at]
        if moves:
            right = slot[cut_at + one.right.at]
        if left in node.children if node.selects else verdict(one, left, right) != 0:
            cuts.append(cut_at)


@cython.cfunc
@cython.inline
def store(node: AlphaNode, item: Item, view: View) -> None:
    """Make an entry in a node's memory, and show it to the joins."""
    read, key = node.read, None
    if read is not None:
        key = read(item, view)
    elif node.fields is not None:
        key = read_key(node.fields, item, view, None, 0)
    entry = file_entry(node.memory, item, view, key)
    entry.earlier = item.entries
    item.entries = entry
    join: Node
    for join in node.memory.joins:
        if join.passes_on:
            extend(join.child, None, entry, None)
        elif join.matches:
            waiting: Match | None = join.matches.get(key)
            if waiting is not None:
                feed(join, waiting, entry)
