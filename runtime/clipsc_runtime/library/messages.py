"""Sending messages, the functions for the actions of handlers, and the commands on handlers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ..language.declarations import Family
from ..language.errors import UNSET, ClipsError
from ..language.values import Multifield, Value, flatten, string
from .listings import total
from .printing import logical_name, writable

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..objects.classes import Class, ClassSlot
    from ..objects.handlers import Handler
    from ..objects.instances import Instance

builtin = Family("messages")


@builtin("send", "any symbol any*", "any")
def send(env: Engine, receiver: Value, message: str, *arguments: Value) -> Value:
    """Send a message to an instance or any other value, and give what its handlers return."""
    messages = env.objects.messages
    return messages.send(receiver, message, *map(messages.given, arguments))


@builtin("next-handlerp", "", "boolean")
def next_handlerp(env: Engine) -> bool:
    """Whether the running handler shadows another, which it can call."""
    return env.objects.messages.has_next()


@builtin("call-next-handler", "", "any")
def call_next_handler(env: Engine) -> Value:
    """Run what the running handler shadows, with the same arguments."""
    return env.objects.messages.call_next()


@builtin("override-next-handler", "any*", "any")
def override_next_handler(env: Engine, *arguments: Value) -> Value:
    """Run what the running handler shadows, with other arguments."""
    messages = env.objects.messages
    return messages.call_next(tuple(map(messages.given, arguments)))


def _own_slot(env: Engine, name: str, writing: bool) -> tuple[Instance, ClassSlot]:
    """`?self` and its slot, once the running handler is known to be allowed there."""
    from ..objects.slot_access import check_writable, invisibility

    messages = env.objects.messages
    instance = messages.own_instance("dynamic-put" if writing else "dynamic-get")
    slot = env.objects.store.slot_of(instance, name)
    if writing:
        check_writable(instance, slot)
    handler = messages.active and messages.active[0].handler
    if problem := handler and invisibility(slot, handler.cls):
        raise ClipsError("MSGFUN6", problem)
    return instance, slot


@builtin("dynamic-get", "symbol", "any")
def dynamic_get(env: Engine, name: str) -> Value:
    """The value of a slot of `?self`, whichever class that slot comes from."""
    return _own_slot(env, name, writing=False)[0].slots[name]


@builtin("dynamic-put", "symbol any*", "any")
def dynamic_put(env: Engine, name: str, *values: Value) -> Value:
    """Write a slot of `?self`, whichever class it comes from. With no value it gets its default."""
    instance, slot = _own_slot(env, name, writing=True)
    value = values[0] if len(values) == 1 and not slot.slot.multifield else flatten(values)
    if not values or (value == () and env.objects.messages.asks_for_default(slot)):
        value = UNSET
    return env.objects.store.put(instance, slot, value)


@builtin("get", "symbol", "any")
def get(env: Engine, name: str) -> Value:
    """The older name of `dynamic-get`."""
    return dynamic_get(env, name)


@builtin("put", "symbol any*", "any")
def put(env: Engine, name: str, *values: Value) -> Value:
    """The older name of `dynamic-put`."""
    return dynamic_put(env, name, *values)


def _find_class(env: Engine, name: str) -> Class | None:
    from ..objects.classes import find_class

    return find_class(env.catalog, name)


def _class(env: Engine, name: str, function: str) -> Class:
    cls = _find_class(env, name)
    if cls is None:
        raise ClipsError("CLASSFUN1", f"`{function}` needs a class, but there is no `{name}`")
    return cls


def _role_error(role: str) -> ClipsError | None:
    from ..objects.handlers import ROLES

    message = f"a handler is around, before, primary or after, but not `{role}`"
    return None if role in ROLES else ClipsError("MSGFUN7", message)


@builtin("message-handler-existp", "symbol symbol symbol?", "boolean")
def message_handler_existp(env: Engine, name: str, message: str, role: str = "primary") -> bool:
    """Whether a class itself has a handler for a message: a primary one, or one of another role."""
    cls = _class(env, name, "message-handler-existp")
    if problem := _role_error(role):
        raise problem
    return (message, role) in cls.handlers


@builtin("ppdefmessage-handler", "symbol symbol symbol? symbol?", "string|void", on_error=None)
def ppdefmessage_handler(
    env: Engine, name: str, message: str, role: str = "primary", router: str = "stdout"
) -> Value:
    """Print a handler to a logical name, or with `nil` give its text."""
    if problem := _role_error(role):
        raise problem
    router = logical_name(router, "ppdefmessage-handler")
    cls = _find_class(env, name)
    handler = cls.handlers.get((message, role)) if cls else None
    if handler is None:
        raise ClipsError("MSGCOM2", f"there is no handler `{message} {role} in class {name}`")
    if router == "nil":
        return string(handler.text or "")
    if handler.text and writable(env, router):
        env.routers.write(router, handler.text)
    return None


def _chosen(env: Engine, function: str, name: str | None, option: str | None) -> list[Handler]:
    """The handlers of a class, with `inherit` those above it too, or those of the whole module."""
    from ..objects.handlers import handlers_of

    if name is None:
        classes = list(env.catalog.current.tables["defclass"].values())
    else:
        classes = [_class(env, name, function)]
    if option not in (None, "inherit"):
        raise ClipsError("PRNTUTIL2", f"`{function}` takes `inherit` here, but is given `{option}`")
    return [handler for cls in classes for handler in handlers_of(cls, option is not None)]


@builtin("list-defmessage-handlers", "symbol? symbol?")
def list_defmessage_handlers(
    env: Engine, name: str | None = None, option: str | None = None
) -> None:
    """List the handlers of the current module's classes, or of one: with `inherit`, all it has."""
    handlers = _chosen(env, "list-defmessage-handlers", name, option)
    lines = [handler.heading_in(env.catalog.current) + "\n" for handler in handlers]
    env.write("".join(lines) + total(len(lines), "message-handler"))


