"""Runs two versions of a program on one case, on one worker, and keeps only how they differ."""

from __future__ import annotations

import pickle
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from clipsc_runtime.language.errors import format_message
from clipsc_runtime.steps.making import Step
from clipsc_runtime.watching.coverage import Row

from . import differences
from .jobs import Job
from .worker import CaseRun, Data, Shipment, unpack


@dataclass(frozen=True, slots=True)
class ComparedCaseResult:
    """What became of one case under both versions."""

    case: str | int
    difference: dict[str, Any] | None = None  # ready for JSON
    obstacle: str | None = None  # the error that kept the versions from being compared
    shared_error: str | None = None  # with which both failed, in a case that does not differ
    reached_limit: bool = False
    may_be_random: bool = False
    coverage: list[Row] = field(default_factory=list)  # of the new version


def comparison_job(old: Shipment, new: Shipment) -> Job[ComparedCaseResult]:
    return Job(partial(compare_case, old, new), not_compared)


def not_compared(case: str | int, code: str, message: str) -> ComparedCaseResult:
    return ComparedCaseResult(case, obstacle=format_message("error", code, message).rstrip())


class _Version:
    """One version's finished run of a case."""

    def __init__(self, shipment: Shipment, case: str | int, facts: Data) -> None:
        self._shipment = shipment
        # Pickled, they take a fraction of the memory, and most are never looked at.
        steps = self.steps = list[bytes]()
        run = CaseRun(shipment, case, facts, lambda step: steps.append(pickle.dumps(step)))
        self.result, self.env, self.coverage = run.result(), run.env, run.coverage
        self.rows = differences.rows_of(run.env)
        self.messages = [text for _, text in run.errors]
        self.timed_out = any(error.code == "LIMIT5" for error, _ in run.errors)
        self.reached_limit = shipment.limit is not None and self.result.fired >= shipment.limit

    def step(self, position: int) -> Step | None:
        return pickle.loads(self.steps[position]) if position < len(self.steps) else None

    def summary(self) -> dict[str, Any]:
        summary: dict[str, Any] = {"fired": self.result.fired, "error": self.result.error}
        if self._shipment.records:
            summary["records"] = self.result.records
        if self._shipment.explain:
            summary["steps"] = list(map(pickle.loads, self.steps))
        return summary


def compare_case(
    old_shipment: Shipment, new_shipment: Shipment, case: str | int, facts: Data
) -> ComparedCaseResult:
    old, new = _Version(old_shipment, case, facts), _Version(new_shipment, case, facts)
    result = ComparedCaseResult(
        case,
        reached_limit=old.reached_limit or new.reached_limit,
        may_be_random=old.env.agenda.counts_activations or new.env.agenda.counts_activations,
        coverage=new.coverage.rows() if new.coverage else [],
    )
    if old.timed_out and new.timed_out:  # Where each has got to is a matter of chance.
        return replace(result, obstacle=new.result.error)
    added = differences.rows_beyond(new.rows, old.rows)
    removed = differences.rows_beyond(old.rows, new.rows)
    files = [*unpack(old_shipment.module).sources, *unpack(new_shipment.module).sources]
    old_errors, new_errors = (differences.error_keys(one.messages, files) for one in (old, new))
    if not added and not removed and old_errors == new_errors:
        return replace(result, shared_error=new.result.error)
    difference = {
        "added": added,
        "removed": removed,
        "first_difference": _first_difference(old, new),
        "old": old.summary(),
        "new": new.summary(),
    }
    return replace(result, difference=difference)


def _first_difference(old: _Version, new: _Version) -> dict[str, Any] | None:
    key = partial(differences.step_key, unshared=differences.unshared_slots(old.env, new.env))
    common = differences.firings_in_common(
        map(key, map(pickle.loads, old.steps)), map(key, map(pickle.loads, new.steps))
    )
    if common == len(old.steps) == len(new.steps):
        return None
    return {"firing": common + 1, "old": old.step(common), "new": new.step(common)}
