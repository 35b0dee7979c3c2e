"""Carries facts and instances over to the new definitions of their templates and classes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Final

from clipsc_runtime.constructs.definitions import DERIVED, Slot, Template, imply
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.kernel import Fact
from clipsc_runtime.language.errors import ClipsError
from clipsc_runtime.language.values import Value
from clipsc_runtime.objects.classes import Class
from clipsc_runtime.objects.instances import Instance
from clipsc_runtime.objects.making import Initialization

_LISTED: Final = 10  # items in one warning


class _Misfit(Exception):
    """Why an item cannot be kept."""


def _fitted(owner: str, slot: Slot, old: Slot | None, value: Any) -> Value:
    """What a slot holds of its old value. One that was never given takes the new default."""
    try:
        if old is None:
            return slot.default_value()
        is_blank = old.default_kind == DERIVED and value == old.default_value()
        if old.multifield != slot.multifield:
            if is_blank:
                return slot.default_value()
            if old.multifield and len(value) != 1:
                raise _Misfit(f"slot `{slot.name}` of `{owner}` now holds one value")
            value = value[0] if old.multifield else (value,)
        try:
            slot.check(value, owner, "this")
        except ClipsError:
            if not is_blank:
                raise
            return slot.default_value()
    except ClipsError as problem:
        raise _Misfit(problem.message) from None
    fitted: Value = value
    return fitted


class Cargo:
    """The facts and instances whose templates and classes are away."""

    def __init__(self, env: Engine) -> None:
        self.env = env
        self._facts: list[Fact] = []
        self._instances: list[tuple[Instance, dict[str, Value]]] = []
        self._derivations: dict[Any, Any] = {}
        self._lost: list[str] = []
        self._dropped_slots: dict[tuple[str, str], None] = {}

    def load(self, holders: Sequence[Template | Class]) -> None:
        """Take their facts and instances out of the environment. No handler hears of it."""
        env = self.env
        for fact in env.memory.facts(one for one in holders if isinstance(one, Template)):
            self._facts.append(fact)
            if env.history:
                self._derivations[fact] = env.history.recorder.derivation(fact)
            env.memory.retract(fact)
        for instance in env.cool.store.all() if env.cool else ():
            if instance.cls in holders:
                self._instances.append((instance, dict(instance.slots)))
                env.objects.store.delete(instance)

    def unload(self) -> None:
        """Put back those that fit, and warn of all that is lost."""
        for fact in sorted(self._facts, key=lambda fact: fact.index):
            try:
                self._assert(fact)
            except _Misfit as reason:
                self._lost.append(f"{fact.label} {fact.text()}: {reason}")
        for instance, values in self._instances:
            try:
                self._make(instance, values)
            except _Misfit as reason:
                self._lost.append(f"[{instance.name}] of {instance.cls.name}: {reason}")
        for owner, slot in self._dropped_slots:
            self.env.warn(
                "REDEFINE2", f"`{owner}` has no slot `{slot}` now, so its values are gone"
            )
        if count := len(self._lost):
            lines = self._lost[:_LISTED] + [f"and {count - _LISTED} more"] * (count > _LISTED)
            opening = "this no longer fits, and is"
            if count > 1:
                opening = f"these {count} no longer fit, and are"
            self.env.warn("REDEFINE2", "\n  ".join([f"{opening} removed:", *lines]))

    def _values(
        self, owner: str, slots: Iterable[Slot], old: Iterable[Slot], values: Mapping[str, Value]
    ) -> dict[str, Value]:
        before = {slot.name: slot for slot in old}
        fitted = {
            slot.name: _fitted(owner, slot, before.get(slot.name), values.get(slot.name))
            for slot in slots
        }
        self._dropped_slots |= {(owner, name): None for name in before if name not in fitted}
        return fitted

    def _assert(self, fact: Fact) -> None:
        """It stays the same object with the same index, so addresses and Python's handles hold."""
        env, old, values = self.env, fact.template, fact.values
        new = next(iter(env.catalog.visible(old.kind, old.name, old.module)), None)
        if new is None and old.implied:
            new = imply(env.catalog, old.module, old.name)
        if new is None or new.implied != old.implied:
            raise _Misfit(f"`{old.name}` now has slots" if old.implied else "its template is gone")
        if not old.implied:
            named = dict(zip(old.positions, values, strict=True))
            values = tuple(self._values(new.name, new.slots, old.slots, named).values())
        if values in new.facts.by_values and not env.memory.duplicates_allowed:
            raise _Misfit(f"it would be the same as {new.facts.by_values[values].label}")
        fact.template, fact.values = new, values
        env.memory.insert(fact, range(len(values)))
        if env.history and fact.alive:
            env.history.recorder.derivations[fact] = self._derivations[fact]

    def _make(self, instance: Instance, values: Mapping[str, Value]) -> None:
        old = instance.cls
        new = old.module.tables[old.kind].get(old.name)
        if new is None or new.abstract:
            raise _Misfit("its class is gone" if new is None else "its class is now abstract")
        slots, before = ([one.slot for one in cls.slots.values()] for cls in (new, old))
        overrides = self._values(new.name, slots, before, values).items()
        Initialization(self.env.objects.store, instance.name, new, sends=False).give(overrides)
