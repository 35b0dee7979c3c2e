"""The plan of a rule: the network as data, before it is code."""

from __future__ import annotations

from typing import Final

from clipsc_runtime.constructs.definitions import Template
from clipsc_runtime.objects.classes import Class

from ..semantics import tree
from ..semantics.purity import Effect
from ..syntax.records import record
from ..syntax.source import Span

START: Final = 0
END: Final = -1


@record
class Position:
    """A place in a multifield: an offset from its START, from its END, or from a numbered cut.

    A cut is where a `$?` ends whose length is a matter of choice.
    """

    anchor: int
    offset: int = 0

    def __add__(self, count: int) -> Position:
        return Position(self.anchor, self.offset + count)


@record
class Location:
    """Where a value is in the entry of one join.

    `slot` is None for the fields of an ordered fact. With `start` alone the value is one field of
    it, and with `end` too a run of them. `cut` says that the entry carries cuts beside its values.
    An instance's slots go by name, and one that is `mixed` is a multislot in only some classes.
    """

    join: int
    slot: int | str | None = None
    start: Position | None = None
    end: Position | None = None
    cut: bool = False
    address: bool = False
    mixed: bool = False


@record
class Read(tree.Node):
    """The value at a location. `name` only serves to name it in the code."""

    location: Location
    name: str
    types: int
    is_leaf = True
    own_effect = Effect.NONE


@record
class Same(tree.Node):
    """Whether a field is `eq` to a value."""

    left: Read
    right: tree.Node
    negated: bool
    own_effect = Effect.NONE


@record
class Reaches(tree.Node):
    """Whether a multifield reaches a position, or ends `exactly` there."""

    multifield: Location
    position: Position
    exactly: bool
    own_effect = Effect.NONE


@record
class Split:
    """Try each end for a `$?` that begins at `start`, leaving some fields."""

    multifield: Location
    start: Position
    leave: int
    longest_first: bool = True


@record
class AlphaStep:
    """One node of the alpha tree. `cuts` counts those made above it.

    `shape` is what CLIPS compares beside the tests to share a node. With a `selector`, the node
    looks that value up, and has a child for `constant`. `index` is the key of the memory.
    In an object pattern, `field` is the slot and the place in it, by which nodes are grouped.
    """

    span: Span
    shape: str
    cuts: int = 0
    tests: tree.Body = ()
    written: tree.Body = ()  # what counts towards the rule's complexity
    split: Split | None = None
    selector: Read | None = None
    constant: tree.Constant | None = None
    index: tuple[Read, ...] = ()
    field: tuple[str, int] | None = None
    tested: Location | None = None  # for messages


@record
class Join:
    """The join at `depth`, which takes matches of that many entries.

    `key` is read from the match, and must equal the entry's index key; for a group it is what the
    group reads from outside. `tests` compare the two further. `after` sees the match alone.
    """

    span: Span
    kind: str
    depth: int
    template: Template | None = None
    steps: tuple[AlphaStep, ...] = ()
    group: tuple[Join, ...] = ()
    key: tuple[Read, ...] = ()
    tests: tree.Body = ()
    after: tree.Body = ()
    ignored: tree.Body = ()  # a test that CLIPS counts, and never makes
    classes: tuple[Class, ...] = ()  # of an object pattern
    attributes: tuple[str, ...] = ()  # the slots that it names, `is-a` and `name` among them


@record
class Branch:
    """The joins of one `or` branch of a rule.

    `variables` is where the actions read each. The first `logical` joins give support.
    """

    joins: tuple[Join, ...]
    variables: dict[tree.Var, Read]
    complexity: int
    logical: int
