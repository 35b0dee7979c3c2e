"""Classes, their slots and their message-handlers."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from .base import Base
from .calls import raising
from .definitions import Definition, Named, SlotFacets, Traceable, ask, own, set_watch
from .enums import ClassDefaultMode
from .errors import refusal
from .instances import Instance, make_instance
from .turns import taking_turns

if TYPE_CHECKING:
    from ..engine.engine import Engine


def _wrapped(env: Engine, classes: Iterable[Any]) -> Iterator[Class]:
    return iter([Class(env, one) for one in classes])


@taking_turns("_env")
class Class(Definition):
    """A defclass."""

    __slots__ = ()
    _kind = "defclass"

    @property
    def abstract(self) -> bool:
        """Whether it can have no direct instances."""
        return bool(self._present().abstract)

    @property
    def reactive(self) -> bool:
        """Whether its direct instances can match object patterns."""
        return bool(self._present().reactive)

    @property
    def deletable(self) -> bool:
        """Whether `undefine` would succeed, since nothing uses it or its subclasses."""
        cls, is_executing = self._present(), self._env.objects.messages.is_executing
        return not (cls.system or cls.in_use() or any(map(is_executing, cls.descendants())))

    @property
    def watch_instances(self) -> bool:
        """Whether the making and deleting of its instances is traced."""
        return bool(self._present().watched)

    @watch_instances.setter
    def watch_instances(self, flag: bool) -> None:
        set_watch(self, "instances", flag)

    @property
    def watch_slots(self) -> bool:
        """Whether changes to the slots of its instances are traced."""
        return bool(self._present().slots_watched)

    @watch_slots.setter
    def watch_slots(self, flag: bool) -> None:
        set_watch(self, "slots", flag)

    def make_instance(self, instance_name: str | None = None, **slots: Any) -> Instance:
        """Make an instance. It is sent `create` and `init`, but its slots are written directly.

        A slot that does not exist raises KeyError. A value that its slot does not take raises
        TypeError, ValueError or IndexError, for its type, its value or its number of fields.
        """
        return make_instance(self._env, self._present(), instance_name, slots)

    def instances(self) -> Iterator[Instance]:
        """Its direct instances, oldest first."""
        return iter([Instance(self._env, one) for one in self._present().instances])

    def subclass(self, defclass: Class) -> bool:
        """Whether this class inherits from the other."""
        return own(self._env, defclass, Class) in self._present().precedence[1:]

    def superclass(self, defclass: Class) -> bool:
        """Whether the other class inherits from this."""
        return self._present() in own(self._env, defclass, Class).precedence[1:]

    def subclasses(self, inherited: bool = False) -> Iterator[Class]:
        """Its direct subclasses, or with `inherited` all of them, depth first."""
        cls = self._present()
        return _wrapped(self._env, [*cls.descendants()][1:] if inherited else cls.subclasses)

    def superclasses(self, inherited: bool = False) -> Iterator[Class]:
        """Its direct superclasses, or with `inherited` all of them, by precedence."""
        cls = self._present()
        return _wrapped(self._env, cls.precedence[1:] if inherited else cls.superclasses)

    def slots(self, inherited: bool = False) -> Iterator[ClassSlot]:
        """The slots that it defines, or with `inherited` all that its instances have."""
        cls = self._present()
        slots = cls.slots.values() if inherited else cls.own_slots
        return iter([ClassSlot(self, slot) for slot in slots])

    def message_handlers(self) -> Iterator[MessageHandler]:
        """Its own handlers, oldest first, with the accessors of its slots."""
        return iter([MessageHandler(self._env, one) for one in self._present().handlers.values()])

    def find_message_handler(self, name: str, handler_type: str = "primary") -> MessageHandler:
        """Its own handler for a message, or raise CLIPSError."""
        handler = self._present().handlers.get((name, handler_type))
        if handler is None:
            raise refusal("MSGCOM2", f"class `{self.name}` has no handler `{name} {handler_type}`")
        return MessageHandler(self._env, handler)


@taking_turns("_env")
class ClassSlot(Named, SlotFacets):
    """A slot that a class defines or inherits."""

    __slots__ = ("_class",)
    _kind = "slot"

    def __init__(self, cls: Class, slot: Any) -> None:
        super().__init__(cls._env, slot)
        self._class = cls

    def _key(self) -> Hashable:
        return self._class._key(), self.name

    def _look_up(self) -> Any:
        return self._class._present().slots.get(self.name)

    def _move(self, env: Engine, counterparts: dict[Any, Any]) -> None:
        self._env, self._class = env, Class(env, self._class._thing)

    def _ask(self, question: str) -> Any:
        owner, slot = self._class._present(), self._present()
        return ask(self._env, f"slot-{question}", owner.full_name, slot.name)

    def __str__(self) -> str:
        return self.name

    @property
    def public(self) -> bool:
        """Whether the handlers of subclasses can reach it directly."""
        return bool(self._present().public)

    @property
    def initializable(self) -> bool:
        """Whether it can be set while an instance is initialized."""
        return bool(self._ask("initablep"))

    @property
    def writable(self) -> bool:
        """Whether it can be changed afterwards."""
        return bool(self._ask("writablep"))

    @property
    def accessible(self) -> bool:
        """Whether the handlers of the class can refer to it as `?self:slot`."""
        return bool(self._ask("direct-accessp"))

    @property
    def sources(self) -> tuple[Any, ...]:
        """The names of the classes that give it its facets, the most general first."""
        return tuple(self._ask("sources"))

    @property
    def facets(self) -> tuple[Any, ...]:
        """Its facets, as `slot-facets` abbreviates them."""
        return tuple(self._ask("facets"))

    def allowed_classes(self) -> Iterator[Class]:
        """The classes that its `allowed-classes` names, as far as they are defined."""
        catalog, slot = self._env.catalog, self._present()
        found = [
            catalog.visible(Class._kind, name, slot.owner.module)[:1]
            or [catalog.look_up(Class._kind, name)]
            for name in slot.slot.constraint.classes
        ]
        return _wrapped(self._env, [cls for (cls,) in found if cls])


@taking_turns("_env")
class MessageHandler(Traceable):
    """A message-handler. Its name is its message."""

    __slots__ = ()
    _kind, _item = "defmessage-handler", "message-handlers"

    def _key(self) -> Hashable:
        return self._thing.cls.full_name, self.name, self.type

    def _look_up(self) -> Any:
        cls = Class(self._env, self._thing.cls)._look_up()
        return cls and cls.handlers.get((self.name, self.type))

    @property
    def type(self) -> str:
        """Its role: around, before, primary or after."""
        return str(self._thing.role)

    @property
    def deletable(self) -> bool:
        """Whether `undefine` would succeed."""
        handler = self._present()
        return not (handler.system or self._env.objects.messages.is_executing(handler.cls))

    def undefine(self) -> None:
        """Remove it, or raise CLIPSError if it is built in or a handler of its class is running."""
        from ..library.messages import undefmessage_handler

        handler = self._present()
        with raising(self._env):
            undefmessage_handler(self._env, handler.cls.full_name, handler.name, handler.role)


@taking_turns("_engine")
class ClassesPart(Base):
    def classes(self) -> Iterator[Class]:
        """The classes of the current module. Those of MAIN include the system's."""
        return Class._all(self._engine)

    def find_class(self, name: str) -> Class:
        """The class of this name, or raise LookupError."""
        return Class._find(self._engine, name)

    @property
    def default_mode(self) -> ClassDefaultMode:
        """What a new class gets where it does not declare its role or its accessors."""
        return ClassDefaultMode[f"{self._engine.catalog.class_defaults.upper()}_MODE"]

    @default_mode.setter
    def default_mode(self, value: ClassDefaultMode) -> None:
        name = ClassDefaultMode(value).name
        self._engine.catalog.class_defaults = name.removesuffix("_MODE").lower()
