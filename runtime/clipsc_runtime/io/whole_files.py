"""Reads and writes a whole file for a built-in function, and reports when that fails."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .windows_paths import why_unread

if TYPE_CHECKING:
    from ..engine.engine import Engine


def read_file(env: Engine, name: str) -> bytes | None:
    try:
        return env.routers.host.read(name)
    except OSError as error:
        env.report("ARGACCES3", why_unread(name, error))
        return None


def write_file(env: Engine, name: str, content: bytes) -> bool:
    try:
        env.routers.host.replace(name, content)
    except OSError as error:
        _report_unwritten(env, name, error)
        return False
    return True


def touch_file(env: Engine, name: str) -> None:
    """Make the file if there is none, and leave an old one as it is."""
    try:
        env.routers.host.open(name, "a").close()
    except OSError as error:
        _report_unwritten(env, name, error)


def _report_unwritten(env: Engine, name: str, error: OSError) -> None:
    env.report("ARGACCES3", f"cannot write `{name}`: {error.strerror}")
