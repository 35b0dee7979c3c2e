"""Turning the profiler on and off, and printing what it found."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Final

from ..constructs.catalog import Construct
from ..constructs.definitions import Function, Rule
from ..generics.dispatch import Generic, Method
from ..language.declarations import Family
from ..language.values import real, show
from ..objects.classes import Class
from ..operations.construct_kinds import members
from ..watching.profiling import CONSTRUCTS, FUNCTIONS, OFF, Profiler
from ..watching.tracing import trace_function

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("profiling")

_SECTIONS: Final[dict[str, type[Construct]]] = {
    "Deffunctions": Function,
    "Defgenerics": Generic,
    "Defclasses": Class,
    "Defrules": Rule,
}
_HEADINGS: Final = " Entries         Time           %          Time+Kids     %+Kids"
_UNDERLINES: Final = " -------        ------        -----        ---------     ------"


@builtin("profile", "symbol")
def profile(env: Engine, mode: str) -> None:
    """Start measuring `constructs` or `user-functions`, or stop with `off`."""
    if mode not in (CONSTRUCTS, FUNCTIONS, OFF):
        message = f"`profile` takes {CONSTRUCTS}, {FUNCTIONS} or {OFF}, but is given `{mode}`"
        env.report("ARGACCES2", message)
        return
    env.runner.profiler.switch(mode, env.builtins.values())
    for function in env.catalog.every(Function):
        trace_function(env, function)
    for rule in env.catalog.every(Rule):
        env.agenda.connect(rule)
    for generic in env.catalog.every(Generic):
        for method in generic.methods:
            method.set_watch(method.watched)
    if env.cool:
        env.cool.messages.review()


def _rows(profiler: Profiler, subjects: Iterable[Construct | str], elapsed: float) -> str:
    rows = []
    for subject in subjects:
        tally = profiler.tallies.get(subject)
        if tally is None:
            continue
        own, total = (100 * seconds / elapsed for seconds in (tally.own, tally.total))
        if own >= profiler.threshold:
            name = subject if isinstance(subject, str) else subject.name
            name = subject.description if isinstance(subject, Method) else name
            label = f"{name:<40}" if len(name) < 40 else f"{name}\n{'':<40}"
            rows.append(
                f"{label} {tally.entries:7} {tally.own:15.6f} {own:9.2f}%"
                f"  {tally.total:15.6f} {total:9.2f}%\n"
            )
    return "".join(rows)


@builtin("profile-info")
def profile_info(env: Engine) -> None:
    """Print the entries and the time of each construct or function that was measured."""
    profiler = env.runner.profiler
    if profiler.subject == OFF:
        return
    elapsed = max(profiler.elapsed(), 1e-9)
    title = "Construct Name" if profiler.subject == CONSTRUCTS else "Function Name"
    env.write(f"Profile elapsed time = {elapsed:g} seconds\n")
    env.write(f"{title:<40}{_HEADINGS}\n{'-' * len(title):<40}{_UNDERLINES}\n")
    if profiler.subject == FUNCTIONS:
        env.write(_rows(profiler, sorted(env.builtins), elapsed))
        return
    for section, kind in _SECTIONS.items():
        groups = [_rows(profiler, env.catalog.every(kind), elapsed)]
        for owner in env.catalog.every(kind):
            if rows := _rows(profiler, members(owner), elapsed):
                groups.append(f"{owner.name}\n{rows}")
        if any(groups):
            env.write(f"\n*** {section} ***\n" + "".join(f"\n{rows}" for rows in groups if rows))


@builtin("profile-reset")
def profile_reset(env: Engine) -> None:
    """Forget what has been measured."""
    env.runner.profiler.reset()


@builtin("set-profile-percent-threshold", "number", "float")
def set_profile_percent_threshold(env: Engine, percent: float) -> float:
    """Leave what took a smaller share out of `profile-info`, and give the old threshold."""
    if not 0 <= percent <= 100:
        message = f"the threshold must be 0 to 100, but it is {show(percent)}"
        env.report("ARGACCES2", message)
        return real(-1.0)
    old = get_profile_percent_threshold(env)
    env.runner.profiler.threshold = float(percent)
    return old


@builtin("get-profile-percent-threshold", "", "float", total=True)
def get_profile_percent_threshold(env: Engine) -> float:
    """The least share of the time, in percent, that `profile-info` lists."""
    return real(env.runner.profiler.threshold)
