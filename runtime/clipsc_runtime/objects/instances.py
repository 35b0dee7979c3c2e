"""Instances, and the definstances that make some at each reset."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..catalog import Construct
from ..values import INSTANCE_ADDRESS, Address, InstanceName, Value
from .classes import Class


class Instance(Address):
    """`slots` has the value of every slot of the class, shared ones too, in the class's order."""

    __slots__ = (
        "alive", "cls", "entries", "initializing", "matching", "name", "slots", "support", "time",
    )  # fmt: skip
    type = INSTANCE_ADDRESS
    name: InstanceName  # without its module, which is that of its class
    cls: Class
    slots: dict[str, Value]
    alive: bool
    initializing: bool  # whether its initialize-only slots can be written
    support: Any
    # These three belong to the object patterns. A new instance has None, 0 and None.
    entries: Any
    time: int
    matching: Any

    def __str__(self) -> str:
        return f"<{'' if self.alive else 'Stale '}Instance-{self.name}>"

    @property
    def label(self) -> str:
        return f"[{self.name}]"


class Definstances(Construct):
    """Instances to make at each reset."""

    kind = "definstances"
    make_instances: Callable[[], object]
