"""Works out what a message runs for a class: its handlers in order, with their traces."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from ..language.declarations import wrong_count
from ..language.errors import ClipsError
from ..language.values import Value, flatten, python_types, show
from ..watching.profiling import CONSTRUCTS
from ..watching.tracing import evaluation_depth
from .handlers import ROLES, Handler, applicable
from .slot_access import SlotReference

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from .classes import Class
    from .instances import Instance
    from .messages import Messages


class ChainStep:
    """One link of a chain: a handler, or, without one, something that runs other steps.

    `body` can be called at once with `count` arguments after the receiver; `call` takes any number.
    `shadowed` is what `call-next-handler` runs. The first step of a chain knows the `classes` that
    give it handlers, and the slot that it `reads` or `writes` if that is all that the chain does.
    One that runs `before` and `after` handlers around a `primary` one lists these `parts`, if
    they all take `parts_count` arguments.
    """

    __slots__ = (
        "body", "call", "classes", "count", "handler", "parts", "parts_count", "primary",
        "reads", "shadowed", "writes",
    )  # fmt: skip

    def __init__(self, body: Callable[..., Value], handler: Handler | None = None) -> None:
        self.body = self.call = body
        self.handler = handler
        self.count = self.parts_count = -1
        self.parts: tuple[ChainStep, ...] = ()
        self.primary: ChainStep | None = None
        self.shadowed: ChainStep | None = None
        self.classes: frozenset[Class] = frozenset()
        self.reads: str | None = None
        self.writes: SlotReference | None = None


def roles_of(cls: Class, message: str, receiver: Value = None) -> list[list[Handler]]:
    """The applicable handlers of each role. Without a primary one there is no message."""
    around, before, primary, after = (applicable(cls, message, role) for role in ROLES)
    if not primary:
        owner = f"class `{cls.name}`{python_types(receiver)}"
        raise ClipsError("MSGFUN1", f"{owner} has no primary handler for the message `{message}`")
    return [around, before, primary, after]


def chain(messages: Messages, cls: Class, message: str, receiver: Value = None) -> ChainStep:
    """The first step of a message to an instance of a class."""
    around, before, primary, after = roles = roles_of(cls, message, receiver)
    first = _nested(messages, primary, None)
    if before or after:
        first = _core(messages, before, first, after)
    first = _nested(messages, around, first)
    if "messages" in messages.env.watching:
        first = _traced_message(messages, message, first)
    first.classes = frozenset(handler.cls for handlers in roles for handler in handlers)
    if first.handler is not None:
        _shorten(messages, cls, first, first.handler)
    return first


def _shorten(messages: Messages, cls: Class, step: ChainStep, handler: Handler) -> None:
    """Let a sender do the work of a slot's accessor itself, where nothing could tell."""
    profiled = messages.env.runner.profiler.mode == CONSTRUCTS
    slot = handler.slot
    if not handler.system or handler.watched or profiled:
        return
    if slot is None or cls.slots.get(slot.name) is not slot:
        return
    if handler.most == 0:
        step.reads = slot.name
    elif slot.access == "read-write" and not slot.slot.constraint.classes:
        step.writes = SlotReference(messages, slot)


def _nested(messages: Messages, handlers: Sequence[Handler], inner: ChainStep | None) -> ChainStep:
    """Handlers of which each shadows the next, and the last one `inner`."""
    for handler in reversed(handlers):
        step = _step(messages, handler)
        step.shadowed, inner = inner, step
    assert inner is not None
    return inner


def _core(
    messages: Messages, before: Sequence[Handler], primary: ChainStep, after: Sequence[Handler]
) -> ChainStep:
    run = messages.run
    opening, closing = ([_step(messages, one) for one in group] for group in (before, after))

    def core(receiver: Value, *arguments: Value) -> Value:
        for step in opening:
            run(step, receiver, arguments)
        value = run(primary, receiver, arguments)
        for step in closing:
            run(step, receiver, arguments)
        return value

    whole = ChainStep(core)
    counts = {step.count for step in (*opening, primary, *closing)}
    if counts in ({0}, {1}):
        whole.parts, whole.primary, whole.parts_count = (
            (*opening, primary, *closing),
            primary,
            *counts,
        )
    return whole


def _step(messages: Messages, handler: Handler) -> ChainStep:
    body, least, most = _body(messages, handler), handler.least, handler.most
    profiler = messages.env.runner.profiler
    if profiler.mode == CONSTRUCTS:
        body = partial(profiler.measure, handler, body)

    def counted(receiver: Value, *arguments: Value) -> Value:
        if problem := wrong_count(handler.heading, least, most, len(arguments)):
            raise ClipsError("MSGFUN2", f"handler {problem}")
        return body(receiver, *arguments)

    if handler.watched:
        return ChainStep(_traced_handler(messages, handler, counted), handler)
    step = ChainStep(body, handler)
    step.count = least
    if least or most is not None:
        step.call = counted
    return step


def _body(messages: Messages, handler: Handler) -> Callable[..., Value]:
    if not handler.system:
        return handler.body
    if handler.slot is None:
        return _system_action(messages.env, handler)
    reference = SlotReference(messages, handler.slot)
    return reference.read if handler.most == 0 else _putter(messages.env, handler, reference)


# Like any other, a system handler runs in the module of its class.


def _putter(env: Engine, handler: Handler, reference: SlotReference) -> Callable[..., Value]:
    def put(instance: Instance, *values: Value) -> Value:
        catalog = env.catalog
        caller, catalog.current = catalog.current, handler.module
        try:
            return reference.write(instance, flatten(values))
        finally:
            catalog.current = caller

    return put


def _system_action(env: Engine, handler: Handler) -> Callable[..., Value]:
    message = handler.name
    method = {"init": "init_slots"}.get(message, message.replace("-", "_"))
    act = None if message == "create" else getattr(env.objects.store, method)

    def action(instance: Instance, *arguments: Value) -> Value:
        if not instance.alive:
            problem = f"{instance.label} was deleted before the message `{message}` reached it"
            raise ClipsError("INSFUN4", problem)
        if act is None:
            return "TRUE"
        catalog = env.catalog
        caller, catalog.current = catalog.current, handler.module
        try:
            value: Value | bool = act(instance, *arguments) if arguments else act(instance)
        finally:
            catalog.current = caller
        return "TRUE" if value is True else "FALSE" if value is False else value

    return action


def _trace(env: Engine, opening: str, arguments: Sequence[Value]) -> None:
    """Print a trace, unless it is for one of the messages that a clear sends."""
    if not env.clearing:
        depth = evaluation_depth(env)
        env.write(f"{opening} ED:{depth} ({' '.join(map(show, arguments))})\n")


def _traced_handler(
    messages: Messages, handler: Handler, body: Callable[..., Value]
) -> Callable[..., Value]:
    env = messages.env

    def trace(arrow: str, arguments: Sequence[Value]) -> None:
        heading = handler.heading_in(env.catalog.current)
        _trace(env, f"HND {arrow} {heading}\n      ", arguments)

    def traced(*arguments: Value) -> Value:
        trace(">>", arguments)
        try:
            return body(*arguments)
        finally:
            trace("<<", arguments)

    return traced


def _traced_message(messages: Messages, message: str, first: ChainStep) -> ChainStep:
    def trace(arrow: str, *arguments: Value) -> None:
        _trace(messages.env, f"MSG {arrow} {message}", arguments)

    def traced(receiver: Value, *arguments: Value) -> Value:
        trace(">>", receiver, *arguments)
        try:
            return messages.run(first, receiver, arguments)
        finally:
            trace("<<", receiver, *arguments)

    return ChainStep(traced)
