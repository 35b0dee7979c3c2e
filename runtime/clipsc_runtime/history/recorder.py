"""The engine's listener while the history is on: it keeps the journal and the derivations."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial
from typing import TYPE_CHECKING, Any, Final, TypeVar

from ..constructs.catalog import Construct
from ..constructs.definitions import Global
from ..kernel import Fact, Match
from ..language.state import not_state
from ..language.values import Value
from .derivations import Derivation
from .fingerprint import counters
from .journal import Change, Firing, unrepeatable_templates

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from .firings import FiringLog

_Result = TypeVar("_Result")
_SHORT_JOURNAL: Final = 1000  # entries that are worth keeping, however few the facts


@not_state
class Recorder:
    """Records the current step's journal, and the derivation of each fact.

    `journal` becomes None when something happens that a replay would miss. The step then ends with
    a checkpoint instead.

    Each `on_` method hears of an event just before it happens, and lets it happen by calling
    `proceed` once. `changed` has the positions of the slots that a modify changes, in both halves.
    """

    def __init__(self, env: Engine) -> None:
        self.env = env
        self.derivations: dict[Any, Derivation] = {}  # of the facts that exist
        self.journal: list[Firing | Change] | None = []
        self.log: FiringLog | None = None  # is passed every event
        self._firing: tuple[str, tuple[Derivation, ...]] | None = None
        self._replaced: dict[Fact, Derivation] = {}  # between the halves of a modify
        self._unrepeatable: set[Construct] | None = None
        self._counters = counters(env)
        self._room = self._depth = 0

    def begin(self, backlog: int) -> None:
        """Start a new journal. `backlog` counts the entries since the last checkpoint.

        The two together are limited to about the number of facts, beyond which a checkpoint is
        cheaper.
        """
        self.journal = []
        self._room = max(_SHORT_JOURNAL, self.env.memory.count()) - backlog
        self._counters = counters(self.env)

    def note_rules_changed(self) -> None:
        """Forget which templates can be replayed, since the rules may have changed."""
        self._unrepeatable = None

    def end_reset(self) -> None:
        """Give up the journal: a reset may change the network and move no counter."""
        self.journal = None
        if self.log:
            self.log.end_reset()

    def give_up_journal(self) -> None:
        """Make this step end with a checkpoint, after a change that `counters` would miss."""
        self.journal = None

    def check_counters(self, taken: int = 0) -> None:
        """Give up the journal if the engine has changed in a way that it does not record.

        `taken` counts the activations that have just left the agenda to fire.
        """
        if self.journal is not None and not self._depth:
            *others, waiting = counters(self.env)
            if (*others, waiting + taken) != self._counters:
                self.journal = None

    def derivation(self, item: Any) -> Derivation:
        if type(item) is not Fact:
            return Derivation(item, "an instance")
        if item not in self.derivations:
            self.derivations[item] = Derivation(item, "there before the history began")
        return self.derivations[item]

    def _note(self, entry: Firing | Change) -> None:
        if self.journal is None:
            return
        if len(self.journal) >= self._room or self.env.agenda.salience_mode != "when-defined":
            self.journal = None
        else:
            self.journal.append(entry)

    def on_fire(self, match: Match, proceed: Callable[[], bool]) -> bool:
        rule = match.node.rule
        self.check_counters(taken=1)
        self._note(Firing(rule.module))
        self._counters = counters(self.env)
        items = dict.fromkeys(item for item in match.items() if hasattr(item, "label"))
        self._firing = rule.name, tuple(map(self.derivation, items))
        try:
            return self.log.on_fire(match, proceed) if self.log else proceed()
        finally:
            self._firing = None

    def note_successor(self, old: Fact, new: Value) -> None:
        """Note that a retract and an assert were a modify of CLIPS 6.3."""
        if self.log:
            self.log.note_successor(old, new)

    def _derive(self, fact: Fact) -> Derivation:
        rule, premises = self._firing or (None, ())
        old = self._replaced.pop(fact, None)
        if old is not None and old not in premises:
            premises = (*premises, old)
        verb = "asserted" if old is None else "modified"
        if self.env.resetting and self.env.deffacts_starts:
            return Derivation(fact, f"from deffacts {self.env.deffacts_starts[-1][1]}")
        source = f"rule {rule}" if rule else "input"
        return Derivation(fact, f"{verb} by {source}", rule, premises)

    def on_insert(
        self, fact: Fact, changed: Collection[int] | None, proceed: Callable[[], Value]
    ) -> Value:
        env = self.env
        if env.history is not None and not env.history.depth:
            with env.step(f"(assert {fact.text()})"):
                return self.on_insert(fact, changed, proceed)
        if changed is None:
            fact.index, fact.alive = env.memory.next_index, False
            known = fact.template.facts.by_values.get(fact.values)
            if known is not None and known.support is None and not env.memory.duplicates_allowed:
                return proceed()
        derivation = self.derivations[fact] = self._derive(fact)
        if self.log:
            proceed = partial(self.log.on_insert, fact, changed, proceed)
        try:
            return self._change(proceed, fact, changed, derivation)
        finally:
            if not fact.alive:
                self.derivations.pop(fact, None)

    def on_remove(
        self, fact: Fact, changed: Collection[int] | None, proceed: Callable[[], bool]
    ) -> bool:
        if changed is not None:
            self._replaced[fact] = self.derivation(fact)
        self.derivations.pop(fact, None)
        if self.log:
            proceed = partial(self.log.on_remove, fact, changed, proceed)
        return self._change(proceed, fact, changed, None)

    def _change(
        self,
        proceed: Callable[[], _Result],
        fact: Fact,
        changed: Collection[int] | None,
        derivation: Derivation | None,
    ) -> _Result:
        env = self.env
        self.check_counters()
        if self.journal is not None:
            if self._unrepeatable is None:
                self._unrepeatable = unrepeatable_templates(env)
            values = [one.value for one in env.catalog.existing(Global.kind)]
            supported = env.memory.support.basis is not None
            self._note(
                Change(fact, fact.template, fact.values, changed, derivation, supported, values)
            )
            if fact.template in self._unrepeatable or env.resetting:
                self.journal = None
        errors, finished = env.error_count, False
        self._depth += 1
        try:
            result = proceed()
            finished = True
        finally:
            self._depth -= 1
            if env.error_count != errors or not finished:
                self.journal = None
        if self.journal is not None:
            self._counters = counters(env)
        return result
