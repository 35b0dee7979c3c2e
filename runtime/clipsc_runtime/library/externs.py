"""Calling the Python functions that the host supplies."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..api.awaitables import AwaitableResult
from ..api.conversion import to_clips, to_python
from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.values import Value, string
from ..stack.tracebacks import call_host, described

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("externs")


@builtin("python-function", "symbol any*", "any", yields=True)
def python_function(env: Engine, name: str, *arguments: Value) -> Value:
    """Call the Python function that the host gave to `define_function` under a name."""
    function = env.externs.get(name)
    if function is None:
        advice = "give it to `define_function` of the environment, or to `decide` or `map_cases`"
        raise ClipsError("PYCODEFUN1", f"the host has not supplied `{name}`; {advice}")
    try:
        result = to_clips(
            env, call_host(env, function, *[to_python(env, one) for one in arguments])
        )
    except AwaitableResult as error:
        problem = f"the Python function `{name}` returned a `{error}`, which CLIPS cannot await"
        raise ClipsError("PYCODEFUN2", f"{problem}; have it wait and return the result") from None
    except Exception as error:
        env.error_value = string(f"[PYCODEFUN1] {error!r}")
        message = f"the Python function `{name}` raised {described(error)}"
        raise ClipsError("PYCODEFUN1", message) from error
    if env.pulse.due:
        env.pulse.check()
    return result
