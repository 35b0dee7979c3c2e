"""Summaries of an engine that show whether it has changed, without a look at each fact."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final, NamedTuple

from ..constructs.catalog import Module
from ..constructs.definitions import Global
from ..language.values import Value
from ..operations.construct_kinds import members

if TYPE_CHECKING:
    from ..engine.engine import Engine

_NO_PART_OF_A_DEFINITION: Final = frozenset({"users", "value"})


class Variables(NamedTuple):
    """The globals, the focus and other small parts of the state, which each undo step copies."""

    globals: list[tuple[Global, Value]]
    bindings: dict[str, Value]
    focus: list[Module]
    module: Module
    gensym_counter: int
    error_value: Value

    @classmethod
    def of(cls, env: Engine) -> Variables:
        values = [(one, one.value) for one in env.catalog.existing(Global.kind)]
        focus, module = env.focus.modules[:], env.catalog.current
        return cls(values, dict(env.bindings), focus, module, env.gensym_counter, env.error_value)

    def restore(self, env: Engine) -> None:
        for variable, value in self.globals:
            variable.value = value
        env.bindings.clear()
        env.bindings.update(self.bindings)
        env.focus.modules[:] = self.focus
        env.catalog.current = self.module
        env.gensym_counter, env.error_value = self.gensym_counter, self.error_value


def counters(env: Engine) -> tuple[int, int, int, int]:
    """Numbers of which one moves with any change to the network or the agenda.

    The last is the length of the agenda.
    """
    return env.memory.next_index, env.memory.clock, env.agenda.serials.next, env.agenda.count()


def _definition(construct: Any) -> list[Any]:
    """A construct and its plain attributes. The rest are caches, or change with its `serial`."""
    return [construct] + [
        value
        for name, value in vars(construct).items()
        if isinstance(value, int | str) and name not in _NO_PART_OF_A_DEFINITION
    ]


def fingerprint(env: Engine) -> list[Any]:
    """The settings, constructs and instances. If these change, a step needs a checkpoint."""
    catalog, agenda, memory = env.catalog, env.agenda, env.memory
    parts: list[Any] = [
        (catalog, len(catalog.modules), catalog.modules["MAIN"].serial, set(env.watching)),
        (catalog.sequence_operator, catalog.checks_statically, catalog.class_defaults),
        (agenda.strategy, agenda.salience_mode, agenda.random.words()),
        agenda.resumptions,
        (memory.duplicates_allowed, memory.checks_constraints),
        (env.network.catches_up, env.network.resizes, env.resets_globals, env.float_dividend),
    ]
    for module in catalog.modules.values():
        for kind in sorted(module.tables):
            for construct in module.tables[kind].values():
                # What is predefined comes into being at the first look, which is no change.
                parts += [
                    _definition(one) for one in (construct, *members(construct)) if one.serial
                ]
    for one in env.cool.store.all() if env.cool else ():
        if not one.cls.system:
            parts.append((one, one.time, one.support is None, *one.slots.values()))
    return parts
