"""The measured process: `python -m benchmarks.probe MODULE:TASK SIDE FOLDER`.

A task takes a function that makes a loaded environment, and returns a Reading. A module of tasks
should import little, since its imports count in the peak memory.
"""

import hashlib
import importlib
import json
import resource
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Final, NamedTuple

CLIPS: Final = "CLIPS"
CLIPSC: Final = "compiled"  # clipsc with its compiled kernel
PLAIN: Final = "plain"  # clipsc without it
EXPERTA: Final = "experta"
SOURCE: Final = "program.clp"
MODULE: Final = "program"
RESULT: Final = "reading.json"


class Reading(NamedTuple):
    seconds: float
    megabytes: float
    fired: int
    facts: str  # a digest


NewEnvironment = Callable[[], Any]
Task = Callable[[NewEnvironment], Reading]
Order = Callable[[Iterable[str]], list[str]]


def peak_megabytes() -> float:
    # On Linux, ru_maxrss starts from the size of the parent process.
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def reading(seconds: float, env: Any, fired: int, order: Order = list) -> Reading:
    """What a task returns. The memory is read before the facts are listed."""
    megabytes = peak_megabytes()
    facts = "\n".join(order(" ".join(str(fact).split()) for fact in env.facts()))
    return Reading(seconds, megabytes, fired, hashlib.sha256(facts.encode()).hexdigest())


def reset_and_run(new_environment: NewEnvironment, order: Order = list) -> Reading:
    env = new_environment()
    start = time.process_time()
    env.reset()
    fired = env.run()
    return reading(time.process_time() - start, env, fired, order)


def reset_and_run_in_any_order(new_environment: NewEnvironment) -> Reading:
    """For a race with an engine that does not keep CLIPS's order of firings."""
    return reset_and_run(new_environment, sorted)


def make_environments(new_environment: NewEnvironment) -> Reading:
    """The mean time for one, when each is dropped as the next is made."""
    count = 100
    env = new_environment()
    start = time.process_time()
    for _ in range(count):
        env = new_environment()
    seconds = (time.process_time() - start) / count
    env.reset()
    return reading(seconds, env, env.run())


def load(new_environment: NewEnvironment) -> Reading:
    start = time.process_time()
    env = new_environment()
    return reading(time.process_time() - start, env, 0)


def _maker(side: str, folder: Path) -> NewEnvironment:
    if side != CLIPS:
        sys.path.insert(0, str(folder))
        module = "benchmarks.experta_closure" if side == EXPERTA else MODULE
        built: NewEnvironment = importlib.import_module(module).Environment
        return built
    clips = importlib.import_module("clips")

    def loaded() -> Any:
        env = clips.Environment()
        env.load(str(folder / SOURCE))
        return env

    return loaded


def main(name: str, side: str, folder: str) -> None:
    module, _, function = name.partition(":")
    task: Task = getattr(importlib.import_module(module), function)
    Path(folder, RESULT).write_text(json.dumps(task(_maker(side, Path(folder)))))


if __name__ == "__main__":
    main(*sys.argv[1:])
