"""The contents of every object of an engine, to be put back into the same objects.

Unlike a state file, this keeps identities. So compiled code, addresses and Python's references
stay valid, constructs come back without being compiled, and no CLIPS code runs.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, partial
from types import CellType, FunctionType, MethodType
from typing import TYPE_CHECKING, Any, Final

from ..constructs.catalog import Origin
from ..engine.runner import Runner
from ..io.routers import Router, Routers
from ..language.declarations import Builtin
from ..language.dialects import Dialect
from ..language.values import ExternalAddress, WholeFloat
from ..program import Program

if TYPE_CHECKING:
    from ..engine.engine import Engine

_RUNTIME: Final = __name__.partition(".")[0] + "."
_EMPTY: Final = object()
_ATOMS: Final = frozenset({str, bytes, int, float, WholeFloat, bool, type(None), object})
_OUTSIDE: Final = (Builtin, Dialect, ExternalAddress, Origin, Program, Router, Routers, Runner)

# The engine's attributes that belong to its host or to the running command, its caches, and goals.
_LEFT_ALONE: Final = frozenset({
    "symbols", "blanks", "captured_errors", "code_page", "commands", "consultation",
    "error_count", "externs", "history", "routers", "runner",
})  # fmt: skip


@cache
def _slots(kind: type) -> tuple[str, ...] | None:
    """The slots of a class whose objects are part of the state, and None for any other."""
    home = kind.__module__
    if not home.startswith(_RUNTIME) or home.startswith(_RUNTIME + "api.") or kind in _ATOMS:
        return None
    return tuple(name for base in kind.__mro__ for name in vars(base).get("__slots__", ()))


def next_serial(env: Engine) -> int:
    """The next activation's serial. Only its `repr` tells where a counter is without moving it."""
    return int(repr(env.agenda.serials)[len("count(") : -1])


class Checkpoint:
    """An engine at rest, without the `listener` that is attached to it."""

    def __init__(self, env: Engine, listener: object) -> None:
        self._env = env
        self._serial = next_serial(env)
        self._own = {name: one for name, one in vars(env).items() if name not in _LEFT_ALONE}
        self._tables: list[tuple[Any, Any]] = []
        self._lists: list[tuple[Any, Any]] = []
        self._cells: list[tuple[CellType, Any]] = []
        self._classes: list[tuple[Any, type]] = []
        self._slotted: list[tuple[Any, tuple[str, ...], list[Any]]] = []
        seen = {id(env), id(listener), *(id(getattr(env, name)) for name in _LEFT_ALONE)}
        waiting = list(self._own.values())
        while waiting:
            thing = waiting.pop()
            if type(thing) not in _ATOMS and id(thing) not in seen:
                seen.add(id(thing))
                waiting += self._keep(thing)

    def _keep(self, thing: Any) -> Iterable[Any]:
        """Copy what can change in one object, and give the objects that it refers to."""
        if isinstance(thing, _OUTSIDE):
            return ()
        if isinstance(thing, tuple | frozenset):
            return thing
        if isinstance(thing, dict):
            self._tables.append((thing, dict(thing)))
            return [*thing, *thing.values()]
        if (names := _slots(thing.__class__)) is not None:
            values = [getattr(thing, name, _EMPTY) for name in names]
            self._slotted.append((thing, names, values))
            if not hasattr(thing, "__dict__"):
                return values
            self._classes.append((thing, type(thing)))
            return [*values, vars(thing)]
        if isinstance(thing, set):
            self._tables.append((thing, set(thing)))
            return thing
        if isinstance(thing, list | deque):
            self._lists.append((thing, list(thing)))
            return thing
        return self._keep_code(thing)

    def _keep_code(self, thing: Any) -> Iterable[Any]:
        if isinstance(thing, FunctionType):
            names = thing.__globals__
            ours = "__clips_program__" in names or names.get("__name__", "").startswith(_RUNTIME)
            return (thing.__closure__ or ()) if ours else ()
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
        """Put it all back. The facts and instances that were made since are gone."""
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
        env.blanks.clear()
        env.agenda.count_from(self._serial)
        env.runner.note_breakpoints()
