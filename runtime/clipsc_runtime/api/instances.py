"""Instances: making, changing and deleting them, their messages, and their files."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, cast

from ..language.constraints import UNCONSTRAINED
from ..language.errors import UNSET, ClipsError
from ..language.values import Value, string
from .base import Base
from .calls import guarded, raising
from .conversion import Addressed, to_python
from .definitions import Definition, Module, fingerprint, own
from .enums import SaveMode
from .errors import refusal
from .slot_values import slot_value
from .turns import taking_turns

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..objects import classes, instances
    from .classes import Class


def _reported(env: Engine, action: Callable[[], Value]) -> Value:
    """The value of an action whose errors are printed, as in clipspy, and raise nothing."""
    value: Value = "FALSE"
    with guarded(env):
        try:
            value = action()
        except ClipsError as error:
            value = value if error.value is UNSET else error.value
            raise
    return value


def _checked(env: Engine, cls: classes.Class, name: str, given: Any) -> tuple[Any, Value]:
    if name not in cls.slots:
        raise KeyError(f"class `{cls.name}` has no slot `{name}`")
    slot = cls.slots[name]
    # For an instance, unlike a fact, CLIPS does not check the fields of a multifield.
    declared = slot.slot._replace(constraint=UNCONSTRAINED) if slot.slot.multifield else slot.slot
    return slot, slot_value(env, declared, given)


def make_instance(
    env: Engine, cls: classes.Class, name: str | None, slots: dict[str, Any]
) -> Instance:
    if not isinstance(name, str | None):
        raise TypeError(f"an instance is named by a str, but this is {type(name).__name__}")
    checked = [_checked(env, cls, *given) for given in slots.items()]
    store = env.objects.store
    with raising(env), store.making(store.new_name() if name is None else name, cls) as making:
        if making.instance is not None:
            for slot, value in checked:
                store.put(making.instance, slot, value)
    if making.result == "FALSE":
        raise refusal("INSMNGR8", f"the instance of `{cls.name}` could not be made")
    return Instance(env, making.instance)


def _constants(text: str) -> Iterator[Value]:
    from ..language.scanner import CONSTANT, scan

    for token in scan(text):
        if token.kind != CONSTANT:
            found = text[token.start : token.end]
            raise ClipsError("EXPRNPSR6", f"the arguments must be constants, but have `{found}`")
        yield token.value


@taking_turns("_env")
class Instance(Addressed):
    """An instance of a class. Once it is deleted, using it raises CLIPSError."""

    __slots__ = ()
    _instead = "`dict(instance)` or its `name`"

    def __init__(self, env: Engine, instance: Any) -> None:
        self._env = env
        self._thing = instance

    def _present(self) -> instances.Instance:
        instance: instances.Instance = self._thing
        if not instance.alive:
            raise refusal("INSFUN4", f"instance [{instance.name}] has been deleted")
        return instance

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and other._thing is self._thing

    def __hash__(self) -> int:
        return hash(self._thing.name)  # which a `Move` keeps

    def __str__(self) -> str:
        instance = self._thing
        if not instance.alive:
            return ""
        parts = [self._env.objects.store.heading(instance), *instance.slot_texts()]
        return " ".join(" ".join(parts).split())

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {str(self) or self._thing.label}"

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        """The name and value of each slot that its class defines itself, as in clipspy."""
        return iter([(slot.name, self[slot.name]) for slot in self._present().cls.own_slots])

    def __getitem__(self, slot: str) -> Any:
        """The value of a slot, inherited or not, or raise CLIPSError."""
        instance = self._present()
        if slot not in instance.slots:
            raise refusal("INSFUN3", f"instance {instance.label} has no slot `{slot}`")
        return to_python(self._env, instance.slots[slot])

    @property
    def name(self) -> str:
        """Its name, without brackets."""
        return str.__str__(self._thing.name)

    @property
    def instance_class(self) -> Class:
        """Its class."""
        from .classes import Class

        return Class(self._env, self._present().cls)

    def modify_slots(self, **slots: Any) -> None:
        """Write slots directly, then match patterns. Values are checked as by `make_instance`."""
        env, instance = self._env, self._present()
        checked = [_checked(env, instance.cls, *given) for given in slots.items()]
        with raising(env), env.objects.store.delaying():
            for slot, value in checked:
                env.objects.store.put(instance, slot, value)

    def send(self, message: str, arguments: str | None = None) -> Any:
        """Send a message, with the constants that `arguments` spells, and give the answer.

        An error is printed, and the answer is then FALSE. `Environment.call("send", ...)` takes
        Python values, and raises.
        """
        env, instance = self._env, self._present()
        if not isinstance(message, str) or not isinstance(arguments, str | None):
            raise TypeError("a message and its arguments are each given as a str")
        send, name = env.objects.messages.send, str.__str__(message)
        answer = _reported(env, lambda: send(instance, name, *_constants(arguments or "")))
        return to_python(env, answer)

    def delete(self) -> None:
        """Delete it without a message."""
        instance = self._present()
        with raising(self._env):
            self._env.objects.store.delete(instance)

    def unmake(self) -> None:
        """Send it `delete`, and raise CLIPSError if its handlers keep it."""
        instance = self._present()
        with raising(self._env):
            self._env.objects.store.unmake(instance)
        if instance.alive:
            message = f"the `delete` handlers of {instance.label} did not delete it"
            raise refusal("INSMNGR5", message)


@taking_turns("_env")
class DefinedInstances(Definition):
    """A definstances: instances to make at each reset."""

    __slots__ = ()
    _kind = "definstances"


def _load(env: Engine, source: str, sends: bool) -> int:
    """`source` is a path, or else a text. With `sends`, the instances get their messages."""
    from ..formats.instance_image import C_ENGINE_MAGIC, MAGIC
    from ..library import instance_files

    if not os.path.exists(source):
        made = instance_files.made_from_text(env, "<string>", source, sends)
        count = _reported(
            env, lambda: instance_files.load_counting(env, "<string>", lambda _: made)
        )
        return int(cast(int, count))
    try:
        with open(source, "rb") as file:
            head = file.read(len(MAGIC))
    except OSError as error:
        raise refusal("INSFILE1", f"cannot read `{source}`: {error.strerror}") from error
    if sends and head.startswith((MAGIC, C_ENGINE_MAGIC)):
        with raising(env), env.routers.host.granting("read", source):
            return instance_files.bload_instances(env, string(source))
    load = instance_files.load_instances if sends else instance_files.restore_instances
    with env.routers.host.granting("read", source):
        return int(cast(int, _reported(env, lambda: load(env, string(source)))))


@taking_turns("_engine")
class InstancesPart(Base):
    _instances_seen = 0

    def instances(self) -> Iterator[Instance]:
        """The instances of all modules, oldest first."""
        env = self._engine
        return iter([Instance(env, one) for one in env.objects.store.all()])

    def find_instance(self, name: str, module: Module | None = None) -> Instance:
        """The instance of this name that a module, or the current one, sees; or LookupError."""
        env = self._engine
        scope = None if module is None else own(env, module, Module)
        found = env.objects.store.find(name)
        if found is None or not env.catalog.sees(found.cls, scope):
            raise LookupError(f"there is no instance [{name}]")
        return Instance(env, found)

    @property
    def instances_changed(self) -> bool:
        """Whether the instances differ from what they were when this was last read."""
        every, before = self._engine.objects.store.all(), self._instances_seen
        self._instances_seen = fingerprint([(one.name, one.time, one.slots) for one in every])
        return self._instances_seen != before

    def defined_instances(self) -> Iterator[DefinedInstances]:
        """The definstances of the current module."""
        return DefinedInstances._all(self._engine)

    def find_defined_instances(self, name: str) -> DefinedInstances:
        """The definstances of this name, or raise LookupError."""
        return DefinedInstances._find(self._engine, name)

    def load_instances(self, instances: str | os.PathLike[str]) -> int:
        """Make the instances of a text file, a binary file or a string, and give how many.

        An error in a text is printed, and ends the loading. A bad binary file raises CLIPSError.
        """
        return _load(self._engine, os.fspath(instances), sends=True)

    def restore_instances(self, instances: str | os.PathLike[str]) -> int:
        """As `load_instances`, for a text file or a string, but without any message."""
        return _load(self._engine, os.fspath(instances), sends=False)

    def save_instances(
        self,
        path: str | os.PathLike[str],
        binary: bool = False,
        mode: SaveMode = SaveMode.LOCAL_SAVE,
    ) -> int:
        """Write the instances to a file, and give how many there were."""
        from ..library.instance_files import bsave_instances, save_instances

        file, scope = string(os.fspath(path)), SaveMode(mode).name.removesuffix("_SAVE").lower()
        with self._raising(), self._granting("write", path):
            return (bsave_instances if binary else save_instances)(self._engine, file, scope)
