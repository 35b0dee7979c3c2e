"""The calls that compile, as a Python program makes them: `load`, `build`, `eval` and the like."""

import importlib
import os
import tempfile
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any, Final

from .. import probe, programs
from ..bench import ROOT, Bench
from ..section import Row, Section, ratios_of, slower_cases

_PROGRAM: Final = "(defrule first (never) =>)"
_SAMPLES: Final = ("alarms", "grille", "knight", "library", "lights", "pipeline")
_CALLS: Final = 10_000
_REQUESTS: Final = 200

Work = Callable[[Any, Path], Callable[[], object]]


def _written(folder: Path, rules: int) -> str:
    path = folder / f"{rules}.clp"
    path.write_text(programs.rule_set(rules=rules, events=0), encoding="utf-8")
    return str(path)


def _load_table(env: Any, folder: Path) -> Callable[[], object]:
    return partial(env.load, _written(folder, 3000))


def _build_table(env: Any, folder: Path) -> Callable[[], object]:
    templates, *rules = programs.rule_set(rules=1000, events=0).split("(defrule")
    (folder / "templates.clp").write_text(templates, encoding="utf-8")
    env.load(str(folder / "templates.clp"))
    return lambda: [env.build(f"(defrule{rule}") for rule in rules]


def _load_samples(env: Any, folder: Path) -> Callable[[], object]:
    paths = [(type(env)(), str(ROOT / "samples" / f"{name}.clp")) for name in _SAMPLES]
    return lambda: [fresh.load(path) for fresh, path in paths]


def _eval_same(env: Any, folder: Path) -> Callable[[], object]:
    return lambda: [env.eval("(max 1 (length$ (create$ a b)))") for _ in range(_CALLS)]


def _eval_varied(env: Any, folder: Path) -> Callable[[], object]:
    return lambda: [env.eval(f'(str-cat "item-{n}" (* {n} 2))') for n in range(_CALLS)]


def _assert_string(env: Any, folder: Path) -> Callable[[], object]:
    values = [f"(+ {n} 0.5)" if n % 10 == 0 else n for n in range(_CALLS)]
    return lambda: [env.assert_string(f'(reading "north" {value})').index for value in values]


def _request(env: Any, folder: Path) -> Callable[[], object]:
    path = _written(folder, 50)
    return lambda: [type(env)().load(path) for _ in range(_REQUESTS)]


def _timed(work: Work, again: bool, new_environment: probe.NewEnvironment) -> probe.Reading:
    """With an empty cache, or `again` with what another process has left of the same work."""
    is_ours = not type(new_environment()).__module__.startswith("clips.")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder
        env = importlib.import_module("clipsc" if is_ours else "clips").Environment()
        env.build(_PROGRAM)  # The compiler's import is not timed.
        action = work(env, Path(folder))
        if again:
            if not (child := os.fork()):
                action()
                os._exit(0)
            os.waitpid(child, 0)
        start = time.process_time()
        action()
        return probe.reading(time.process_time() - start, env, 0)


def _task(name: str, work: Work, again: bool = False) -> Callable[[Bench], Row]:
    """The measured process finds a task by its name in this module."""

    def task(new_environment: probe.NewEnvironment) -> probe.Reading:
        return _timed(work, again, new_environment)

    def row(bench: Bench) -> Row:
        race = bench.race(_PROGRAM, task)
        milliseconds = (f"{side.seconds * 1000:,.1f}" for side in (race.clips, race.clipsc))
        return Row((*milliseconds, f"{race.ratios[probe.CLIPSC]:.1f}"), race.ratios)

    task.__name__ = name
    globals()[name] = task
    return row


def _summary(rows: Mapping[str, Row]) -> str:
    ratios = ratios_of(rows, probe.CLIPSC)
    return (
        f"The geometric mean of the ratios is {geometric_mean(ratios.values()):.2f}. "
        f"**CLIPS is faster on** {slower_cases(ratios)}."
    )


def _headline(rows: Mapping[str, Row]) -> str:
    mean = geometric_mean(ratios_of(rows, probe.CLIPSC).values())
    clips, first = rows["load-samples"].cells[:2]
    again = rows["load-samples-again"].cells[1]
    return (
        f"Loading takes {mean:.1f} times as long as in CLIPS, as the geometric mean of {len(rows)} "
        "cases of `load`, `build`, `eval` and `assert_string`.\n"
        f"A first load of {len(_SAMPLES)} samples takes {first} ms, against {clips} ms in CLIPS; "
        f"later ones come from [the cache](docs/cache.md), and take {again} ms."
    )


_CASES: Final[dict[str, tuple[Work, bool]]] = {
    "load-table": (_load_table, False),
    "load-table-again": (_load_table, True),
    "build-table": (_build_table, False),
    "load-samples": (_load_samples, False),
    "load-samples-again": (_load_samples, True),
    "eval-same": (_eval_same, False),
    "eval-varied": (_eval_varied, False),
    "assert-string": (_assert_string, False),
    "request": (_request, False),
}

SECTION: Final = Section(
    "loading",
    ("clipspy ms", "clipsc ms", "Ratio"),
    {name: _task(name, *case) for name, case in _CASES.items()},
    summary=_summary,
    headline=_headline,
)
