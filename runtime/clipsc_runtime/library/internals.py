"""Commands about the insides of the C engine. They are accepted, and change no behaviour."""

from __future__ import annotations

import gc
import sys
from typing import TYPE_CHECKING, Final

from ..language.declarations import Family, argument
from ..language.values import ExternalAddress, Value, describe
from .system import operating_system

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("internals")

_FEATURES: Final = """\
Defrule construct is ON
Defmodule construct is ON
Deftemplate construct is ON
  Fact-set queries are ON
  Deffacts construct is ON
Defglobal construct is ON
Deffunction construct is ON
Defgeneric/Defmethod constructs are ON
Object System is ON
  Definstances construct is ON
  Instance-set queries are ON
  Binary loading of instances is ON
  Binary saving of instances is ON
Extended math function package is ON
Text processing function package is ON
Bload capability is BLOAD AND BSAVE
Construct compiler is ON
I/O function package is ON
String function package is ON
Multifield function package is ON
Debugging function package is ON
Developer flag is OFF
Run time module is OFF
"""


@builtin("options")
def options(env: Engine) -> None:
    """List the features of a standard build of CLIPS."""
    env.write(f"Machine type: {operating_system().capitalize()} \n{_FEATURES}")


@builtin("mem-used", "", "integer")
def mem_used() -> int:
    """The most bytes that the process has had in memory; 0 on Windows."""
    if sys.platform == "win32":
        return 0
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


@builtin("mem-requests", "", "integer")
def mem_requests() -> int:
    """How many blocks of memory Python has allocated."""
    return sys.getallocatedblocks()


@builtin("release-mem", "", "integer")
def release_mem() -> int:
    """Run Python's cycle collector, and give the number of objects that it found."""
    return gc.collect()


@builtin("conserve-mem", "symbol")
def conserve_mem(env: Engine, setting: str) -> None:
    """Accept `on` or `off`. The text of constructs is kept either way."""
    if setting not in ("on", "off"):
        env.report("ARGACCES2", f"`conserve-mem` takes on or off, but is given `{setting}`")


@builtin("get-beta-memory-resizing", "", "boolean")
def get_beta_memory_resizing(env: Engine) -> bool:
    """What `set-beta-memory-resizing` was last given."""
    return env.network.resizes


@builtin("set-beta-memory-resizing", "any", "boolean")
def set_beta_memory_resizing(env: Engine, setting: Value) -> bool:
    """Remember a setting that has no effect, and give the one that was."""
    old = get_beta_memory_resizing(env)
    env.network.resizes = setting != "FALSE"
    return old


def _is_language(env: Engine, function: str, language: Value) -> bool:
    if language != "C":
        message = f"the only language that `{function}` knows is C, not {describe(language)}"
        env.report("ARGACCES2", message)
    return bool(language == "C")


@builtin("new", "symbol any*", "any")
def new(env: Engine, language: str, *arguments: Value) -> Value:
    """An object of an external language. As in CLIPS, there is only C, with a null pointer."""
    return ExternalAddress(None) if _is_language(env, "new", language) else "FALSE"


@builtin("call", "any any*", "any")
def call(env: Engine, target: Value, *arguments: Value) -> Value:
    """Call a method in an external language. As in CLIPS, there is only C, which has none."""
    if not isinstance(target, ExternalAddress):
        _is_language(env, "call", argument(target, "symbol|external", "call", 1))
    return "FALSE"
