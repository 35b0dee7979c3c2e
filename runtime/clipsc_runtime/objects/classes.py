"""Classes and their slots, and the classes that every environment starts with."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Final

from ..constructs.catalog import Catalog, Construct, Module
from ..constructs.definitions import Slot
from ..language.values import INSTANCE_ADDRESS, TYPE_NAMES, Value, type_of
from .precedence import precedence_above

if TYPE_CHECKING:
    from ..engine.engine import Engine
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
# The order in which they become subclasses, which is not that of the listing.
_FAMILY_ORDER: Final = (
    "OBJECT", "PRIMITIVE", "NUMBER", "INTEGER", "FLOAT", "LEXEME", "SYMBOL", "STRING", "MULTIFIELD",
    "ADDRESS", "EXTERNAL-ADDRESS", "FACT-ADDRESS", "INSTANCE", "INSTANCE-ADDRESS", "INSTANCE-NAME",
    "USER",
)  # fmt: skip


class ClassSlot:
    """A slot as the class `owner` defines it. The classes that inherit it share this object."""

    owner: Class

    def __init__(
        self,
        slot: Slot,
        *,
        access: str = "read-write",
        shared: bool = False,
        no_inherit: bool = False,
        composite: bool = False,
        reactive: bool = True,
        public: bool = False,
        accessors: str | None = None,
        override_message: str | None = None,
        compute: Callable[[], Value] | None = None,
    ) -> None:
        self.name = slot.name
        # Its cardinality, constraints and default. A computed default may have any shape.
        self.slot = slot._replace(compute=compute) if compute else slot
        self.access = access  # "read-write", "read-only" or "initialize-only"
        self.shared = shared
        self.no_inherit = no_inherit
        self.composite = composite
        self.reactive = reactive
        self.public = public
        self.accessors = accessors  # as `create-accessor` gives them, if it does
        given = accessors or ("read" if access == "read-only" else "read-write")
        self.reads = "read" in given  # whether the owner has an implicit handler `get-NAME`
        self.writes = "write" in given  # and `put-NAME`
        self.declared_override = override_message
        self.override_message = override_message or f"put-{slot.name}"
        self.value: Value = None  # of a shared slot, once an instance has given it one

    def check(self, env: Engine, value: Value, instance: Instance | None, what: str) -> None:
        """Raise CSTRNCHK1 if constraints are checked dynamically, and do not allow the value."""
        if env.memory.checks_constraints:
            self.slot.check(value, instance.label if instance else self.owner.name, what, env)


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
        self.precedence: tuple[Class, ...] = (self, *precedence_above(superclasses))
        self.lineage = frozenset(self.precedence)
        self.abstract = False
        self.reactive = True
        self.system = False
        self.own_slots = tuple(own_slots)
        for slot in own_slots:
            slot.owner = self
        self.slots: dict[str, ClassSlot] = {}  # inherited ones too, in the order of an instance's
        for above in reversed(self.precedence):
            for slot in above.own_slots:
                if above is self or not slot.no_inherit:
                    self.slots.pop(slot.name, None)
                    self.slots[slot.name] = slot
        self.blanks: dict[str, Value] = {  # what the slots of a new instance hold
            name: () if slot.slot.multifield else "nil" for name, slot in self.slots.items()
        }
        self.shared_slots = [slot for slot in self.slots.values() if slot.shared]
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

    def in_use(self) -> bool:
        return any(one.users > 0 or one.instances for one in self.descendants())

    def attach(self) -> None:
        """Become a subclass of the superclasses."""
        for above in self.superclasses:
            above.subclasses.append(self)

    def dispose(self) -> None:
        super().dispose()
        for above in self.superclasses:
            if self in above.subclasses:
                above.subclasses.remove(self)
        for handler in list(self.handlers.values()):
            handler.dispose()
        self.handlers.clear()
        self.chains.clear()


def system_classes(main: Module, initial_object: bool) -> dict[str, Class]:
    """The first contents of MAIN's table of classes."""
    made: dict[str, Class] = {}
    for name in _FAMILY_ORDER:
        one = made[name] = Class(main, name, [made[above] for above in SYSTEM_CLASSES[name]])
        one.abstract, one.reactive = True, False
    listed = {name: made[name] for name in SYSTEM_CLASSES}
    if initial_object:
        one = Class(main, "INITIAL-OBJECT", [made["USER"]])
        made[one.name] = listed[one.name] = one
    for one in made.values():
        one.system = True
        one.attach()
    return listed


def system_class(catalog: Catalog, name: str) -> Class:
    found: Class = catalog.modules["MAIN"].tables[Class.kind][name]
    return found


def class_of(catalog: Catalog, value: Value) -> Class:
    """The class of an instance, or the primitive class of any other value."""
    kind = type_of(value)
    own: Class | None = getattr(value, "cls", None) if kind == INSTANCE_ADDRESS else None
    return own or system_class(catalog, TYPE_NAMES[kind])


def settled_role(
    parent: Class, abstract: bool | None, reactive: bool | None, convenient: bool = True
) -> tuple[bool, bool]:
    """Whether a class is abstract, and whether reactive. None is what it leaves to its parent."""
    fresh = convenient and parent.system
    if abstract is None:
        abstract = parent.abstract and not fresh
    if reactive is None:
        reactive = parent.reactive or (fresh and not abstract)
    return abstract, reactive


def find_class(catalog: Catalog, name: str) -> Class | None:
    """The class that a command's argument names: `MODULE::name`, or a name in scope."""
    return catalog.find(Class, name)
