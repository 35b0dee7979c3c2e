"""The nodes of the network, as data. `network/` makes and wires them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from .stand_in import cython

if TYPE_CHECKING:
    from ..constructs.definitions import Rule
    from ..network.declarations import Step
    from .comparisons import Comparison, Field, Test
    from .facts import Item
    from .join_index import JoinIndex
    from .levels import Level, Serials
    from .matches import Entry, Match, Matched, View
    from .support import Support


@cython.final
@cython.cclass
class Pace:
    """Gives Python a turn inside the kernel's loops, and room for its one recursion.

    Compiled code lets no thread run and sees no signal, until it calls Python: here, `look`.
    `with_room` is to call a function with some arguments.
    """

    steps: int  # until the next look
    nesting: int  # of the groups whose results are being passed on or taken back
    deleting: bool  # whether a deleted instance may still be in the network, unknown to an index
    unsettled: list[Item | None]  # the working memory's, which grows at a test's error
    look: Callable[[], None]
    with_room: Callable[..., None]

    def __init__(
        self, look: Callable[[], None], with_room: Callable[..., None], unsettled: list[Item | None]
    ) -> None:
        self.steps, self.nesting, self.deleting = 0, 0, False
        self.look, self.with_room, self.unsettled = look, with_room, unsettled

    @cython.cfunc
    def pause(self) -> None:
        self.steps = 256
        self.look()


@cython.trashcan(True)
@cython.cclass
class AlphaMemory:
    """The entries that satisfy one pattern, by the variables that it joins on."""

    index: dict[object, Entry]  # the oldest entry for each key
    joins: list[Node]  # newest first
    # Its one join, if that only passes facts on. Then a fact needs no entry here, unless it has
    # another already. `network/alpha.py` makes the entries up before anyone looks.
    only_join: Node | None

    def __init__(self) -> None:
        self.index, self.joins, self.only_join = {}, [], None


@cython.final
@cython.trashcan(True)
@cython.cclass
class AlphaNode:
    """One step of a pattern. An item that passes its `test` goes to its memory, and then on.

    It goes on to the one of the `children` that its value selects, if the node `selects`, and
    otherwise to all, from `child` along their `sibling`s. A node with a `split` passes it on once
    for each *cut*, where a `$?` could end. The value that selects, or else the key in the memory,
    is that of `fields`, or what `read` gives.
    """

    parent: AlphaNode | None
    step: Step  # that it was made from
    children: dict[Any, AlphaNode]  # by the keys of their steps, oldest first
    child: AlphaNode | None  # the newest
    sibling: AlphaNode | None  # the next older
    before: AlphaNode | None  # the next newer
    test: Test | None
    selects: bool
    fields: tuple[Field, ...] | None
    read: Callable[[Item, View], object] | None
    split: Field | None  # where the `$?` begins
    leave: int  # how many fields must follow it
    longest_first: bool
    # Below a split: a comparison of the field after the cut that is needed to get past this node,
    # or a function that gives the cuts at which it could hold.
    sieve: Comparison | None
    sift: Callable[[Any, range, Item, View], Iterable[int]] | None
    memory: AlphaMemory | None
    pace: Pace

    def __init__(self, parent: AlphaNode | None, step: Step, pace: Pace | None) -> None:
        """It becomes the first child that its parent visits."""
        self.parent, self.step, self.pace, self.children = parent, step, pace, {}
        key, self.test, select, index, self.split, self.leave, self.longest_first = step
        self.child = self.sibling = self.sieve = self.sift = self.before = self.memory = None
        reader, self.selects = select or index, bool(select)
        self.read = reader if callable(reader) else None
        self.fields = tuple(reader) if reader and not callable(reader) else None
        if parent is not None:
            parent.children[key] = self
            if not parent.selects:
                self.sibling, parent.child = parent.child, self
        if self.sibling is not None:
            self.sibling.before = self


@cython.final
@cython.trashcan(True)
@cython.cclass
class Node:
    """A join, or the end of a group or a rule. One class keeps plain Python's lookups quick."""

    kind: str
    declared: Any  # the Join that it was made from, or at a terminal the Branch
    pace: Pace
    parent: Node | None
    depth: int  # the number of conditions in the matches that wait here
    child: Node | None  # the first to hear of what it passes on
    sibling: Node | None  # the next to hear of what its parent passes on
    before: Node | None  # the one whose sibling it is
    key: Any  # by which rules share it
    shared_in: dict[Any, Node]  # the network's first joins, or its later ones
    removed: bool
    support: Support | None  # if its matches give any
    on_drop: Callable[[Match], None] | None

    # At a join:
    is_join: bool
    positive: bool
    passes_on: bool  # whether it is a rule's first, is positive and has no test
    exists: bool
    matches: dict[object, Match]  # the newest for each key
    root: Match | None  # the empty match that waits for ever at a rule's first join
    memory: AlphaMemory | None  # also at the end of a group, which fills it
    fields: tuple[Field, ...] | None  # of a match's key, unless that is what `read` gives
    read: Callable[[Match], object] | None
    test: Test | None  # of a match with an entry
    check: Test | None  # of a match alone, at a join that adds no entry to it
    index: JoinIndex | None
    group: Node | None  # the end of the group that it negates
    sees_instances: bool
    gate: Callable[[Matched], bool] | None  # may put off a first fact: see `network/lazy.py`
    activated: int  # by the last match that went through the gate
    wide: int  # how many of those make it worth asking the gate
    gate_serials: Serials  # by which they are counted

    # At a terminal:
    rule: Rule
    actions: Callable[[Match], object]  # true if the rule ended with (return)
    complexity: int
    logical: Node | None  # where the matches that give logical support wait
    level: Level | None  # where its activations go, unless that is for `place` to say
    place: Callable[[Match], None] | None
    followed: bool  # by a trace, a profile or a listener

    def __init__(self, kind: str, parent: Node | None, pace: Pace) -> None:
        self.kind, self.parent, self.pace = kind, parent, pace
        self.depth = 0 if parent is None else parent.depth + 1
        self.is_join = kind not in ("results", "terminal")
        self.positive, self.exists = kind == "and", kind == "exists"
        self.matches = {}
        self.root = self.child = self.sibling = self.key = self.support = self.on_drop = None
        self.memory = self.fields = self.read = self.test = self.check = self.index = None
        self.before = self.group = self.gate = self.rule = self.logical = self.level = (
            self.place
        ) = None
        self.passes_on = self.removed = self.sees_instances = self.followed = False