@builtin("get-defmessage-handler-list", "symbol? symbol?", "multifield")
def get_defmessage_handler_list(
    env: Engine, name: str | None = None, option: str | None = None
) -> Multifield:
    """The class, message and role of each handler that `list-defmessage-handlers` shows."""
    handlers = _chosen(env, "get-defmessage-handler-list", name, option)
    return flatten((handler.cls.name, handler.name, handler.role) for handler in handlers)


def _preview(
    shadowing: Sequence[Handler], inner: Sequence[tuple[int, str, Handler]] = ()
) -> Iterator[tuple[int, str, Handler]]:
    """The depth, arrow and handler of each line, for handlers that each enclose the next."""
    yield from ((depth, ">>", handler) for depth, handler in enumerate(shadowing))
    yield from ((depth + len(shadowing), arrow, handler) for depth, arrow, handler in inner)
    yield from reversed([(depth, "<<", handler) for depth, handler in enumerate(shadowing)])


@builtin("preview-send", "symbol symbol")
def preview_send(env: Engine, name: str, message: str) -> None:
    """Show the handlers that a message to an instance of a class could run."""
    from ..objects.chains import roles_of

    around, before, primary, after = roles_of(_class(env, name, "preview-send"), message)
    groups = [*([one] for one in before), primary, *([one] for one in after)]
    core = [line for group in groups for line in _preview(group)]
    for depth, arrow, handler in _preview(around, core):
        env.write(f"{'| ' * depth}{arrow} {handler.heading_in(env.catalog.current)}\n")


def _undefine(env: Engine, cls: Class, message: str, role: str, named: bool) -> None:
    """Remove handlers from one class. Less is reported of one that was not `named`."""
    if env.objects.messages.is_executing(cls):
        env.report("MSGFUN8", f"class `{cls.name}` cannot lose a handler while one is running")
        return
    of_role = [handler for handler in cls.handlers.values() if role in ("*", handler.role)]
    chosen = [handler for handler in of_role if handler.name == message]
    if not chosen and message == "*" and cls.handlers:
        chosen = [handler for handler in of_role if not handler.system]
    elif not chosen and named and (role != "*" or not cls.handlers):
        env.report("MSGFUN8", f"class `{cls.name}` has no handler `{message} {role}` to remove")
    for handler in chosen:
        if not handler.system:
            handler.detach()
        elif named or role == "*":
            env.report("MSGPSR3", f"the system handler `{handler.heading}` cannot be removed")


@builtin("undefmessage-handler", "symbol symbol symbol?")
def undefmessage_handler(env: Engine, name: str, message: str, role: str = "primary") -> None:
    """Remove a handler. `*` stands for every class, message or role."""
    everywhere = name == "*" and _find_class(env, name) is None
    if everywhere:
        classes = list(env.catalog.current.tables["defclass"].values())
    else:
        classes = [_class(env, name, "undefmessage-handler")]
    if problem := role != "*" and _role_error(role):
        env.fail(problem)
        return
    for cls in classes:
        _undefine(env, cls, message, role, named=not everywhere)
