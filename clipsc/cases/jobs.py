"""What is to be done with each case, whoever does it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from .worker import CaseResult, Data, Shipment, explained_failure, failure, run_case

Result = TypeVar("Result")


@dataclass(frozen=True, slots=True)
class Job(Generic[Result]):
    """Two functions that can be pickled. Each takes the case's path or position first."""

    run: Callable[[str | int, Data], Result]
    failure: Callable[[str | int, str, str], Result]  # for an error's code and message


def program_job(shipment: Shipment) -> Job[CaseResult]:
    """The job of running one program."""
    return Job(partial(run_case, shipment), explained_failure if shipment.explain else failure)
