"""Reads and writes a whole file for a built-in function, and reports when that fails."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .engine import Engine


def read_file(env: Engine, name: str) -> bytes | None:
    try:
        return env.routers.host.read(name)
    except OSError as error:
        env.report("ARGACCES3", f"cannot read `{name}`: {error.strerror}")
        return None


def write_file(env: Engine, name: str, content: bytes | None) -> bool:
    """With no content, make the file if there is none, and leave an old one as it is."""
    try:
        if content is None:
            env.routers.host.open(name, "a").close()
        else:
            env.routers.host.replace(name, content)
    except OSError as error:
        env.report("ARGACCES3", f"cannot write `{name}`: {error.strerror}")
        return False
    return content is not None
