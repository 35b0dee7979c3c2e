"""Sends messages, and knows which handlers are running."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Final

from ..language.errors import ClipsError
from ..language.values import InstanceName, Value, Values
from ..stack.tracebacks import sites_since
from ..watching.tracing import nests
from .chains import ChainStep, chain
from .classes import Class, ClassSlot, class_of
from .handlers import Handler
from .instances import Instance
from .slot_access import SlotReference

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..linker import Linker
    from .store import Store

# A step that is running, its receiver, its arguments, and the activity that it was started in.
Activity = tuple[ChainStep, Value, Values, Any]
_PROCEDURES: Final = ("deffunction", "defmethod", "defrule")


class Messages:
    def __init__(self, env: Engine, store: Store) -> None:
        self.env = env
        self._store = store
        self.active: Activity | None = None

    # Generated code calls `send_none` or `send_one` where it can, since CPython is slow at a call
    # with a star. Each repeats `run`, to save a call.

    @nests
    def send_none(self, receiver: Value, message: str) -> Value:
        step = type(receiver) is Instance and receiver.alive and receiver.cls.chains.get(message)
        if not step:
            receiver, step = self._route(receiver, message)
        if step.reads is not None:
            return receiver.slots[step.reads]  # type: ignore[union-attr, no-any-return]
        outer = self.active
        active = self.active = step, receiver, (), outer
        try:
            if step.parts_count:
                body = step.call if step.count else step.body
                return body(receiver)
            for part in step.parts:
                self.active, body = (part, receiver, (), active), part.body
                if part is step.primary:
                    value = body(receiver)
                else:
                    body(receiver)
            return value
        finally:
            self.active = outer

    @nests
    def send_one(self, receiver: Value, message: str, argument: Value) -> Value:
        step = type(receiver) is Instance and receiver.alive and receiver.cls.chains.get(message)
        if not step:
            receiver, step = self._route(receiver, message)
        if step.writes is not None:
            return step.writes.write(receiver, argument, True)  # type: ignore[arg-type]
        outer, arguments = self.active, (argument,)
        active = self.active = step, receiver, arguments, outer
        try:
            if step.parts_count != 1:
                body = step.body if step.count == 1 else step.call
                return body(receiver, argument)
            for part in step.parts:
                self.active, body = (part, receiver, arguments, active), part.body
                if part is step.primary:
                    value = body(receiver, argument)
                else:
                    body(receiver, argument)
            return value
        finally:
            self.active = outer

    @nests
    def send(self, receiver: Value, message: str, *arguments: Value) -> Value:
        receiver, step = self._route(receiver, message)
        if step.reads is not None and not arguments:
            return receiver.slots[step.reads]  # type: ignore[union-attr, no-any-return]
        if step.writes is not None and len(arguments) == 1:
            return step.writes.write(receiver, arguments[0], True)  # type: ignore[arg-type]
        return self.run(step, receiver, arguments)

    def run(self, step: ChainStep, receiver: Value, arguments: Values) -> Value:
        outer = self.active
        self.active = step, receiver, arguments, outer
        try:
            count = len(arguments)
            body = step.body if count == step.count else step.call
            if count == 1:
                return body(receiver, arguments[0])
            if count == 2:
                return body(receiver, arguments[0], arguments[1])
            return body(receiver, *arguments) if count else body(receiver)
        finally:
            self.active = outer

    def _route(self, receiver: Value, message: str) -> tuple[Value, ChainStep]:
        """The `?self` of a message, and its first step."""
        if type(receiver) is InstanceName:
            instance = self._store.named.get(receiver) or self._store.find(receiver)
            if instance is None:
                raise ClipsError("MSGPASS2", f"there is no instance [{receiver}] to send to")
            receiver, cls = instance, instance.cls
        elif type(receiver) is not Instance:
            cls = class_of(self.env.catalog, self.given(receiver))
        elif receiver.alive:
            cls = receiver.cls
        else:
            problem = f"{receiver.label} has been deleted, and cannot be sent a message"
            raise ClipsError("INSFUN4", problem)
        if message not in cls.chains:
            cls.chains[message] = chain(self, cls, message, receiver)
        return receiver, cls.chains[message]

    @staticmethod
    def given(value: Value) -> Value:
        """An argument for a message, which must not be void."""
        if value is None:
            raise ClipsError("PRCCODE2", "an argument of a message has no value")
        return value

    def has_next(self) -> bool:
        return self.active is not None and self.active[0].shadowed is not None

    def call_next(self, arguments: Values | None = None) -> Value:
        """Run what the present handler shadows, with its own arguments or with others."""
        active = self.active
        if active is None or active[0].shadowed is None:
            raise ClipsError("MSGPASS1", "there is no shadowed handler to call here")
        step = active[0].shadowed
        given = active[2] if arguments is None else arguments
        if step.count != len(given) or step.count > 1:
            return self.run(step, active[1], given)
        self.active = step, active[1], given, active
        try:
            body = step.body
            return body(active[1], given[0]) if given else body(active[1])
        finally:
            self.active = active

    def current_handler(self) -> Handler | None:
        """The handler whose own actions are running: not those of a function that it calls."""
        if self.active is None:
            return None
        inside = sites_since(_RUNNERS)
        called = any(site.kind in _PROCEDURES for site in inside)
        return None if called else self.active[0].handler

    def own_instance(self, function: str) -> Instance:
        """The `?self` of the current handler, for a function that cannot do without a live one."""
        if self.active is None or self.current_handler() is None:
            raise ClipsError("MSGFUN4", f"`{function}` can be called only by a message-handler")
        receiver = self.active[1]
        if type(receiver) is not Instance:
            raise ClipsError("MSGFUN5", f"`{function}` needs `?self` to be an instance")
        if not receiver.alive:
            raise ClipsError("INSFUN4", f"`{function}` needs {receiver.label}, which is deleted")
        return receiver

    def asks_for_default(self, slot: ClassSlot) -> bool:
        """Whether an empty multifield for a slot stands for a wildcard that got no arguments."""
        if slot.slot.multifield or self.active is None:
            return False
        handler = self.active[0].handler
        return bool(handler and handler.most is None and len(self.active[2]) == handler.least)

    def _steps(self) -> Iterator[ChainStep]:
        activity = self.active
        while activity is not None:
            yield activity[0]
            activity = activity[3]

    def is_executing(self, cls: Class) -> bool:
        """Whether a message is under way to which one of the class's own handlers applies."""
        return any(cls in step.classes for step in self._steps())

    def review(self) -> None:
        """Have every chain worked out again, after a change to watches or to profiling."""
        for cls in self.env.catalog.every(Class):
            cls.chains.clear()

    def owner(self, module: str, name: str) -> Class:
        """The class of a handler that is being linked. Having a handler is not a use of it."""
        cls: Class = self.env.catalog.modules[module].tables[Class.kind][name]
        return cls

    def reference(self, cls: Class, slot: str) -> SlotReference:
        return SlotReference(self, cls.slots[slot])

    def define(
        self,
        link: Linker,
        cls: Class,
        message: str,
        role: str,
        body: Callable[..., Value],
        least: int,
        most: int | None,
    ) -> None:
        if self.is_executing(cls):
            problem = f"class `{cls.name}` cannot get a handler while one of its own is running"
            raise ClipsError("MSGPSR2", problem)
        handler = Handler(cls, message, role)
        handler.body, handler.least, handler.most = body, least, most
        old = cls.handlers.get((message, role))
        link.adopt(handler, "message-handlers", old)
        if old is not None:
            handler.watched = old.watched
        handler.attach()


# The code that starts a handler.
_RUNNERS: Final = tuple(
    one.__code__
    for one in (Messages.send_none, Messages.send_one, Messages.run, Messages.call_next)
)
