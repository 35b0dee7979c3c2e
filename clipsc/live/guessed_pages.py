"""Reads a file for a running environment, which keeps the guessed code page for its data files."""

from __future__ import annotations

from clipsc_runtime.engine.engine import Engine

from ..syntax.files import SourceFile, read_source


def read_program(env: Engine, path: str) -> SourceFile:
    """The environment's page is the one that was named, or the first sure guess, or the first.

    As in a build, each source file gets a guess of its own unless a page was named.
    """
    is_named = env.code_page is not None and env.page_guess is None
    source = read_source(path, env.code_page if is_named else None, env.routers.host)
    guess = source.guessed
    if guess and (env.code_page is None or (guess.sure and env.page_guess == "unsure")):
        env.code_page, env.page_guess = guess.page, "sure" if guess.sure else "unsure"
    return source
