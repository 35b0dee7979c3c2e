"""Message-handlers, as a class holds them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Final

from ..constructs.catalog import Construct, Module
from ..language.values import Value

if TYPE_CHECKING:
    from .classes import Class, ClassSlot

ROLES: Final = ("around", "before", "primary", "after")
# The handlers of USER, with the number of arguments that each takes.
_SYSTEM_MESSAGES: Final = {
    "init": 0,
    "delete": 0,
    "create": 0,
    "print": 0,
    "direct-modify": 1,
    "message-modify": 1,
    "direct-duplicate": 2,
    "message-duplicate": 2,
}


class Handler(Construct):
    """`name` is the message. It is in its class's `handlers`, and in no table of a module.

    A `system` handler, which an implicit accessor is too, has no `body` and cannot be changed.
    """

    kind = "defmessage-handler"
    body: Callable[..., Value]

    def __init__(self, cls: Class, message: str, role: str) -> None:
        super().__init__(cls.module, message)
        self.cls = cls
        self.role = role
        self.least = 0  # arguments, without ?self
        self.most: int | None = 0
        self.system = False
        self.slot: ClassSlot | None = None  # that an implicit accessor came with

    @property
    def implicit(self) -> bool:
        return self.slot is not None

    @property
    def heading(self) -> str:
        return self.heading_in(self.module)

    def heading_in(self, module: Module) -> str:
        """As listings and traces name it: a class of another module comes with that module."""
        cls = self.cls
        name = cls.name if cls.system or cls.module is module else cls.full_name
        return f"{self.name} {self.role} in class {name}"

    def attach(self) -> None:
        """Join the class, in the place of the handler that this one redefines."""
        if old := self.cls.handlers.get((self.name, self.role)):
            old.dispose()
        self.cls.handlers[self.name, self.role] = self
        self._drop_chains()

    def detach(self) -> None:
        del self.cls.handlers[self.name, self.role]
        self.dispose()
        self._drop_chains()

    def _drop_chains(self) -> None:
        for cls in self.cls.descendants():
            cls.chains.pop(self.name, None)


def add_system_handlers(classes: dict[str, Class]) -> None:
    """Give USER its `init`, `delete`, `print` and the rest."""
    for message, count in _SYSTEM_MESSAGES.items():
        handler = Handler(classes["USER"], message, "primary")
        handler.system, handler.least, handler.most = True, count, count
        handler.attach()


def add_accessors(cls: Class) -> None:
    """Give a new class the `get-` and `put-` handlers that its own slots ask for."""
    for slot in cls.own_slots:
        for prefix, wanted, most in (("get", slot.reads, 0), ("put", slot.writes, None)):
            if wanted:
                handler = Handler(cls, f"{prefix}-{slot.name}", "primary")
                handler.system, handler.slot, handler.most = True, slot, most
                handler.attach()


def applicable(cls: Class, message: str, role: str) -> list[Handler]:
    """The handlers of one role that a message meets, in the order in which they run."""
    order = reversed(cls.precedence) if role == "after" else cls.precedence
    return [one.handlers[message, role] for one in order if (message, role) in one.handlers]


def handlers_of(cls: Class, inherit: bool) -> Iterator[Handler]:
    """A class's handlers, oldest first, after those that it inherits if they are wanted."""
    for one in reversed(cls.precedence) if inherit else (cls,):
        yield from one.handlers.values()


def listing(cls: Class, inherit: bool, module: Module | None = None) -> list[str]:
    """The lines that list a class's handlers, as seen from its own module or another."""
    return [handler.heading_in(module or cls.module) for handler in handlers_of(cls, inherit)]
