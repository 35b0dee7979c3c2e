"""The names under which pickled results, and the tasks of older clients, look for the worker."""

from __future__ import annotations

from dataclasses import dataclass

from .cases import worker
from .cases.worker import CaseResult, failure

__all__ = ["CaseResult", "Shipment", "failure", "run_case"]


@dataclass(frozen=True, slots=True)
class Shipment:
    """A `worker.Shipment` with the fields that an older client pickles."""

    module: bytes
    resets: bool
    limit: int | None
    functions: worker.Functions


def run_case(sent: Shipment, case: str | int, facts: bytes) -> CaseResult:
    return worker.run_case(worker.Shipment(sent.module, sent.limit, sent.functions), case, facts)
