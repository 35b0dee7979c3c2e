"""A copy of the contents of an engine's objects, which undo puts back into the same objects.

Unlike a state file, this keeps identities. So compiled code, addresses and Python's references stay
valid, constructs come back without being compiled, and no CLIPS code runs.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, partial
from types import CellType, FunctionType, MethodType, ModuleType
from typing import TYPE_CHECKING, Any, Final

from ..language.state import NOT_STATE
from ..language.values import InstanceName, WholeFloat

if TYPE_CHECKING:
    from ..engine.engine import Engine

_EMPTY: Final = object()
_ATOMS: Final = frozenset({
    str, bytes, int, float, WholeFloat, InstanceName, bool, type(None), object, type, ModuleType,
})  # fmt: skip


@cache
def _is_state(kind: type) -> bool:
    return NOT_STATE.isdisjoint(kind.__mro__)


@cache
def _slots(kind: type) -> tuple[str, ...]:
    return tuple(name for base in kind.__mro__ for name in vars(base).get("__slots__", ()))


class Checkpoint:
    """A copy of all that an idle engine refers to, except what is declared `not_state`."""

    def __init__(self, env: Engine) -> None:
        self._env = env
        self._own = {name: one for name, one in vars(env).items() if name not in env.NOT_STATE}
        self._tables: list[tuple[Any, Any]] = []
        self._lists: list[tuple[Any, Any]] = []
        self._cells: list[tuple[CellType, Any]] = []
        self._classes: list[tuple[Any, type]] = []
        self._slotted: list[tuple[Any, tuple[str, ...], list[Any]]] = []
        seen = {id(env), *(id(getattr(env, name)) for name in env.NOT_STATE)}
        waiting = list(self._own.values())
        while waiting:
            thing = waiting.pop()
            if type(thing) not in _ATOMS and id(thing) not in seen:
                seen.add(id(thing))
                waiting += self._keep(thing)

    def _keep(self, thing: Any) -> Iterable[Any]:
        """Copy what can change in one object, and give the objects that it refers to."""
        if not _is_state(thing.__class__):
            return ()
        if isinstance(thing, tuple | frozenset):
            return thing
        if isinstance(thing, dict):
            self._tables.append((thing, dict(thing)))
            return [*thing, *thing.values()]
        if isinstance(thing, set):
            self._tables.append((thing, set(thing)))
            return thing
        if isinstance(thing, list | deque):
            self._lists.append((thing, list(thing)))
            return thing
        if isinstance(thing, FunctionType | CellType | MethodType | partial):
            return self._keep_code(thing)
        names = _slots(thing.__class__)
        values = [getattr(thing, name, _EMPTY) for name in names]
        self._slotted.append((thing, names, values))
        if not hasattr(thing, "__dict__"):
            return values
        self._classes.append((thing, type(thing)))
        return [*values, vars(thing)]

    def _keep_code(self, thing: Any) -> Iterable[Any]:
        if isinstance(thing, FunctionType):
            return thing.__closure__ or ()
        if isinstance(thing, CellType):
            with suppress(ValueError):  # a variable that has no value
                self._cells.append((thing, thing.cell_contents))
                return (thing.cell_contents,)
        if isinstance(thing, MethodType):
            return (thing.__self__,)
        if isinstance(thing, partial):
            return (thing.func, *thing.args)
        return ()

    def restore(self) -> None:
        """Put the engine back as it was. Facts and instances that were made since are gone."""
        env = self._env
        for item in (*env.memory.facts(), *(env.cool.store.all() if env.cool else ())):
            item.alive = False
        vars(env).update(self._own)
        for thing, kind in self._classes:
            thing.__class__ = kind
        for table, content in self._tables:
            table.clear()
            table.update(content)
        for sequence, content in self._lists:
            sequence.clear()
            sequence.extend(content)
        for cell, content in self._cells:
            cell.cell_contents = content
        for thing, names, values in self._slotted:
            for name, value in zip(names, values, strict=True):
                if value is not _EMPTY:
                    setattr(thing, name, value)
                elif hasattr(thing, name):
                    delattr(thing, name)
        env.symbols = None
        env.template_defaults.clear()
        env.agenda.reconnect()
        env.runner.note_breakpoints()
