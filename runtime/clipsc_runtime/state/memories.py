"""The entries and partial matches of the network, with every linked list as a list of numbers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ..engine.working_memory import Fact
from ..network.joins import EXISTS, NEGATED, POSITIVE, RESULTS, TERMINAL, Node
from ..network.linking import ResetBlocker
from ..network.matches import Entry, Match, add_use, block, chain
from .envelope import numbered, require, typed
from .items import ItemReader, ItemWriter
from .layout import Layout, SavedLayout

if TYPE_CHECKING:
    from ..engine.engine import Engine


def _oldest_first(newest: Any, link: str) -> list[Any]:
    found = []
    while newest is not None:
        found.append(newest)
        newest = getattr(newest, link)
    return found[::-1]


def _chains(index: dict[Any, Any]) -> Iterator[Any]:
    for first in index.values():
        yield from chain(first)


class MemoryWriter:
    """Matches are numbered after their parents, and entries item by item; both oldest first."""

    def __init__(self, env: Engine, items: ItemWriter) -> None:
        self.items, self.layout = items, Layout(env)
        self._paced = env.pulse.paced
        matches = [node.matches[None] for node in env.network.first_joins.values()]
        for match in self._paced(matches):
            if match.node.parent is None and match.node.kind == POSITIVE:
                matches += reversed(match.node.first_matches())
            else:
                matches += _oldest_first(match.child, "older")
        self.matches = {match: number for number, match in enumerate(matches)}
        entries = [entry for one in items.items for entry in _oldest_first(one.entries, "earlier")]
        entries += [match for match in matches if match.node.kind == RESULTS]
        self.entries = {entry: number for number, entry in enumerate(entries)}

    def tables(self) -> dict[str, Any]:
        layout = self.layout
        return {
            "joins": [
                layout.join_row(node)
                | {"matches": [self.matches[m] for m in node.waiting() if node.kind != TERMINAL]}
                for node in layout.nodes
            ],
            "memories": [
                layout.memory_row(one) | {"entries": [self.entries[e] for e in _chains(one.index)]}
                for one in layout.memories
            ],
            "matches": list(map(self._match_row, self._paced(self.matches))),
            "entries": list(map(self._entry_row, self._paced(self.entries))),
        }

    def _match_row(self, match: Match) -> list[Any]:
        node = match.node
        parent = node.parent.matches[None] if node.takes_first else match.parent
        start = [self.layout.numbers[node], self.matches.get(parent)]
        if match.node.kind == TERMINAL:
            return [*start, match.key, getattr(match, "prev", match.key)]
        if parent is None:
            return [*start, isinstance(match.blocker, ResetBlocker)]
        return [*start, self.items.value(match.key if node.keeps else None, "a partial match")]

    def _entry_row(self, entry: Any) -> dict[str, Any]:
        row: dict[str, Any]
        item: Any
        if type(entry) is Match:
            row, item, view = {"result": self.matches[entry]}, None, None
        else:
            item, view = entry.item, entry.values
            row = {"item": self.items.number(item)}
        if type(view) is tuple and view is not getattr(item, "values", None):
            view, *row["cuts"] = view
        if type(view) is dict:
            stale = {name: old for name, old in view.items() if old is not item.slots[name]}
            # A slot that the pattern does not name is never read, so it need not be savable.
            named = self._named_slots(entry)
            holder = f"a match of {item.label}"
            row["seen"] = {n: self.items.value(v, holder) for n, v in stale.items() if n in named}
        row["matches"] = [self.matches[one] for one in _oldest_first(entry.child, "older_use")]
        row["blocks"] = [self.matches[one] for one in entry.blocked or ()]
        row = {name: value for name, value in row.items() if value or value == 0}
        if entry.key is not None:
            row["joined"] = self.items.value(entry.key, "a partial match")
        return row

    def _named_slots(self, entry: Entry) -> frozenset[str]:
        memories = entry.item.cls.alpha.memories
        slots: frozenset[str] = next(one.slots for one in memories if one.index is entry.index)
        return slots


class MemoryReader:
    """Makes and links the matches and entries. Until `install`, a match's node is a number."""

    def __init__(self, env: Engine, document: dict[str, Any], items: ItemReader) -> None:
        self.items = items
        self.layout = SavedLayout(env, document["joins"], document["memories"])
        self.matches: list[Match] = []
        for row in document["matches"]:
            self.matches.append(self._match(*row))
        self._entry_rows = document["entries"]
        self.entries = list(map(self._entry, self._entry_rows))
        self.waiting = [self._waiting(*pair) for pair in enumerate(document["joins"])]
        self.indexes = list(map(self._index, document["memories"]))
        stored = [number for one in document["memories"] for number in one["entries"]]
        require(sorted(stored) == list(range(len(self.entries))))
        listed = [number for join in document["joins"] for number in join["matches"]]
        require(sorted(listed) == [n for n, m in enumerate(self.matches) if not self.is_whole(m)])
        for match in self.matches:
            extends = match.parent is not None and self._kind(match.parent) == POSITIVE
            require(extends == (match.entry is not None))
        results = {match for match in self.matches if self._kind(match) == RESULTS}
        require(results == {entry for entry in self.entries if type(entry) is Match})
        require(len(set(self.entries)) == len(self.entries))

    def _kind(self, match: Match) -> str:
        return numbered(self.layout.models, match.node).kind

    def is_whole(self, match: Match) -> bool:
        """Whether a match is at the end of a rule: an activation, or one that has fired."""
        return self._kind(match) == TERMINAL

    def _key(self, spelt: Any) -> Any:
        value = self.items.value
        return tuple(map(value, spelt)) if type(spelt) is list else value(spelt)

    def _match(self, join: int, parent: int | None, *rest: Any) -> Match:
        match = Match()
        match.node = join
        match.parent = match.entry = match.key = match.next = match.prev = None
        match.child = match.older = match.newer = match.blocker = None
        above = numbered(self.layout.parents, join)
        if parent is None:
            (shut,) = rest
            require(above is None)
            if typed(shut, bool):
                block(match, ResetBlocker())
            return match
        match.parent = numbered(self.matches, parent)
        require(match.parent.node == above)
        older = match.older = match.parent.child
        if older is not None:
            older.newer = match
        match.parent.child = match
        if self.is_whole(match):
            match.key, match.prev = (typed(serial, int) for serial in rest)
        else:
            (match.key,) = map(self._key, rest)
        return match

    def _entry(self, row: dict[str, Any]) -> Any:
        if "result" in row:
            result = numbered(self.matches, row["result"])
            require(not row.get("matches"))
            result.key = self._key(row.get("joined"))
            return result
        entry, item = Entry(), self.items.living(row["item"])
        entry.values = item.values if isinstance(item, Fact) else item.slots.copy()
        for name, value in row.get("seen", {}).items():
            require(name in entry.values)
            entry.values[name] = self.items.value(value)
        if "cuts" in row:
            entry.values = entry.values, *(typed(cut, int) for cut in row["cuts"])
        entry.item, entry.key = item, self._key(row.get("joined"))
        entry.next = entry.child = entry.blocked = None
        entry.earlier, item.entries = item.entries, entry
        return entry

    def _waiting(self, number: int, join: dict[str, Any]) -> dict[Any, Match]:
        newest: dict[Any, Match] = {}
        oldest: dict[Any, Match] = {}
        for match in (numbered(self.matches, one) for one in join["matches"]):
            require(match.node == number)
            if self._kind(match) == RESULTS:  # which its memory links
                continue
            if newest.setdefault(match.key, match) is not match:
                match.prev = oldest[match.key]
                match.prev.next = match
            oldest[match.key] = match
        require(self.layout.parents[number] is not None or len(join["matches"]) == 1)
        return newest

    def _index(self, memory: dict[str, Any]) -> dict[Any, Entry]:
        index: dict[Any, Entry] = {}
        joins = set(memory["feeds"])
        for number in memory["entries"]:
            entry = numbered(self.entries, number)
            require(self._belongs(entry if type(entry) is Match else entry.item, memory))
            oldest = index.setdefault(entry.key, entry)
            if oldest is entry:
                entry.prev = entry
            else:
                youngest = entry.prev = oldest.prev
                youngest.next = oldest.prev = entry
            self._link_uses(entry, self._entry_rows[number], joins)
        return index

    def _belongs(self, item: Any, memory: dict[str, Any]) -> bool:
        model: Any = self.layout.model_of(memory)
        if type(item) is Match:
            return bool(item.node == self.layout.groups[memory["feeds"][0]])
        if type(item) is Fact:
            return item.template is model.declared.source
        return item.cls in model.memory.classes

    def _link_uses(self, entry: Entry, row: dict[str, Any], joins: set[int]) -> None:
        for number in row.get("matches", ()):
            match = numbered(self.matches, number)
            require(match.entry is None and match.parent.node in joins)
            add_use(match, entry)
        for number in row.get("blocks", ()):
            match = numbered(self.matches, number)
            require(match.blocker is None and match.node in joins)
            require(self._kind(match) in (NEGATED, EXISTS))
            block(match, entry)

    def install(self) -> None:
        """Put all this in place of what the network holds."""
        nodes: list[Node] = self.layout.install()
        for match in self.matches:
            match.node = nodes[match.node]
            if match.node.takes_first:  # In the file it is a child of the root.
                match.parent.child = match.parent = None
                match.item, match.values = match.entry.item, match.entry.values
        for node, waiting in zip(nodes, self.waiting, strict=True):
            if waiting and node.wake is not None:
                node.wake()
            node.matches.update(waiting)
        for row, index in zip(self.layout.memories, self.indexes, strict=True):
            memory = nodes[row["feeds"][0]].memory
            assert memory is not None
            memory.index.update(index)
            for entry in _chains(index) if nodes[row["feeds"][0]].group is None else ():
                entry.index = memory.index
