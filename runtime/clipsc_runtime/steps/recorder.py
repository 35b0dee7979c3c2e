"""Gives the steps of an engine's runs one by one, and keeps none."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..kernel import Match
from .making import Step, StepMaker
from .run_log import RunLog

if TYPE_CHECKING:
    from ..engine.engine import Engine


class StepRecorder(RunLog):
    """Calls `on_step` for each firing, once the next begins or the run ends, even by an error."""

    def __init__(self, env: Engine, on_step: Callable[[Step], object]) -> None:
        super().__init__(env)
        self._on_step, self._maker = on_step, StepMaker(env.catalog)
        env.runner.observer = self
        env.agenda.reconnect()

    def on_fire(self, match: Match) -> None:
        self.on_end()
        super().on_fire(match)

    def on_end(self) -> None:
        super().on_end()
        if self._maker.catalog is not self.env.catalog:  # after a `clear`
            self._maker = StepMaker(self.env.catalog)
        events, self.events = self.events, []
        for step in self._maker.steps(events):
            self._on_step(step)
