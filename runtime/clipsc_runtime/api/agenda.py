"""Rules, their activations, and the settings of the agenda."""

from __future__ import annotations

from collections.abc import Iterator
from operator import index
from typing import TYPE_CHECKING, cast

from ..engine.agenda import MAX_SALIENCE, SALIENCE_MODES, describe_activation, level_of
from .base import Base
from .calls import raising
from .definitions import Definition, Module, fingerprint, own, set_watch
from .enums import SalienceEvaluation, Strategy, Verbosity
from .errors import refusal
from .handles import Handle
from .turns import taking_turns

if TYPE_CHECKING:
    from ..constructs import catalog
    from ..engine.engine import Engine
    from ..kernel import Match


@taking_turns("_env")
class Rule(Definition):
    """A defrule."""

    __slots__ = ()
    _kind = "defrule"

    @property
    def watch_firings(self) -> bool:
        """Whether its firings are traced."""
        return bool(self._present().watched)

    @watch_firings.setter
    def watch_firings(self, flag: bool) -> None:
        set_watch(self, "rules", flag)

    @property
    def watch_activations(self) -> bool:
        """Whether its activations are traced."""
        return bool(self._present().activations_watched)

    @watch_activations.setter
    def watch_activations(self, flag: bool) -> None:
        set_watch(self, "activations", flag)

    def matches(self, verbosity: Verbosity = Verbosity.TERSE) -> tuple[int, int, int]:
        """How many pattern matches, partial matches and activations it has.

        Unless `verbosity` is TERSE, they are also listed, as by `(matches)`.
        """
        from ..library.matches import matches

        name = self._present().full_name
        word = ("verbose", "succinct", "terse")[Verbosity(verbosity)]
        with raising(self._env):
            counts = matches(self._env, name, word)
        return cast("tuple[int, int, int]", counts)

    def refresh(self) -> None:
        """Put its matches that have fired back on the agenda."""
        rule = self._present()
        with raising(self._env):
            self._env.agenda.refresh(rule)

    def add_breakpoint(self) -> None:
        """Stop a run before this rule fires, unless it is the first."""
        self._present().breakpoint = True
        self._env.runner.note_breakpoints()

    def remove_breakpoint(self) -> None:
        """Remove its breakpoint, or raise CLIPSError if it has none."""
        rule = self._present()
        if not rule.breakpoint:
            raise refusal("PRNTUTIL1", f"rule `{rule.name}` has no breakpoint")
        rule.breakpoint = False


@taking_turns("_env")
class Activation(Handle):
    """A rule with the facts that satisfy it, waiting on the agenda."""

    __slots__ = ("_name", "_text")
    _thing: Match

    def __init__(self, env: Engine, match: Match) -> None:
        self._env = env
        self._thing = match
        self._name: str = match.node.rule.name
        self._text = " ".join(describe_activation(match).split())

    def _present(self) -> Match:
        match = self._thing
        if match.holder is None:
            raise refusal("PRNTUTIL1", f"this activation of `{self._name}` has left the agenda")
        return match

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Activation) and other._thing is self._thing

    def __hash__(self) -> int:
        return hash(self._thing)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {self}"

    @property
    def name(self) -> str:
        """The name of its rule."""
        return self._name

    @property
    def salience(self) -> int:
        """Its salience. Setting this moves it on the agenda at once, and leaves the rule alone."""
        return level_of(self._present()).salience

    @salience.setter
    def salience(self, salience: int) -> None:
        match, agenda = self._present(), self._env.agenda
        if abs(index(salience)) > MAX_SALIENCE:
            raise ValueError(f"a salience is -10000 to 10000, but this is {salience}")
        agenda.move([(match, index(salience))])
        self._env.runner.attention = True

    def delete(self) -> None:
        """Take it off the agenda without firing it."""
        _discard(self._env, self._present())


def _discard(env: Engine, match: Match) -> None:
    if match.node.rule.activations_watched:
        env.write(f"<== Activation {describe_activation(match)}\n")
    env.agenda.take(match)
    env.runner.attention = True


@taking_turns("_engine")
class AgendaPart(Base):
    _agenda_seen: int | None = 0

    def rules(self) -> Iterator[Rule]:
        """The rules of the current module."""
        return Rule._all(self._engine)

    def find_rule(self, name: str) -> Rule:
        """The rule of this name, or raise LookupError."""
        return Rule._find(self._engine, name)

    def activations(self) -> Iterator[Activation]:
        """The agenda of the current module, from the next to fire to the last."""
        env = self._engine
        return iter([Activation(env, one) for one in env.agenda.activations(env.catalog.current)])

    def delete_activations(self) -> None:
        """Empty the agenda of the current module."""
        env = self._engine
        for match in list(env.agenda.activations(env.catalog.current)):
            _discard(env, match)

    @property
    def agenda_changed(self) -> bool:
        """Whether the activations differ, or have been reordered, since this was last read."""
        agenda, before = self._engine.agenda, self._agenda_seen
        levels = [level for each in agenda.levels.values() for level in each]
        serials = sorted(int(match.key) for level in levels for match in level.activations())
        self._agenda_seen = fingerprint(serials and [agenda.strategy, serials])
        return self._agenda_seen != before

    @property
    def focus(self) -> Module | None:
        """The module that has the focus, if any. Setting this pushes one on the focus stack."""
        modules = self._engine.focus.modules
        return Module(self._engine, modules[-1]) if modules else None

    @focus.setter
    def focus(self, module: Module) -> None:
        self._engine.focus.push(own(self._engine, module, Module))

    def clear_focus(self) -> None:
        """Empty the focus stack."""
        self._engine.focus.clear()

    @property
    def strategy(self) -> Strategy:
        """How activations of equal salience are ordered."""
        return Strategy[self._engine.agenda.strategy.upper()]

    @strategy.setter
    def strategy(self, value: Strategy) -> None:
        self._engine.agenda.set_strategy(Strategy(value).name.lower())

    @property
    def salience_evaluation(self) -> SalienceEvaluation:
        """When saliences are worked out."""
        return SalienceEvaluation(SALIENCE_MODES.index(self._engine.agenda.salience_mode))

    @salience_evaluation.setter
    def salience_evaluation(self, value: SalienceEvaluation) -> None:
        self._engine.agenda.set_salience_mode(SALIENCE_MODES[SalienceEvaluation(value)])

    def reorder(self, module: Module | None = None) -> None:
        """Count a module's agenda, or every one, as changed. An agenda is always in order."""
        self._reordered(module)

    def refresh(self, module: Module | None = None) -> None:
        """Work out the saliences again in a module, or in all, and order the agenda by them."""
        modules = self._reordered(module)
        with self._raising():
            for one in modules:
                self._engine.agenda.refresh_saliences(one)

    def _reordered(self, module: Module | None) -> list[catalog.Module]:
        env = self._engine
        chosen = [*env.catalog.modules.values()] if module is None else [own(env, module, Module)]
        if any(level.count for one in chosen for level in env.agenda.levels[one]):
            self._agenda_seen = None
        return chosen
