"""The facts of `--facts`, which come back after each reset."""

from __future__ import annotations

from collections.abc import Sequence

from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.inputs import load_sources
from clipsc_runtime.language.errors import ClipsError, Halted
from clipsc_runtime.records.sources import Reading, is_standard_input, read_argument, split_argument


def _is_piped(argument: str) -> bool:
    return is_standard_input(split_argument(argument)[1])


class GivenFacts:
    """Reads its files at once, or raises ClipsError."""

    def __init__(self, arguments: Sequence[str], reading: Reading) -> None:
        if sum(map(_is_piped, arguments)) > 1:
            raise ClipsError("ARGACCES3", "only one `--facts` can read standard input")
        self._arguments = arguments
        self._reading = reading
        self._sources = list(map(read_argument, arguments))

    def read_again(self) -> None:
        self._sources = [
            source if _is_piped(argument) else read_argument(argument)
            for argument, source in zip(self._arguments, self._sources, strict=True)
        ]

    def assert_into(self, env: Engine) -> None:
        """A file with an error is reported, and spoils no other."""

        def report(error: ClipsError) -> None:
            if not isinstance(error, Halted):  # which has been reported
                env.report(error.code, error.message)

        load_sources(env, self._sources, self._reading, on_error=report)
