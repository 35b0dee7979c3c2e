"""Hands cases to an executor, gives their results in order, and outlasts a worker's death."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Final, NamedTuple

from .worker import CaseResult, failure

_RESUBMISSIONS: Final = 3


class Task(NamedTuple):
    """A case's path or position, and the call that runs it."""

    case: str | int
    run: Callable[[], CaseResult]


def outcome(case: str | int, result: Callable[[], CaseResult]) -> CaseResult:
    try:
        return result()
    except BrokenProcessPool:
        return failure(case, "CASE4", "the worker process died while it ran this case")
    except Exception as error:
        return failure(case, "CASE4", f"the case gave no result: {type(error).__name__}: {error}")


def _was_dropped(future: Future[CaseResult]) -> bool:
    """If a worker dies just after its result arrives, Dask's executor unpacks that as an error."""
    try:
        future.result()
    except Exception as error:
        return isinstance(error, TypeError) and CaseResult.__name__ in str(error)
    return False


class Workers:
    """An executor, or its replacement once it is a process pool that has lost a process."""

    def __init__(self, executor: Executor) -> None:
        self._given = self._executor = executor

    def results(self, tasks: Iterator[Task], window: int) -> Generator[CaseResult, None, None]:
        pending: deque[tuple[Task, Future[CaseResult]]] = deque()
        recovering = False
        try:
            while True:
                if not recovering:
                    for task in islice(tasks, window - len(pending)):
                        pending.append((task, self._submit(task)))
                if not pending:
                    return
                task, future = pending[0]
                if self._broke(future):
                    # One death fails all that the pool holds. Run alone, the guilty case shows.
                    if not recovering:
                        self._replace()
                    recovering, future = True, self._submit(task)
                    if self._broke(future):
                        self._replace()
                for _ in range(_RESUBMISSIONS):
                    if _was_dropped(future):
                        future = self._submit(task)
                result = outcome(task.case, future.result)
                pending.popleft()
                recovering = recovering and bool(pending)
                yield result
        finally:
            for _, future in pending:
                future.cancel()
            self._release(idle=not pending)

    def _submit(self, task: Task) -> Future[CaseResult]:
        try:
            return self._executor.submit(task.run)
        except Exception as error:
            refused: Future[CaseResult] = Future()
            refused.set_exception(error)
            return refused

    def _broke(self, future: Future[CaseResult]) -> bool:
        if not isinstance(self._executor, ProcessPoolExecutor):
            return False
        try:
            future.result()
        except Exception as error:
            return isinstance(error, BrokenProcessPool)
        return False

    def _replace(self) -> None:
        """A pool has no public way to be restarted, nor to tell how it was made."""
        self._release(idle=True)
        self._executor = ProcessPoolExecutor(
            getattr(self._given, "_max_workers", None),
            getattr(self._given, "_mp_context", None),
            getattr(self._given, "_initializer", None),
            getattr(self._given, "_initargs", ()),
        )

    def _release(self, idle: bool) -> None:
        """Wait for an idle pool: one that is still closing when Python exits prints an error."""
        if self._executor is not self._given:
            self._executor.shutdown(wait=idle, cancel_futures=True)
