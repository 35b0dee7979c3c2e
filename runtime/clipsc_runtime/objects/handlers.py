"""Message-handlers, as a class holds them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from ..catalog import Construct
from ..values import Value
from .classes import Class

ROLES: Final = ("around", "before", "primary", "after")


class Handler(Construct):
    """`name` is the message. It is in its class's `handlers`, and in no table of a module."""

    kind = "defmessage-handler"
    body: Callable[..., Value]

    def __init__(self, cls: Class, message: str, role: str) -> None:
        super().__init__(cls.module, message)
        self.cls = cls
        self.role = role
        self.least = 0  # arguments, without ?self
        self.most: int | None = 0
        self.system = False
        self.implicit = False  # an accessor that came with a slot


def add_system_handlers(classes: dict[str, Class]) -> None:
    """Give USER its `init`, `delete`, `print` and the rest."""


def add_accessors(cls: Class) -> None:
    """Give a new class the `get-` and `put-` handlers that its own slots ask for."""
