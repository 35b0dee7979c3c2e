"""Building programs, and running each side in a process of its own."""

import json
import os
import resource
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from . import probe
from .probe import CLIPS, CLIPSC, Reading, Task

ROOT: Final = Path(__file__).resolve().parent.parent
_TIMEOUT: Final = 120  # seconds for one process


class BenchError(Exception):
    """A case that has no figure: it failed, or the two sides did different work."""


@dataclass(frozen=True, slots=True)
class Built:
    folder: Path
    seconds: float


@dataclass(frozen=True, slots=True)
class Race:
    clips: Reading
    clipsc: Reading

    @property
    def ratio(self) -> float:
        return self.clipsc.seconds / self.clips.seconds


class Bench:
    """A scratch folder, and how many runs each figure is the best of."""

    def __init__(self, folder: Path, runs: int) -> None:
        self.folder, self.runs = folder, runs
        # Bytecode is cached, as it is for an installed package, whatever the caller's settings.
        self._variables = {**os.environ, "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
        self._variables.pop("PYTHONDONTWRITEBYTECODE", None)

    def python(self, *arguments: str | Path) -> float:
        """Run Python, and give the CPU seconds of the whole process."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        try:
            subprocess.run(
                [sys.executable, *arguments],
                cwd=ROOT,
                env=self._variables,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                check=True,
                timeout=_TIMEOUT,
            )
        except subprocess.CalledProcessError as error:
            raise BenchError(f"exit status {error.returncode}\n{error.stderr}".strip()) from None
        except subprocess.TimeoutExpired:
            raise BenchError(f"not finished after {_TIMEOUT} s") from None
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    def build(self, source: str) -> Built:
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        (folder / probe.SOURCE).write_text(source, encoding="utf-8")
        module = folder / f"{probe.MODULE}.py"
        options = ("--dialect", "6.4", "--no-format", "-o", str(module))
        return Built(folder, self.python("-m", "clipsc", "build", folder / probe.SOURCE, *options))

    def read(self, side: str, built: Built, task: Task) -> Reading:
        self.python("-m", probe.__name__, f"{task.__module__}:{task.__name__}", side, built.folder)
        return Reading(*json.loads((built.folder / probe.RESULT).read_text()))

    def race(self, source: str, task: Task = probe.reset_and_run, runs: int | None = None) -> Race:
        """The best reading of each side. They take turns, and must end alike every time."""
        built = self.build(source)
        # Python's compiling of the module would otherwise be in the first run's peak memory.
        self.python("-m", "py_compile", built.folder / f"{probe.MODULE}.py")
        races = [
            Race(self.read(CLIPS, built, task), self.read(CLIPSC, built, task))
            for _ in range(runs or self.runs)
        ]
        for race in races:
            if race.clips.fired != race.clipsc.fired:
                raise BenchError(f"clipsc fires {race.clipsc.fired}, CLIPS {race.clips.fired}")
            if race.clips.facts != race.clipsc.facts:
                raise BenchError("clipsc and CLIPS end with different facts")
        return Race(min(race.clips for race in races), min(race.clipsc for race in races))

    def warm_up(self) -> None:
        """Cache the bytecode of the compiler and of both sides."""
        self.race("(defrule start => (assert (started)))", runs=1)
