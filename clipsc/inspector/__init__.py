"""The inspector: an environment, shown and driven in a browser."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING

from clipsc_runtime.api.errors import refusal
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.environment import Environment, engine_of
from clipsc_runtime.language.errors import ClipsError

from .console import Console

if TYPE_CHECKING:
    from .given_facts import GivenFacts


def inspect(env: Environment, port: int = 0, open_browser: bool = True) -> None:
    """Serve a page that shows and drives the environment, until it is closed or Ctrl-C comes.

    The page's address is printed on standard error. Port 0 stands for any free one.
    """
    if not isinstance(env, Environment):
        raise TypeError(f"expected an Environment, not {type(env).__name__}")
    try:
        serve(engine_of(env), port, open_browser)
    except ClipsError as problem:
        raise refusal(problem.code, problem.message) from None


def serve(
    env: Engine,
    port: int = 0,
    open_browser: bool = True,
    opening: Callable[[], None] | None = None,
    files: Sequence[str] = (),
    facts: GivenFacts | None = None,
) -> None:
    """The same for an engine. `opening` runs first, with the page as its input and output.

    `files` are those of the built program that it holds, and `facts` follow each reset.
    """
    if find_spec("bottle") is None:
        message = "the inspector needs an extra: pip install 'clipsc[inspector]'"
        raise ClipsError("INSPECT1", message)
    if env.runner.running or env.resetting or env.memory.matching:
        raise ClipsError("INSPECT2", "the inspector cannot open during a run, a reset or a match")
    if any(isinstance(router, Console) for router in env.routers.custom):
        raise ClipsError("INSPECT2", "the inspector is open already")
    from .server import Server
    from .session import Session

    session = Session(env, files, facts)
    try:
        server = Server(session, port)
    except (OSError, OverflowError) as problem:
        reason = getattr(problem, "strerror", None) or "a port is from 0 to 65535"
        raise ClipsError("INSPECT3", f"cannot listen on port {port}: {reason}") from None
    with server.listening(), session.attached():
        sys.stdout.flush()
        print(f"The inspector is at {server.address} (Ctrl-C closes it)", file=sys.stderr)
        sys.stderr.flush()
        if open_browser:
            import webbrowser

            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        session.work(opening)
