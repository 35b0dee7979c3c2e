"""Functions that give a new value at each call: random numbers, fresh symbols, the time."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

from ..language.declarations import Family
from ..language.values import real, wrap

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("generators")


@builtin("random", "integer? integer?", "integer")
def random(env: Engine, *bounds: int) -> int:
    """A random integer: between the two bounds, inclusive, or else from 0 to 2147483647."""
    drawn = env.agenda.draw()
    match bounds:
        case (low, high) if low <= high:
            size = abs(wrap(high - low + 1))
            return low + (drawn % size if size else drawn)
        case (low, high):
            env.report("MISCFUN3", f"the lower bound of `random`, {low}, exceeds the upper, {high}")
        case (bound,):
            env.report("MISCFUN2", f"`random` takes two bounds or none, but is given only {bound}")
    return drawn


@builtin("seed", "integer")
def seed(env: Engine, start: int) -> None:
    """Restart the random numbers; the same seed gives the same numbers."""
    env.agenda.seed(start)


@builtin("gensym", "", "symbol")
def gensym(env: Engine) -> str:
    """The next symbol of the series gen1, gen2 and so on."""
    return env.gensym()


@builtin("gensym*", "", "symbol")
def unused_gensym(env: Engine) -> str:
    """The next symbol of the `gensym` series that is not in use."""
    return env.unused_gensym()


@builtin("setgen", "integer", "integer")
def setgen(env: Engine, count: int) -> int:
    """Set the number of the next `gensym` symbol, and return it."""
    if count < 1:
        env.report("ARGACCES2", f"argument 1 of `setgen` must be at least 1, but it is {count}")
    else:
        env.gensym_counter = count
    return env.gensym_counter


@builtin("time", "", "float", reaches_outside=True)
def seconds() -> float:
    """The time in seconds, for measuring how long something takes."""
    return real(time.time())
