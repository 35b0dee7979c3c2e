"""Opening the inspector, a browser page, from CLIPS code."""

from __future__ import annotations

import sys

from ..engine.compiler_hook import compiler
from ..engine.engine import Engine
from ..language.declarations import Family

builtin = Family("inspector")


@builtin("inspect", "integer?", yields=True)
def inspect(env: Engine, port: int = 0) -> None:
    """Show and drive the environment in a browser, on this port or any, until that is closed."""
    env.routers.host.approve("start the inspector")
    compiler("inspector").serve(env, port, sys.stdin.isatty())
