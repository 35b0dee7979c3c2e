"""Classes and their slots, and the classes that every environment starts with."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Final

from ..catalog import Catalog, Construct, Module
from ..constructs import Slot
from ..values import Value

if TYPE_CHECKING:
    from .handlers import Handler
    from .instances import Instance

# Each with its direct superclasses, in the order in which CLIPS lists them.
SYSTEM_CLASSES: Final = {
    "FLOAT": ("NUMBER",),
    "INTEGER": ("NUMBER",),
    "SYMBOL": ("LEXEME",),
    "STRING": ("LEXEME",),
    "MULTIFIELD": ("PRIMITIVE",),
    "EXTERNAL-ADDRESS": ("ADDRESS",),
    "FACT-ADDRESS": ("ADDRESS",),
    "INSTANCE-ADDRESS": ("INSTANCE", "ADDRESS"),
    "INSTANCE-NAME": ("INSTANCE",),
    "OBJECT": (),
    "PRIMITIVE": ("OBJECT",),
    "NUMBER": ("PRIMITIVE",),
    "LEXEME": ("PRIMITIVE",),
    "ADDRESS": ("PRIMITIVE",),
    "INSTANCE": ("PRIMITIVE",),
    "USER": ("OBJECT",),
}


class ClassSlot:
    """A slot as the class `owner` defines it. The classes that inherit it share this object."""

    owner: Class

    def __init__(self, slot: Slot) -> None:
        self.name = slot.name
        self.slot = slot  # its cardinality, constraints and default
        self.access = "read-write"  # or "read-only", or "initialize-only"
        self.shared = False
        self.no_inherit = False
        self.composite = False
        self.reactive = True
        self.public = False
        self.reads = True  # whether the owner has an implicit handler `get-NAME`
        self.writes = True  # and `put-NAME`
        self.override_message = f"put-{slot.name}"
        self.value: Value = None  # of a shared slot, once an instance has given it one


class Class(Construct):
    """A defclass. `watched` is for its instances, and `slots_watched` for their slots."""

    kind = "defclass"

    def __init__(
        self,
        module: Module,
        name: str,
        superclasses: Sequence[Class],
        own_slots: Sequence[ClassSlot] = (),
    ) -> None:
        super().__init__(module, name)
        self.superclasses = tuple(superclasses)
        self.subclasses: list[Class] = []  # the direct ones, oldest first
        self.precedence: tuple[Class, ...] = (self, *(superclasses and superclasses[0].precedence))
        self.abstract = False
        self.reactive = True
        self.system = False
        self.own_slots = tuple(own_slots)
        self.slots: dict[str, ClassSlot] = {}  # inherited ones too, in the order of an instance's
        self.slots_watched = False
        self.handlers: dict[tuple[str, str], Handler] = {}  # by message and role, oldest first
        self.chains: dict[str, Any] = {}  # what each message runs, once it has been worked out
        self.instances: dict[Instance, None] = {}  # the direct ones, oldest first
        self.alpha: Any = None  # what object patterns keep for the class

    def descendants(self) -> Iterator[Class]:
        """This class and its subclasses, depth first, each once."""
        seen: set[Class] = set()
        waiting = [self]
        while waiting:
            one = waiting.pop()
            if one not in seen:
                seen.add(one)
                yield one
                waiting += reversed(one.subclasses)


def system_classes(main: Module, initial_object: bool) -> dict[str, Class]:
    """The first contents of MAIN's table of classes."""
    made: dict[str, Class] = {}

    def make(name: str) -> Class:
        if name not in made:
            one = made[name] = Class(main, name, [make(above) for above in SYSTEM_CLASSES[name]])
            one.system = one.abstract = True
            one.reactive = False
            for above in one.superclasses:
                above.subclasses.append(one)
        return made[name]

    return {name: make(name) for name in SYSTEM_CLASSES}


def system_class(catalog: Catalog, name: str) -> Class:
    found: Class = catalog.modules["MAIN"].tables[Class.kind][name]
    return found
