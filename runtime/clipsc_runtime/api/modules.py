"""Modules, global variables and deffacts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .base import Base
from .calls import raising
from .conversion import to_clips, to_python
from .definitions import Definition, Module, Traceable, fingerprint, own
from .turns import taking_turns


@taking_turns("_env")
class Global(Definition, Traceable):
    """A defglobal. Its name is without `?*` and `*`."""

    __slots__ = ()
    _kind, _item = "defglobal", "globals"

    @property
    def value(self) -> Any:
        """What the variable holds."""
        return to_python(self._env, self._present().value)

    @value.setter
    def value(self, value: Any) -> None:
        variable, converted = self._present(), to_clips(self._env, value)
        with raising(self._env):
            self._env.assign(variable, converted)


@taking_turns("_env")
class DefinedFacts(Definition):
    """A deffacts: facts to assert at each reset."""

    __slots__ = ()
    _kind = "deffacts"


@taking_turns("_engine")
class ModulesPart(Base):
    _globals_seen = 0

    @property
    def current_module(self) -> Module:
        """The module in which names are looked up, and new constructs are defined."""
        return Module(self._engine, self._engine.catalog.current)

    @current_module.setter
    def current_module(self, module: Module) -> None:
        self._engine.catalog.current = own(self._engine, module, Module)

    def modules(self) -> Iterator[Module]:
        """The modules, in order of definition."""
        return iter([Module(self._engine, one) for one in self._engine.catalog.modules.values()])

    def find_module(self, name: str) -> Module:
        """The module of this name, or raise LookupError."""
        if name not in self._engine.catalog.modules:
            raise LookupError(f"there is no defmodule `{name}`")
        return Module(self._engine, self._engine.catalog.modules[name])

    @property
    def reset_globals(self) -> bool:
        """Whether a reset gives the globals their first values."""
        return self._engine.resets_globals

    @reset_globals.setter
    def reset_globals(self, value: bool) -> None:
        self._engine.resets_globals = bool(value)

    @property
    def globals_changed(self) -> bool:
        """Whether the globals differ from what they were when this was last read."""
        variables = self._engine.catalog.existing(Global._kind)
        before = self._globals_seen
        self._globals_seen = fingerprint([(one.full_name, one.value) for one in variables])
        return self._globals_seen != before

    def globals(self) -> Iterator[Global]:
        """The globals of the current module."""
        return Global._all(self._engine)

    def find_global(self, name: str) -> Global:
        """The global of this name, without `?*` and `*`, or raise LookupError."""
        return Global._find(self._engine, name)

    def defined_facts(self) -> Iterator[DefinedFacts]:
        """The deffacts of the current module."""
        return DefinedFacts._all(self._engine)

    def find_defined_facts(self, name: str) -> DefinedFacts:
        """The deffacts of this name, or raise LookupError."""
        return DefinedFacts._find(self._engine, name)
