"""Measures where the time goes: in constructs, or in built-in functions."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable
from time import perf_counter
from types import CodeType, FrameType
from typing import Final

from ..constructs.catalog import Construct
from ..language.declarations import Builtin
from ..language.values import Value
from ..stack.code_maps import site_of

CONSTRUCTS: Final = "constructs"
FUNCTIONS: Final = "user-functions"
OFF: Final = "off"


class Tally:
    """How often something was entered, and its seconds: alone, and with all that it called."""

    __slots__ = ("depth", "entries", "own", "total")

    def __init__(self) -> None:
        self.entries = self.depth = 0
        self.own = self.total = 0.0


class Profiler:
    """Times constructs or functions, for `(profile)`.

    `mode` is what is being measured now, and `subject` what was measured last.
    """

    def __init__(self) -> None:
        self.mode = self.subject = OFF
        self.threshold = 0.0
        self.tallies: defaultdict[Construct | str, Tally] = defaultdict(Tally)
        self._elapsed = self._started = self._mark = 0.0
        self._open: list[tuple[Tally, float]] = []

    def elapsed(self) -> float:
        """The seconds for which profiling has been on."""
        return self._elapsed + (0 if self.mode == OFF else perf_counter() - self._started)

    def switch(self, mode: str, builtins: Iterable[Builtin]) -> None:
        if self.mode == FUNCTIONS:
            sys.setprofile(None)
        self._elapsed, self._started = self.elapsed(), perf_counter()
        self._open.clear()
        for tally in self.tallies.values():
            tally.depth = 0
        self.mode = mode
        if mode != OFF:
            self.subject = mode
        if mode == FUNCTIONS:
            sys.setprofile(self._hook(builtins))

    def reset(self) -> None:
        self.tallies.clear()
        self._elapsed, self._started, self.subject = 0.0, perf_counter(), self.mode

    def measure(self, construct: Construct, body: Callable[..., Value], *arguments: Value) -> Value:
        """Call a construct's code, and charge the time to it."""
        depth = len(self._open)
        self._enter(construct)
        try:
            return body(*arguments)
        finally:
            if len(self._open) > depth:  # unless the body switched the profile
                self._leave()

    def _charge(self) -> float:
        now = perf_counter()
        if self._open:
            self._open[-1][0].own += now - self._mark
        self._mark = now
        return now

    def _enter(self, subject: Construct | str) -> None:
        tally = self.tallies[subject]
        tally.entries += 1
        tally.depth += 1
        self._open.append((tally, self._charge()))

    def _leave(self) -> None:
        now = self._charge()
        tally, entered = self._open.pop()
        tally.depth -= 1
        if not tally.depth:  # a recursion counts once
            tally.total += now - entered

    def _hook(self, builtins: Iterable[Builtin]) -> Callable[[FrameType, str, object], None]:
        """Generated code calls built-ins directly, so only Python's own hook can see them."""
        names = {_own_code(builtin): builtin.name for builtin in builtins}
        frames: list[FrameType] = []

        def hook(frame: FrameType, event: str, _: object) -> None:
            if event == "call" and frame.f_code in names and _called_by_program(frame):
                frames.append(frame)
                self._enter(names[frame.f_code])
            elif event == "return" and frames and frames[-1] is frame:
                frames.pop()
                self._leave()

        return hook


def _own_code(builtin: Builtin) -> CodeType:
    """Closures of one factory, such as `sqrt` and `log`, share their code. Give each a copy."""
    function = builtin.function
    if function.__closure__:
        function.__code__ = function.__code__.replace(co_name=builtin.identifier)
    return function.__code__


def _called_by_program(frame: FrameType) -> bool:
    caller = frame.f_back
    return caller is not None and (
        site_of(caller) is not None or caller.f_code is Builtin.call.__code__
    )
