"""Feeds changes to instances into the rules' network."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..engine import Engine
    from .classes import Class, ClassSlot
    from .instances import Instance


class Patterns:
    def __init__(self, env: Engine) -> None:
        self.env = env
        self.delayed = False

    def delay(self, on: bool) -> bool:
        """Hold matching back, or match what is queued. Gives the old setting."""
        old, self.delayed = self.delayed, on
        return old

    def created(self, instance: Instance) -> None:
        """Match a new instance."""

    def changed(self, instance: Instance, slot: ClassSlot) -> None:
        """Match an instance again, in the patterns that name the slot."""

    def deleted(self, instance: Instance) -> None:
        """Take an instance out of the network."""

    def class_added(self, cls: Class) -> None:
        """Note a new class."""
