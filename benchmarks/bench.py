"""Building programs, and running each side in a process of its own."""

import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from . import probe
from .probe import CLIPS, CLIPSC, PLAIN, Reading, Task

ROOT: Final = Path(__file__).resolve().parent.parent
_TIMEOUT: Final = 120  # seconds for one process


class BenchError(Exception):
    """A case that has no figure: it failed, or the sides did different work."""


@dataclass(frozen=True, slots=True)
class Built:
    folder: Path
    seconds: float


@dataclass(frozen=True, slots=True)
class Race:
    """The best reading of each side."""

    best: Mapping[str, Reading]

    @property
    def clips(self) -> Reading:
        return self.best[CLIPS]

    @property
    def clipsc(self) -> Reading:
        return self.best[CLIPSC]

    @property
    def ratios(self) -> dict[str, float]:
        return {side: best.seconds / self.clips.seconds for side, best in self.best.items()}


class Bench:
    """A scratch folder, and how many runs each figure is the best of."""

    def __init__(self, folder: Path, runs: int) -> None:
        self.folder, self.runs = folder, runs
        # Bytecode is cached, as it is for an installed package, whatever the caller's settings.
        self._variables = {**os.environ, "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
        self._variables.pop("PYTHONDONTWRITEBYTECODE", None)

    def python(self, *arguments: str | Path, plain: bool = False) -> float:
        """Run Python, and give the CPU seconds of the whole process."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        try:
            subprocess.run(
                [sys.executable, *arguments],
                cwd=ROOT,
                env={**self._variables, "CLIPSC_PURE": "1" if plain else ""},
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
        name = f"{task.__module__}:{task.__name__}"
        self.python("-m", probe.__name__, name, side, built.folder, plain=side == PLAIN)
        return Reading(*json.loads((built.folder / probe.RESULT).read_text()))

    def race(
        self,
        source: str,
        task: Task = probe.reset_and_run,
        runs: int | None = None,
        also: Sequence[str] = (),
    ) -> Race:
        """Time CLIPS, the compiled form and the sides in `also`, in turn. All must end alike."""
        built = self.build(source)
        # Python's compiling of the module would otherwise be in the first run's peak memory.
        self.python("-m", "py_compile", built.folder / f"{probe.MODULE}.py")
        sides = (CLIPS, CLIPSC, *also)
        rounds = [
            {side: self.read(side, built, task) for side in sides} for _ in range(runs or self.runs)
        ]
        for readings in rounds:
            clips = readings[CLIPS]
            for side, found in readings.items():
                if found.fired != clips.fired:
                    raise BenchError(f"the {side} side fires {found.fired}, CLIPS {clips.fired}")
                if found.facts != clips.facts:
                    raise BenchError(f"the {side} side and CLIPS end with different facts")
        return Race({side: min(readings[side] for readings in rounds) for side in sides})

    def warm_up(self) -> None:
        """Check that there is a compiled form, and cache the bytecode of all that will run."""
        missing = "the kernel is not compiled: run `make kernel`"
        self.python("-c", f"import sys, clipsc; clipsc.compiled or sys.exit({missing!r})")
        self.race("(defrule start => (assert (started)))", runs=1, also=(PLAIN,))
