"""Has black lay out the parts of a module: only those that it has not seen, and on all cores."""

from __future__ import annotations

import ast
import marshal
import os
import re
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from importlib import import_module
from queue import SimpleQueue
from types import ModuleType
from typing import IO, Final

from ..caching import store

_BLACK_CACHE: Final = "BLACK_CACHE_DIR"
_IMPORTING: Final = threading.Lock()
_KIND: Final = "layout"
# The line and column in a marker. They bear on no layout, and change with any edit above them.
_PLACE: Final = re.compile(r"(?m)^( *# .+:)(\d+:\d+)$")
_SHARE: Final = 40_000  # characters, for which black takes longer than a process to start

Progress = Callable[[int, int], None]  # is told how much is done, of how much


def lay_out(parts: Sequence[str], progress: Progress | None = None, cores: int = 1) -> list[str]:
    """Each part as black writes it. A part stays as it is if black fails, or changes its meaning.

    With several `cores`, Python is started again, which only a process of clipsc's own should do.
    """
    version, pieces = _black_version(), list(parts)
    if version is None:
        return pieces
    keys = [_stored(f"{version}\n{part}") for part in parts]
    missing = {}
    for position, part in enumerate(parts):
        known = store.read(_KIND, keys[position])
        if known is None:
            missing[position] = part
        else:
            pieces[position] = _restored(known, part)
    total, done = sum(map(len, missing.values())), 0
    with ExitStack() as stack:
        work = _Work(missing, version)
        for _ in range(min(cores, len(missing), total // _SHARE) - 1):
            with suppress(OSError, RuntimeError):  # the system has no more processes or threads
                work.add_process(stack)
        for position, piece in work.results():
            if piece is not None:
                pieces[position] = piece
                store.write(_KIND, keys[position], _stored(piece))
            done += len(parts[position])
            if progress is not None:
                progress(done, total)
    return pieces


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _stored(python: str) -> bytes:
    return _PLACE.sub(r"\g<1>0:0", python).encode("utf-8", "surrogatepass")


def _restored(stored: bytes, part: str) -> str:
    """A stored layout, with the places that the part has now."""
    places = _PLACE.finditer(part)
    return _PLACE.sub(lambda old: old[1] + next(places)[2], stored.decode("utf-8", "surrogatepass"))


class _Work:
    """Parts by their positions. This process and any others take them in turn, longest first."""

    def __init__(self, parts: dict[int, str], version: str) -> None:
        self._parts = parts
        self._version = version
        self._waiting = deque(sorted(parts, key=lambda position: -len(parts[position])))
        self._returned: SimpleQueue[tuple[int, str | None]] = SimpleQueue()

    def results(self) -> Iterator[tuple[int, str | None]]:
        """What another process could not do is tried again here."""
        for _ in self._parts:
            position, piece = self._take() if self._returned.empty() else None, None
            if position is None:
                position, piece = self._returned.get()
            yield position, piece or _laid_out(self._parts[position])

    def _take(self) -> int | None:
        with suppress(IndexError):
            return self._waiting.popleft()
        return None

    def add_process(self, stack: ExitStack) -> None:
        """`multiprocessing` would either fork, or run the main script again."""
        from subprocess import DEVNULL, PIPE, Popen

        process = Popen(
            [sys.executable or "", "-P", "-m", __name__, str(sys.getrecursionlimit())],
            stdin=PIPE,
            stdout=PIPE,
            stderr=DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        )
        stack.callback(process.wait)
        stack.callback(process.kill)
        threading.Thread(
            target=self._feed, args=(process.stdin, process.stdout), daemon=True
        ).start()

    def _feed(self, questions: IO[bytes], answers: IO[bytes]) -> None:
        with suppress(Exception), closing(questions), closing(answers):  # the process has ended
            if marshal.load(answers) != self._version:
                return
            while (position := self._take()) is not None:
                piece = None
                try:
                    _send(self._parts[position], questions)
                    piece = marshal.load(answers)
                finally:
                    self._returned.put((position, piece))


def _send(text: str | None, pipe: IO[bytes]) -> None:
    marshal.dump(text, pipe)
    pipe.flush()


def _serve() -> None:
    """The other end of `_Work._feed`."""
    sys.setrecursionlimit(int(sys.argv[1]))
    _send(_black_version(), sys.stdout.buffer)
    with suppress(EOFError):
        while True:
            _send(_laid_out(marshal.load(sys.stdin.buffer)), sys.stdout.buffer)


def _black() -> ModuleType:
    """It takes long to import, and only a formatted build needs it.

    Most of its releases unpickle their grammar from a cache folder as they are imported, whoever
    wrote it. So for that time the folder is one that cannot exist.
    """
    with _IMPORTING:
        if "black" in sys.modules:
            return import_module("black")
        before = os.environ.get(_BLACK_CACHE)
        os.environ[_BLACK_CACHE] = os.devnull
        try:
            return import_module("black")
        finally:
            if before is None:
                del os.environ[_BLACK_CACHE]
            else:
                os.environ[_BLACK_CACHE] = before


def _black_version() -> str | None:
    with suppress(Exception):
        return str(_black().__version__)
    return None


def _laid_out(part: str) -> str | None:
    """black promises no Python interface, so it may fail in any way."""
    with suppress(Exception):
        black = _black()
        piece: str = black.format_str(part, mode=black.Mode(line_length=100))
        if _meaning(piece) == _meaning(part):
            return piece
    return None


def _meaning(python: str) -> tuple[str, list[str]]:
    """The syntax tree, and the comments, from which the unit's map is made."""
    return ast.dump(ast.parse(python)), re.findall(r"(?m)^ *(#.*)", python)


if __name__ == "__main__":
    _serve()
