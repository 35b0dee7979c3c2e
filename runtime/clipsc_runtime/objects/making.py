"""Makes and initializes instances. An override is a tuple of a slot's name and its values."""

from __future__ import annotations

from collections.abc import Iterable
from types import TracebackType
from typing import TYPE_CHECKING

from ..language.errors import UNSET, ClipsError, LateHalt
from ..language.values import InstanceName, Value, Values, describe, flatten
from .classes import Class
from .instances import Instance

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from .patterns import Patterns
    from .store import Store


def override_value(values: Values) -> Value:
    """What an override's values put in a slot directly. With none, that is its default."""
    return UNSET if not values else values[0] if len(values) == 1 else flatten(values)


def generated_name(store: Store) -> InstanceName:
    return InstanceName(store.env.unused_gensym())


def _named_class(env: Engine, name: Value) -> Class:
    if type(name) is not str:
        raise ClipsError("INSMNGR2", f"a class is named by a symbol, but this is {describe(name)}")
    cls = env.catalog.find(Class, name)
    if cls is None:
        raise ClipsError("CLASSFUN1", f"there is no class `{name}`")
    return cls


def _bare_name(name: str, cls: Class) -> str:
    module, _, bare = name.rpartition("::")
    if module != cls.module.name or not bare:
        message = f"an instance of `{cls.full_name}` cannot be named [{name}]"
        raise ClipsError("INSMNGR11", message)
    return bare


def _replace(store: Store, old: Instance, cls: Class, sends: bool) -> None:
    if old.cls is not cls:
        message = f"the name {old.label} is in use by an instance of `{old.cls.name}`"
        raise ClipsError("INSMNGR16", message)
    if not old.ready:
        raise ClipsError("INSMNGR4", f"{old.label} cannot be made again while it is initialized")
    try:
        store.unmake(old) if sends else store.delete(old)
    except Exception as error:
        store.env.fail(error)
        if not old.alive:
            raise LateHalt("FALSE") from None
    if old.name in store.named:
        raise ClipsError("INSMNGR5", f"the old instance {old.label} could not be deleted")


def build(store: Store, name: Value, cls: Class | Value, sends: bool = True) -> Instance | None:
    """A new instance with blank slots, or None if its logical support is gone already."""
    env = store.env
    if not isinstance(name, str):
        message = f"an instance is named by a symbol or a name, but this is {describe(name)}"
        raise ClipsError("INSMNGR1", message)
    if type(cls) is not Class:
        cls = _named_class(env, cls)  # type: ignore[arg-type]
    if cls.reactive and env.memory.matching:
        message = "an instance of a reactive class cannot be made while patterns are matched"
        raise ClipsError("INSMNGR10", message)
    if cls.abstract:
        raise ClipsError("INSMNGR3", f"class `{cls.name}` is abstract, and can have no instances")
    name = InstanceName(_bare_name(name, cls) if "::" in name else name)
    if name in store.named:
        _replace(store, store.named[name], cls, sends)
    instance = Instance(store, name, cls)
    support = env.memory.support
    if support.basis is not None and not support.grant(instance, True):
        return None
    store.add(instance)
    try:
        if sends:
            store.messages.send_none(instance, "create")
    except Exception:
        store.delete(instance)
        raise
    if cls.reactive and instance.alive:
        store.patterns.created(instance)
    return instance


class Delay:
    """Holds the matching of object patterns back for the length of a `with`."""

    __slots__ = ("_delayed", "_patterns")

    def __init__(self, patterns: Patterns) -> None:
        self._patterns = patterns

    def __enter__(self) -> None:
        self._delayed = self._patterns.delay(True)

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self._patterns.delay(self._delayed)


class Initialization:
    """A `make-instance` of a class, or with UNSET an `initialize-instance`, around its overrides.

    CLIPS evaluates each override only after the instance exists and has taken those before it.
    There are none to give if `instance` is None. `result` is the function's value at the end.
    """

    __slots__ = ("_delayed", "_new", "_sends", "_store", "instance", "result")

    def __init__(
        self,
        store: Store,
        name: Value,
        cls: Class | Value,
        active: bool = False,
        sends: bool = True,
    ) -> None:
        self._store, self._new, self._sends = store, cls is not UNSET, sends
        self._delayed = None if active else store.patterns.delay(True)
        self.result: Value = "FALSE"
        try:
            if self._new:
                instance = build(store, name, cls, sends)
            else:
                instance = store.resolve(name, "initialize-instance")
            if instance is not None:
                if not (instance.ready and instance.alive):
                    message = f"{instance.label} is deleted, or is being initialized already"
                    raise ClipsError("INSMNGR7", message)
                instance.initializing = True
                instance.ready = instance.defaulted = False
        except BaseException:
            self._match()
            raise
        self.instance = instance

    def __enter__(self) -> Initialization:
        return self

    def override(self, name: Value, *values: Value) -> None:
        instance = self.instance
        assert instance is not None
        slot = instance.cls.slots.get(name)  # type: ignore[arg-type]
        if slot is None:
            if type(name) is not str:
                message = f"a slot is named by a symbol, but this is {describe(name)}"
                raise ClipsError("INSMNGR9", message)
            raise ClipsError("INSMNGR13", f"instance {instance.label} has no slot `{name}`")
        if self._sends:
            if None in values:
                raise ClipsError("PRCCODE2", f"an expression for slot `{slot.name}` has no value")
            if len(values) != 1:
                self._store.send(instance, slot.override_message, *values)
            else:
                self._store.messages.send_one(instance, slot.override_message, values[0])
        else:
            self._store.put(instance, slot, override_value(values))
        if name not in instance.overridden:
            instance.overridden += (name,)  # type: ignore[operator]

    def give(self, overrides: Iterable[Values]) -> Value:
        """Do it all, with overrides that are evaluated already."""
        with self:
            if self.instance is not None:
                for override in overrides:
                    self.override(*override)
        return self.result

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        instance = self.instance
        try:
            if instance is not None and error is None:
                self._finish(instance)
        finally:
            if instance is not None:
                instance.ready = True
                if self._new and self.result == "FALSE":
                    self._store.delete(instance)
            self._match()

    def _finish(self, instance: Instance) -> None:
        store = self._store
        try:
            if self._sends:
                store.messages.send_none(instance, "init")
            else:
                store.init_slots(instance)
        except RecursionError:
            raise
        except Exception as error:
            store.env.fail(error)
            raise ClipsError("INSMNGR8", f"{instance.label} could not be initialized") from None
        instance.initializing = False
        if instance.defaulted:
            self.result = instance.name

    def _match(self) -> None:
        if self._delayed is False:
            self._store.patterns.delay(False)
