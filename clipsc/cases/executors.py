"""Hands cases to an executor, gives their results in order, and outlasts a worker's death."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Final, Generic, NamedTuple

from .jobs import Job, Result
from .worker import CaseResult

_RESUBMISSIONS: Final = 3


class Task(NamedTuple, Generic[Result]):
    """A case's path or position, and the call that runs it."""

    case: str | int
    run: Callable[[], Result]


def outcome(job: Job[Result], case: str | int, result: Callable[[], Result]) -> Result:
    try:
        return result()
    except BrokenProcessPool:
        return job.failure(case, "CASE4", "the worker process died while it ran this case")
    except Exception as error:
        problem = f"the case gave no result: {type(error).__name__}: {error}"
        return job.failure(case, "CASE4", problem)


class _Submitted(Generic[Result]):
    """A task that an executor has been given.

    Ctrl-C amid a future's own wait can pass for the case's error, or leave the future locked.
    So the wait here is for a queue, which is safe to interrupt.
    """

    def __init__(self, executor: Executor, task: Task[Result]) -> None:
        try:
            self.future = executor.submit(task.run)
        except Exception as error:
            self.future = Future()
            self.future.set_exception(error)
        self._ended, self._has_ended = SimpleQueue[object](), False
        self.future.add_done_callback(self._ended.put)

    def failure(self) -> Exception | None:
        """Wait for the end."""
        while not self._has_ended:  # A signal that comes just before a wait is seen after it.
            with suppress(Empty):
                self._ended.get(timeout=0.5)
                self._has_ended = True
        try:
            self.future.result()
        except Exception as error:
            return error
        return None

    def was_dropped(self) -> bool:
        """If a worker dies just after its result arrives, Dask's executor unpacks that as an error.

        The message names the result's class, which for every job ends in `CaseResult`.
        """
        error = self.failure()
        return isinstance(error, TypeError) and CaseResult.__name__ in str(error)


class Workers(Generic[Result]):
    """An executor, or its replacement once it is a process pool that has lost a process."""

    def __init__(self, executor: Executor, job: Job[Result]) -> None:
        self._job = job
        self._given = self._executor = executor

    def results(self, tasks: Iterator[Task[Result]], window: int) -> Generator[Result, None, None]:
        pending: deque[tuple[Task[Result], _Submitted[Result]]] = deque()
        recovering = False
        try:
            while True:
                if not recovering:
                    for task in islice(tasks, window - len(pending)):
                        pending.append((task, _Submitted(self._executor, task)))
                if not pending:
                    return
                task, sent = pending[0]
                if self._broke(sent):
                    # One death fails all that the pool holds. Run alone, the guilty case shows.
                    if not recovering:
                        self._replace()
                    recovering, sent = True, _Submitted(self._executor, task)
                    if self._broke(sent):
                        self._replace()
                for _ in range(_RESUBMISSIONS):
                    if sent.was_dropped():
                        sent = _Submitted(self._executor, task)
                result = outcome(self._job, task.case, sent.future.result)
                pending.popleft()
                recovering = recovering and bool(pending)
                yield result
        finally:
            for _, sent in pending:
                sent.future.cancel()
            self._release(idle=not pending)

    def _broke(self, sent: _Submitted[Result]) -> bool:
        is_pool = isinstance(self._executor, ProcessPoolExecutor)
        return is_pool and isinstance(sent.failure(), BrokenProcessPool)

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
