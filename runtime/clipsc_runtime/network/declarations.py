"""A rule's conditions, as generated code declares them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Final, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from ..constructs.definitions import Template
    from ..kernel import Field, Match, Test
    from .alpha import Memory

POSITIVE: Final = "and"
NEGATED: Final = "not"
EXISTS: Final = "exists"
TEST: Final = "test"
RESULTS: Final = "results"  # where a nested group ends, and its matches become entries
TERMINAL: Final = "terminal"

# Some values of an item or a match: their fields, or a function that gives one or a tuple of them.
Reader: TypeAlias = "Sequence[Field] | Callable[..., object]"


class Step(NamedTuple):
    """One node of a pattern's alpha tree. Steps with the same parent and `key` are one node.

    An item that passes the `test` goes on to the `Case` that `select` picks, or ends in a memory
    under its `index`. A `$?` that begins at `split` is tried at each length that can `leave` so
    many fields.
    """

    key: Any = ""
    test: Test | None = None
    select: Reader = ()
    index: Reader = ()  # type: ignore[assignment]
    split: Field | None = None
    leave: int = 0
    longest_first: bool = True


Case: Final = Step  # It follows a step that selects, and its key is the constant.


class Join:
    """One condition. Joins with the same parent, memory, kind and `key` are one node.

    Its entries come by some `steps` from a template or from what `objects.patterns.pattern` gives,
    or from a nested `group`. A match meets those whose index is its values `on`, and that pass the
    `test`. `equates` has a function for each side, which must agree for that. `check` is a test of
    the match alone. Environments can share one that gives its template's position in `Rule.uses`.
    """

    __slots__ = ("check", "equates", "group", "key", "on", "source", "steps", "test")
    kind: ClassVar[str]

    def __init__(
        self,
        source: Template | int | Callable[[Sequence[Step]], Memory] | None = None,
        *steps: Step,
        group: Sequence[Join] = (),
        on: Reader = (),
        test: Test | None = None,
        equates: Sequence[Callable[[Any], object]] | None = None,
        check: Test | None = None,
        key: str = "",
    ) -> None:
        self.source, self.steps, self.group = source, steps or (_ANY,), group
        self.on, self.test, self.equates, self.check, self.key = on, test, equates, check, key


_ANY: Final = Step()


class Pattern(Join):
    __slots__ = ()
    kind = POSITIVE


class Not(Join):
    __slots__ = ()
    kind = NEGATED


class Exists(Join):
    __slots__ = ()
    kind = EXISTS


class Check(Join):
    """A `test` with no pattern before it."""

    __slots__ = ()
    kind = TEST


class Branch(NamedTuple):
    """One alternative of a rule. Its first `logical` joins support what the actions assert."""

    joins: Sequence[Join]
    actions: Callable[[Match], object]
    complexity: int
    logical: int = 0
    gated: bool = False  # whether it is worth trying to match it lazily
