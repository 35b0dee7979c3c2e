"""Watch items: turning traces on and off. Nothing pays for a trace while it is off."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from types import CodeType, FrameType, FunctionType
from typing import TYPE_CHECKING, Any, Final, TypeVar

from ..constructs.catalog import Construct
from ..constructs.definitions import Function, Global, Rule, Template
from ..language.errors import LateHalt
from ..language.values import Value, show
from ..stack.deep_calls import running_frames
from ..stack.tracebacks import pending_calls, sites_since, traceback_frames
from .profiling import CONSTRUCTS

if TYPE_CHECKING:
    from ..engine.engine import Engine

# Each item, with the kind of construct that it can be turned on for one by one.
WATCH_ITEMS: Final = {
    "facts": Template.kind,
    "instances": "defclass",
    "slots": "defclass",
    "rules": Rule.kind,
    "activations": Rule.kind,
    "messages": None,
    "message-handlers": "defclass",
    "generic-functions": "defgeneric",
    "methods": "defgeneric",
    "deffunctions": Function.kind,
    "compilations": None,
    "statistics": None,
    "globals": Global.kind,
    "focus": None,
}
_FLAGS: Final = {"activations": "activations_watched", "slots": "slots_watched"}

_NESTING: Final[set[CodeType]] = set()
_Dispatch = TypeVar("_Dispatch", bound=Callable[..., Any])


def nests(function: _Dispatch) -> _Dispatch:
    """Mark a function whose every running call adds one to the depth that traces show."""
    _NESTING.add(function.__code__)
    return function


def evaluation_depth(env: Engine) -> int:
    """The `ED` of a trace. It is read off the stack, so that calls need not count it."""
    frames = list(running_frames())
    dispatches = sum(frame.f_code in _NESTING for frame in frames)
    running = len(_functions(env, frames)) + dispatches + (env.runner.firing is not None)
    return running + pending_calls()


def traceable(item: str, construct: Any) -> list[Any]:
    """What an item traces of a construct: its handlers, its methods, or else itself."""
    if item == "message-handlers":
        return list(construct.handlers.values())
    return list(construct.methods) if item == "methods" else [construct]


def is_watched(item: str, construct: Construct) -> bool:
    return bool(getattr(construct, _FLAGS.get(item, "watched")))


def watch(env: Engine, item: str, on: bool, only: Iterable[Any] | None = None) -> None:
    """Turn an item, or `all`, on or off: in general, or only for some constructs."""
    if item == "all":
        for each in WATCH_ITEMS:
            watch(env, each, on)
        return
    if only is None:
        (env.watching.add if on else env.watching.discard)(item)
        owners = env.catalog.existing(WATCH_ITEMS[item] or "")
        only = [one for owner in owners for one in traceable(item, owner)]
    for construct in only:
        if item in ("generic-functions", "methods"):
            construct.set_watch(on)
            continue
        setattr(construct, _FLAGS.get(item, "watched"), on)
        if isinstance(construct, Rule):
            env.agenda.connect(construct)
        elif isinstance(construct, Function):
            trace_function(env, construct)
    env.memory.review()
    if env.cool:
        env.cool.messages.review()


def _functions(env: Engine, frames: Iterable[FrameType]) -> list[Function]:
    """The deffunctions whose bodies these frames run."""
    defined = (one for one in env.catalog.every(Function) if hasattr(one, "body"))
    by_code = {id(function.body.__code__): function for function in defined}
    return [by_code[id(frame.f_code)] for frame in frames if id(frame.f_code) in by_code]


def traced_name(env: Engine, called: Construct) -> str:
    """The name of a construct, with its module unless the calling code runs there.

    A deffunction, method or handler makes its module the current one only if it could tell.
    """
    existing = env.catalog.existing
    procedures = [
        *existing(Function.kind),
        *(method for generic in existing("defgeneric") for method in generic.methods),
        *(handler for cls in existing("defclass") for handler in cls.handlers.values()),
    ]
    caller = next((site.function for site in sites_since()), None)
    written = (one for one in procedures if isinstance(getattr(one, "body", None), FunctionType))
    module = next(
        (one.module for one in written if one.body.__code__ is caller), env.catalog.current
    )
    return called.name if called.module is module else called.full_name


def _first_call(function: Function, *arguments: Value) -> Value:
    if function.compile_now is not None:
        function.compile_now()
    return function.body(*arguments)


def trace_function(env: Engine, function: Function) -> None:
    """Route a deffunction's calls through a trace or the profiler, or straight to its body."""
    profiler = env.runner.profiler
    body = function.body if function.compile_now is None else partial(_first_call, function)
    if profiler.mode == CONSTRUCTS:
        body = partial(profiler.measure, function, body)

    def traced(*arguments: Value) -> Value:
        depth = 1 + evaluation_depth(env)
        name = traced_name(env, function)
        call = f"{name} ED:{depth} ({' '.join(map(show, arguments))})\n"
        env.write(f"DFN >> {call}")
        try:
            return body(*arguments)
        finally:
            env.write(f"DFN << {call}")

    function.call = traced if function.watched else body


def warn_of_halt(env: Engine, error: BaseException) -> None:
    """Name the deffunctions that were left after an error which CLIPS has got over by then."""
    if isinstance(error, LateHalt):
        for function in reversed(_functions(env, (frame for frame, _ in traceback_frames(error)))):
            env.warn("PRCCODE4", f"execution halted during the actions of `{function.name}`")
