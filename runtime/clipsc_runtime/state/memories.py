"""The entries and partial matches of the network, with every linked list as a list of numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..engine.agenda import Serial, first_serial
from ..kernel import AlphaMemory, Entry, Fact, Match, Node, block, file_entry, members, new_match
from ..network.alpha import add_use, uses
from ..network.declarations import EXISTS, NEGATED, POSITIVE, RESULTS, TERMINAL
from ..network.joins import blocker_of, first_matches, is_shut, memory_of, shut, waiting
from .envelope import numbered, require, typed
from .items import ItemReader, ItemWriter
from .layout import NetworkLayout, SavedLayout

if TYPE_CHECKING:
    from ..engine.engine import Engine


def _oldest_first(newest: Any, link: str) -> list[Any]:
    found = []
    while newest is not None:
        found.append(newest)
        newest = getattr(newest, link)
    return found[::-1]


class MemoryWriter:
    """Matches are numbered after their parents, and entries item by item; both oldest first."""

    def __init__(self, env: Engine, items: ItemWriter) -> None:
        self.items, self.layout = items, NetworkLayout(env)
        self._paced = env.pulse.paced
        matches = [node.matches[None] for node in env.network.first_joins.values()]
        for match in self._paced(matches):
            if match is match.node.root and match.node.positive:
                matches += first_matches(match.node)
            else:
                matches += _oldest_first(match.child, "older")
        self.matches = {match: number for number, match in enumerate(matches)}
        entries = [entry for one in items.items for entry in _oldest_first(one.entries, "earlier")]
        entries += [blocker_of(match) for match in matches if match.node.kind == RESULTS]
        self.entries = {entry: number for number, entry in enumerate(entries)}

    def tables(self) -> dict[str, Any]:
        layout = self.layout
        return {
            "joins": [
                layout.join_row(node)
                | {"matches": [self.matches[m] for m in waiting(node) if node.kind != TERMINAL]}
                for node in layout.nodes
            ],
            "memories": [
                layout.memory_row(one) | {"entries": [self.entries[e] for e in one.entries()]}
                for one in layout.memories
            ],
            "matches": list(map(self._match_row, self._paced(self.matches))),
            "entries": list(map(self._entry_row, self._paced(self.entries))),
        }

    def _match_row(self, match: Match) -> list[Any]:
        node, join = match.node, self.layout.numbers[match.node]
        if node.parent is None:
            return [join, None, is_shut(match)]
        start = [join, self.matches[match.parent or node.parent.matches[None]]]
        if node.kind == TERMINAL:
            return [*start, int(match.key), first_serial(match)]
        return [*start, self.items.value(match.key if node.is_join else None, "a partial match")]

    def _entry_row(self, entry: Any) -> dict[str, Any]:
        row: dict[str, Any]
        item: Any
        if entry.item is None:
            row, item, view = {"result": self.matches[entry.values]}, None, None
        else:
            item, view = entry.item, entry.values
            row = {"item": self.items.number(item)}
        if type(view) is tuple and view is not getattr(item, "values", None):
            view, *row["cuts"] = view
        if type(view) is dict:
            stale = {name: old for name, old in view.items() if old is not item.slots[name]}
            # A slot that the pattern does not name is never read, so it need not be savable.
            named = entry.memory.slots
            holder = f"a match of {item.label}"
            row["seen"] = {n: self.items.value(v, holder) for n, v in stale.items() if n in named}
        row["matches"] = [self.matches[one] for one in uses(entry)]
        row["blocks"] = [self.matches[one] for one in members(entry.blocked)]
        row = {name: value for name, value in row.items() if value or value == 0}
        if entry.key is not None:
            row["joined"] = self.items.value(entry.key, "a partial match")
        return row


class MemoryReader:
    """Makes and links the matches and entries. Until `install`, their nodes are models."""

    def __init__(self, env: Engine, document: dict[str, Any], items: ItemReader) -> None:
        self.items = items
        self.layout = SavedLayout(env, document["joins"], document["memories"])
        self.matches: list[Match] = []
        self.join_numbers: dict[Match, int] = {}
        for row in document["matches"]:
            self.matches.append(self._match(*row))
            self.join_numbers[self.matches[-1]] = row[0]
        self.waiting = [self._waiting(*pair) for pair in enumerate(document["joins"])]
        stored = [number for one in document["memories"] for number in one["entries"]]
        require(sorted(stored) == list(range(len(document["entries"]))))
        self._entries: dict[int, Entry] = {}
        self.memories = [self._memory(one, document["entries"]) for one in document["memories"]]
        for _, entry in sorted(self._entries.items()):
            if entry.item is not None:
                entry.earlier, entry.item.entries = entry.item.entries, entry
        listed = [number for join in document["joins"] for number in join["matches"]]
        require(sorted(listed) == [n for n, m in enumerate(self.matches) if not self.is_whole(m)])
        for match in self.matches:
            extends = match.parent is not None and match.parent.node.kind == POSITIVE
            require(extends == (match.entry is not None))
            require(match.node.kind != RESULTS or match.holder is not None)

    def is_whole(self, match: Match) -> bool:
        """Whether a match is at the end of a rule: an activation, or one that has fired."""
        return match.node.kind == TERMINAL

    def _key(self, spelt: Any) -> Any:
        value = self.items.value
        return tuple(map(value, spelt)) if type(spelt) is list else value(spelt)

    def _match(self, join: int, number: int | None, *rest: Any) -> Match:
        parent = None if number is None else numbered(self.matches, number)
        require(numbered(self.layout.parents, join) == (parent and self.join_numbers[parent]))
        match = new_match(self.layout.models[join], parent, None)
        match.key = match.next = None
        if parent is None:
            (is_held,) = rest
            if typed(is_held, bool):
                shut(match)
        elif self.is_whole(match):
            serial, first = (typed(one, int) for one in rest)
            require(serial >= 0)
            match.key = serial if serial == first else Serial(serial, first)
        else:
            (match.key,) = map(self._key, rest)
        return match

    def _waiting(self, number: int, join: dict[str, Any]) -> dict[Any, Match]:
        newest: dict[Any, Match] = {}
        oldest: dict[Any, Match] = {}
        for match in (numbered(self.matches, one) for one in join["matches"]):
            require(self.join_numbers[match] == number)
            if match.node.kind == RESULTS:  # which its memory holds
                continue
            if newest.setdefault(match.key, match) is not match:
                match.prev = oldest[match.key]
                match.prev.next = match
            oldest[match.key] = match
        require(self.layout.parents[number] is not None or len(join["matches"]) == 1)
        return newest

    def _memory(self, saved: dict[str, Any], rows: list[dict[str, Any]]) -> AlphaMemory:
        memory, joins = AlphaMemory(), set(saved["feeds"])
        for number in saved["entries"]:
            row = numbered(rows, number)
            key = self._key(row.get("joined"))
            if "result" in row:
                result = numbered(self.matches, row["result"])
                require(self.join_numbers[result] == self.layout.groups[saved["feeds"][0]])
                require(result.holder is None and not row.get("matches"))
                entry = result.holder = file_entry(memory, None, result, key)
            else:
                item = self.items.living(row["item"])
                require(_belongs(item, self.layout.model_of(saved)))
                entry = file_entry(memory, item, self._view(item, row), key)
            self._entries[number] = entry
            self._link_uses(entry, row, joins)
        return memory

    def _view(self, item: Any, row: dict[str, Any]) -> Any:
        view: Any = item.values if isinstance(item, Fact) else item.slots.copy()
        for name, value in row.get("seen", {}).items():
            require(name in view)
            view[name] = self.items.value(value)
        return (view, *(typed(cut, int) for cut in row["cuts"])) if "cuts" in row else view

    def _link_uses(self, entry: Entry, row: dict[str, Any], joins: set[int]) -> None:
        for number in row.get("matches", ()):
            match = numbered(self.matches, number)
            require(match.entry is None and self.layout.parents[self.join_numbers[match]] in joins)
            add_use(match, entry)
        for number in row.get("blocks", ()):
            match = numbered(self.matches, number)
            require(match.holder is None and self.join_numbers[match] in joins)
            require(match.node.kind in (NEGATED, EXISTS))
            block(match, entry)

    def install(self) -> None:
        """Put all this in place of what the network holds."""
        nodes = self.layout.install()
        for match, number in self.join_numbers.items():
            match.node = nodes[number]
            if match.parent is None:
                match.node.root = match
            elif match.node.depth == 1 and match.entry is not None:  # In the file it has a parent.
                match.parent.child = match.parent = match.older = match.newer = None
        for node, matches in zip(nodes, self.waiting, strict=True):
            node.matches.update(matches)
        for row, filled in zip(self.layout.memories, self.memories, strict=True):
            memory = memory_of(nodes[row["feeds"][0]])
            memory.index.update(filled.index)
            for entry in memory.entries():
                entry.memory = memory


def _belongs(item: Any, model: Node) -> bool:
    if type(item) is Fact:
        return item.template.facts is getattr(model.memory, "facts", None)
    return item.cls in getattr(model.memory, "classes", ())
