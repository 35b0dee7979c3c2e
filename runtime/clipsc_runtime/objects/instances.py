"""Instances, and the definstances that make some at each reset."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Final

from ..constructs.catalog import Construct
from ..kernel import Slotted
from ..language.values import INSTANCE_ADDRESS, InstanceName, Value, show
from .classes import Class

if TYPE_CHECKING:
    from .store import Store

INITIAL_OBJECT: Final = "initial-object"


class Instance(Slotted):
    __slots__ = ("defaulted", "name", "ready", "store")
    type = INSTANCE_ADDRESS
    name: InstanceName  # without its module, which is that of its class
    ready: bool  # false during its overrides and `init`, when it cannot be deleted
    defaulted: bool  # whether `init` has got as far as `init-slots`

    def __init__(self, store: Store, name: InstanceName, cls: Class) -> None:
        self.store = store
        self.name = name
        self.cls = cls
        self.alive = self.ready = True
        self.initializing = self.defaulted = False
        self.overridden = ()
        self.support = self.entries = self.child = self.matching = None
        self.time = 0

    def __str__(self) -> str:
        return f"<{'' if self.alive else 'Stale '}Instance-{self.name}>"

    @property
    def label(self) -> str:
        return f"[{self.name}]" if self.alive else f"<stale instance [{self.name}]>"

    def slot_texts(self) -> list[str]:
        """Each slot as `(name value...)`."""
        return [
            f"({' '.join([name, *map(show, value if type(value) is tuple else (value,))])})"
            for name, value in self.slots.items()
        ]

    def lose_support(self) -> None:
        self.store.unmake(self)


class Definstances(Construct):
    """Instances to make at each reset. `make_instances` makes them one by one, as it is read."""

    kind = "definstances"
    make_instances: Callable[[], Iterable[Value]] | None = None  # None for `initial-object`
