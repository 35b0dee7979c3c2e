"""What is paid before the first rule fires: the import, a new environment, the build."""

from typing import Final

from .. import probe, programs
from ..bench import Bench
from ..section import Row, Section

_STARTS: Final = 5  # for each run: a start is short, and its time varies much


def _milliseconds(clips: float, clipsc: float, aim: int) -> Row:
    return Row((f"{clips * 1000:,.1f}", f"{clipsc * 1000:,.1f}", f"{aim:,}"))


def _start(bench: Bench) -> Row:
    folder = bench.build(programs.rule_set(rules=5, events=5)).folder
    source = str(folder / probe.SOURCE)
    commands = (
        ("-c", "pass"),
        ("-c", f"import clips; e = clips.Environment(); e.load({source!r}); e.reset(); e.run()"),
        (str(folder / f"{probe.MODULE}.py"),),
    )
    python, clips, clipsc = (
        min(bench.python(*command) for _ in range(_STARTS * bench.runs)) for command in commands
    )
    return _milliseconds(clips - python, clipsc - python, aim=100)


def _environment(bench: Bench) -> Row:
    race = bench.race(programs.rule_set(rules=50, events=50), probe.make_environments)
    return _milliseconds(race.clips.seconds, race.clipsc.seconds, aim=1)


def _build(bench: Bench) -> Row:
    built = bench.build(programs.rule_set(rules=2000, events=0))
    loaded = bench.read(probe.CLIPS, built, probe.load)
    return _milliseconds(loaded.seconds, built.seconds, aim=10_000)


SECTION: Final = Section(
    "startup",
    ("CLIPS ms", "clipsc ms", "Aim, ms"),
    {"start": _start, "environment": _environment, "build": _build},
)
