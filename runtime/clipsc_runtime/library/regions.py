"""Looking up topics in help files."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..io.help_topics import HelpFile
from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.values import Lexeme, Value, string, text_of
from .printing import writable

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("regions")


@builtin("fetch", "lexeme", "integer|boolean")
def fetch(env: Engine, file: Lexeme) -> int | str:
    """Load a help file, and give the number of its entries."""
    routers, path = env.routers, text_of(file)
    try:
        text = text_of(routers.host.read(path))
    except OSError as error:
        env.report("TEXTPRO1", f"`fetch` cannot open `{path}`: {error.strerror}")
        return "FALSE"
    if path in routers.help_files:
        env.report("TEXTPRO2", f"`{path}` has been fetched already")
        return "FALSE"
    try:
        routers.help_files[path] = HelpFile(path, text)
    except ClipsError as error:
        env.fail(error)
        return "FALSE"
    return routers.help_files[path].count


@builtin("toss", "lexeme", "boolean")
def toss(env: Engine, file: Lexeme) -> bool:
    """Forget a help file."""
    return env.routers.help_files.pop(text_of(file), None) is not None


def _region(env: Engine, file: Value, path: Sequence[Value]) -> str | None:
    help_file = env.routers.help_files.get(text_of(file))
    topic = help_file.look_up([text_of(name) for name in path]) if help_file else None
    return topic.text if topic else None


@builtin("print-region", "symbol lexeme any*", "boolean")
def print_region(env: Engine, router: str, file: Lexeme, *path: Value) -> bool:
    """Write the entry of a fetched file that a path of topics leads to; `^` goes up."""
    text = _region(env, file, path)
    if text is not None and writable(env, router):
        env.routers.write(router, "\n" + text)
    return text is not None


@builtin("get-region", "lexeme any*", "string")
def get_region(env: Engine, file: Lexeme, *path: Value) -> bytes:
    """The entry of a fetched file that a path of topics leads to, or an empty string."""
    return string((_region(env, file, path) or "").removesuffix("\r\n"))
