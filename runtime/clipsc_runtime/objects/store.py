"""The instances of an environment: their names, their slots, and their ends."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from ..constructs.catalog import Module
from ..constructs.definitions import DYNAMIC, REQUIRED, Rule
from ..language.dialects import CLASSIC
from ..language.errors import UNSET, ClipsError
from ..language.values import (
    DUMMY_INSTANCE,
    InstanceName,
    Value,
    Values,
    describe,
    python_types,
    quote,
    show,
)
from . import changing
from .classes import Class, ClassSlot, system_class
from .instances import INITIAL_OBJECT, Definstances, Instance
from .making import Delay, Initialization, generated_name
from .patterns import CREATED, Patterns

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..linker import Linker
    from .messages import Messages


class Store:
    """A name belongs to one instance, whatever the modules of their classes."""

    def __init__(self, env: Engine) -> None:
        self.env = env
        self.named: dict[InstanceName, Instance] = {}  # oldest first
        self.requested: Sequence[Values] | None = None  # by a modify or a duplicate
        self._sharers: dict[ClassSlot, int] = {}  # how many instances have each shared slot
        self._defaults: dict[ClassSlot, Value] = {}  # those that never change
        if env.catalog.dialect.initial_fact and not env.resetting:
            # As if the store had been there for the last reset.
            self.add(Instance(self, InstanceName(INITIAL_OBJECT), self._initial_class()), False)

    @cached_property
    def patterns(self) -> Patterns:
        return self.env.objects.patterns

    @cached_property
    def send(self) -> Callable[..., Value]:
        return self.env.objects.messages.send

    @cached_property
    def messages(self) -> Messages:
        return self.env.objects.messages

    def count(self) -> int:
        return len(self.named)

    def all(self) -> list[Instance]:
        return list(self.named.values())

    def in_scope(self) -> list[Instance]:
        """The instances whose classes the current module sees."""
        seen = set(filter(self.env.catalog.sees, {one.cls for one in self.named.values()}))
        return [one for one in self.named.values() if one.cls in seen]

    def find(self, name: str) -> Instance | None:
        """The instance of a name, which may begin with a module, or with `::` for any in scope."""
        if "::" not in name:
            return self.named.get(name if type(name) is InstanceName else InstanceName(name))
        module, _, bare = name.rpartition("::")
        if module and module not in self.env.catalog.modules:
            return None
        return self.find_in(self.env.catalog.modules.get(module), bare)

    def find_in(self, module: Module | None, name: str) -> Instance | None:
        """The instance of a name, if its class is of this module or, for None, is in scope."""
        found = self.named.get(InstanceName(name))
        if found is None:
            return None
        fits = self.env.catalog.sees(found.cls) if module is None else found.cls.module is module
        return found if fits else None

    def address_of(self, name: InstanceName) -> Instance:
        """The address of the instance of a name, or a stale one if there is no such instance."""
        found = self.find(name)
        if found is None:
            found = Instance(self, name, system_class(self.env.catalog, "USER"))
            found.alive, found.slots = False, {}
        return found

    def resolve(self, value: Value, function: str) -> Instance:
        """The instance that an argument of a function stands for."""
        if type(value) is Instance and value.alive:
            return value
        if isinstance(value, str):
            if (found := self.named.get(value) or self.find(value)) is None:  # type: ignore[call-overload]
                raise ClipsError("INSFUN2", f"`{function}` finds no instance [{value}]")
            return found
        if type(value) is Instance or value is DUMMY_INSTANCE:
            message = f"`{function}` is given {value}, the address of no present instance"
            raise ClipsError("INSFUN4", message)
        message = f"`{function}` needs an instance, but is given {describe(value)}"
        raise ClipsError("INSFUN1", message)

    def slot_of(self, instance: Instance, name: str) -> ClassSlot:
        slot = instance.cls.slots.get(name)
        if slot is None:
            raise ClipsError("INSFUN3", f"instance {instance.label} has no slot `{name}`")
        return slot

    def heading(self, instance: Instance) -> str:
        """`[name] of CLASS`, with the module of a class that is not of the current one."""
        cls = instance.cls
        at_home = cls.system or cls.module is self.env.catalog.current
        return f"{instance.label} of {cls.name if at_home else cls.full_name}"

    def print(self, instance: Instance) -> None:
        if instance.alive:
            lines = [self.heading(instance), *instance.slot_texts()]
            self.env.write("\n".join(lines) + "\n")

    def add(self, instance: Instance, traced: bool = True) -> None:
        """Take in a new instance, and give it blank slots."""
        cls = instance.cls
        slots = instance.slots = cls.blanks.copy()
        for slot in cls.shared_slots:
            sharers = self._sharers[slot] = self._sharers.get(slot, 0) + 1
            if sharers == 1:
                slot.value = slots[slot.name]
            slots[slot.name] = slot.value
        self.named[instance.name] = instance
        cls.instances[instance] = None
        if cls.watched and traced:
            self.env.write(f"==> instance {self.heading(instance)}\n")

    def replace_all(self, instances: Iterable[Instance]) -> None:
        """Hold just these instances, which have their slots. No handler or pattern hears of it."""
        for old in self.all():
            old.entries = old.support = None
            self._drop(old)
        self._defaults.clear()
        for instance in instances:
            slots = instance.slots
            self.add(instance, traced=False)
            instance.slots = slots
            for slot in instance.cls.shared_slots:
                slot.value = slots[slot.name]

    def put(self, instance: Instance, slot: ClassSlot, value: Value) -> Value:
        """Write a slot, and give what it holds then. UNSET stands for its default."""
        if value is UNSET:
            value = self._default(instance, slot)
        if type(value) is tuple:
            if not slot.slot.multifield:
                if len(value) != 1:
                    where = f"slot `{slot.name}` of {instance.label}"
                    message = f"{where} holds one value, but is given {quote(value)}"
                    raise ClipsError("INSFUN7", message + python_types(value))
                value = value[0]
        elif value is None:
            message = f"slot `{slot.name}` of {instance.label} is given no value"
            raise ClipsError("INSFUN8", message)
        elif slot.slot.multifield:
            value = (value,)  # type: ignore[assignment]
        if self.env.memory.checks_constraints:
            slot.check(self.env, value, instance, "its new value")
        self._write(instance, slot, value)
        return value

    def _write(self, instance: Instance, slot: ClassSlot, value: Value) -> None:
        cls, name = instance.cls, slot.name
        if self.env.memory.matching and slot.reactive and (cls.reactive or slot.shared):
            message = "a reactive slot cannot be changed while patterns are matched"
            raise ClipsError("INSFUN5", message)
        instance.slots[name] = value
        if instance.initializing:
            if name not in instance.overridden:
                instance.overridden += (name,)
        elif instance.overridden:
            instance.overridden = tuple(other for other in instance.overridden if other != name)
        if cls.slots_watched:
            where = f"{'shared' if slot.shared else 'local'} slot {name}"
            self.env.write(f"::= {where} in instance {instance.name} <- {show(value)}\n")
        if slot.shared:
            self._share(slot, value, cls.reactive and slot.reactive)
        elif cls.reactive and slot.reactive:
            self.patterns.changed(instance, slot)

    def _share(self, slot: ClassSlot, value: Value, reacts: bool) -> None:
        slot.value = value
        classes = (cls for cls in slot.owner.descendants() if cls.slots.get(slot.name) is slot)
        sharers = [instance for cls in classes for instance in cls.instances]
        for instance in sharers:
            instance.slots[slot.name] = value
        for instance in sharers if reacts else ():
            if instance.alive and instance.cls.reactive:
                self.patterns.changed(instance, slot)

    def _default(self, instance: Instance, slot: ClassSlot) -> Value:
        if slot.slot.default_kind == REQUIRED:
            message = f"slot `{slot.name}` of {instance.label} has no default and needs a value"
            raise ClipsError("INSMNGR14", message)
        value = slot.slot.default_value()
        if slot.slot.default_kind != DYNAMIC:
            self._defaults[slot] = value
        return value

    def _is_unobserved(self, instance: Instance) -> bool:
        """Whether a write to an instance that is being initialized only uses up a time tag."""
        cls, memory = instance.cls, self.env.memory
        if cls.slots_watched or memory.matching or memory.checks_constraints:
            return False
        return not cls.reactive or (memory.delayed and instance.matching is CREATED)

    def init_slots(self, instance: Instance) -> Instance:
        """Give their defaults to the slots that the initialization has not written."""
        if not instance.initializing:
            message = "`init-slots` can be called only while an instance is initialized"
            raise ClipsError("INSMNGR15", message)
        cls, memory, unobserved = instance.cls, self.env.memory, self._is_unobserved(instance)
        for name, slot in cls.slots.items():
            if name in instance.overridden:
                continue
            if unobserved and slot in self._defaults and not slot.shared:
                instance.slots[name] = self._defaults[slot]  # all that `_write` would do
                instance.overridden += (name,)
                if cls.reactive and slot.reactive:
                    memory.clock += 1
            elif slot.slot.default_kind == DYNAMIC:
                self.put(instance, slot, UNSET)
                unobserved = False  # since that may have run any code
            elif not slot.shared or self._sharers.get(slot) == 1:
                value = self._defaults.get(slot)
                self._write(
                    instance, slot, self._default(instance, slot) if value is None else value
                )
        instance.overridden, instance.defaulted = (), True
        return instance

    def delete(self, instance: Instance) -> bool:
        """Remove an instance without a message. False if it is gone already."""
        cls, env = instance.cls, self.env
        if cls.reactive and env.memory.matching:
            message = "an instance of a reactive class cannot be deleted while patterns are matched"
            raise ClipsError("INSMNGR12", message)
        if instance not in cls.instances:
            return False
        if not instance.ready:
            message = f"{instance.label} cannot be deleted while it is initialized"
            raise ClipsError("INSMNGR6", message)
        if cls.watched:
            env.write(f"<== instance {self.heading(instance)}\n")
        if instance.support is not None:
            env.memory.support.release(instance)
        self._drop(instance)
        if cls.reactive:
            # 6.30's traces show the instance as stale only if its matching is delayed.
            instance.alive = env.catalog.dialect is CLASSIC
            try:
                self.patterns.deleted(instance)
            finally:
                instance.alive = False
            if env.resetting:
                env.memory.retract_unsupported()  # which rested on a `not` that the reset shut
        return True

    def _drop(self, instance: Instance) -> None:
        instance.alive = False
        del self.named[instance.name], instance.cls.instances[instance]
        for slot in instance.cls.shared_slots:
            self._sharers[slot] -= 1
            if not self._sharers[slot]:
                del self._sharers[slot]
                slot.value = None

    def unmake(self, instance: Instance) -> bool:
        """Send `delete`, and say whether that removed the instance."""
        if not instance.alive:
            return False
        self.messages.send_none(instance, "delete")
        return not instance.alive

    # What generated code calls. `cls` is a class or its name, and `active` matches at each step.

    def new_name(self) -> InstanceName:
        return generated_name(self)

    def making(
        self, name: Value, cls: Class | Value = UNSET, active: bool = False
    ) -> Initialization:
        return Initialization(self, name, cls, active)

    def change(
        self, message: str, overrides: Sequence[Values], *instances: Value, active: bool = False
    ) -> Value:
        return changing.request(self, message, active, overrides, *instances)

    def delaying(self) -> Delay:
        return Delay(self.patterns)

    def define(self, link: Linker, make_instances: Callable[[], Iterable[Value]]) -> None:
        definstances = Definstances(link.module, link.name)
        definstances.make_instances = make_instances
        link.install(definstances, "")

    # The system handlers. The overrides that they are passed are also in `requested`.

    def direct_modify(self, instance: Instance, *arguments: Value) -> Value:
        return changing.modify(self, instance, sends=False)

    def message_modify(self, instance: Instance, *arguments: Value) -> Value:
        return changing.modify(self, instance, sends=True)

    def direct_duplicate(self, instance: Instance, name: Value, *arguments: Value) -> Value:
        return changing.duplicate(self, instance, name, sends=False)

    def message_duplicate(self, instance: Instance, name: Value, *arguments: Value) -> Value:
        return changing.duplicate(self, instance, name, sends=True)

    def delete_all(self) -> bool:
        """Send `delete` to every instance, as a reset does first, and say whether all went."""
        spared: set[Instance] = set()
        while waiting := [one for one in self.named.values() if one not in spared]:
            for instance in waiting:
                if instance.alive and not self.unmake(instance):
                    spared.add(instance)
        return not spared

    def make_initial(self) -> None:
        """The second half of a reset. A definstances ends at an instance that is not made."""
        catalog = self.env.catalog
        for definstances in catalog.every(Definstances):
            catalog.current = definstances.module
            if definstances.make_instances is None:
                self.making(INITIAL_OBJECT, self._initial_class()).give(())
            else:
                for name in definstances.make_instances():
                    if name == "FALSE":
                        break
                    if self.env.pulse.due:
                        self.env.pulse.check()

    def _initial_class(self) -> Class:
        return system_class(self.env.catalog, INITIAL_OBJECT.upper())

    def clear(self) -> bool:
        """Send `delete` to every instance, with no trace of them, and say whether all went."""
        classes = [(cls, cls.watched, cls.slots_watched) for cls in self.env.catalog.every(Class)]
        rules = [(rule, rule.activations_watched) for rule in self.env.catalog.every(Rule)]
        for cls, _, _ in classes:
            cls.watched = cls.slots_watched = False
        for rule, _ in rules:
            rule.activations_watched = False
        try:
            self.delete_all()
        except Exception as error:
            self.env.fail(error)
        for cls, watched, slots_watched in classes:
            cls.watched, cls.slots_watched = watched, slots_watched
        self.env.memory.era += 1
        for rule, watched in rules:
            rule.activations_watched = watched
        self._defaults.clear()
        return not self.named
