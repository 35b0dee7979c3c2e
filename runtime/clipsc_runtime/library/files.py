"""Opening files, moving about in them, and reading and writing single bytes."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Final

from ..io.routers import unknown_router
from ..io.streams import END, File, give_back_byte, take_byte
from ..language.declarations import Family, argument
from ..language.errors import ClipsError
from ..language.values import Lexeme, Value, describe, text_of, truth
from .forms import Enclosure
from .printing import logical_name

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("files")

_MODES: Final = frozenset(
    access + variant for access in "rwa" for variant in ("", "+", "b", "+b", "b+")
)
_ORIGINS: Final = {"seek-set": os.SEEK_SET, "seek-cur": os.SEEK_CUR, "seek-end": os.SEEK_END}


def _file_name(value: Value, function: str) -> str:
    name = logical_name(value, function)
    if name == "t":
        raise ClipsError("IOFUN1", f"`{function}` needs the logical name of a file, and not `t`")
    return name


def _known_file(env: Engine, value: Value, function: str) -> File | None:
    """The file with this logical name, or None if the name is that of another kind of router."""
    name = _file_name(value, function)
    if not env.routers.can_write(name):
        raise unknown_router(name)
    return env.routers.files.get(name)


@builtin("open", "lexeme router string?", "boolean", reaches_outside=True)
def open_file(env: Engine, path: Lexeme, router: Value, mode: bytes = b"r") -> bool:
    """Open a file under a logical name. The mode is r, w or a, and may add + and b."""
    routers, name = env.routers, _file_name(router, "open")
    if routers.is_predefined(name) or name in routers.files:
        raise ClipsError("IOFUN2", f"the logical name `{name}` is in use already")
    if text_of(mode) not in _MODES:
        raise ClipsError(
            "ARGACCES2",
            f'the mode of `open` is "r", "w" or "a", perhaps with + or b, not {describe(mode)}',
        )
    try:
        routers.files[name] = routers.open(text_of(path), text_of(mode), env.code_page)
    except OSError:
        return False
    return True


@builtin("close", "router?", "boolean")
def close(env: Engine, *router: Value) -> bool:
    """Close a file, or all of them; FALSE if there is none to close."""
    files = env.routers.files
    if not router:
        any_open = bool(files)
        env.routers.close_files()
        return any_open
    if file := files.pop(_file_name(router[0], "close"), None):
        file.close()
    return file is not None


@builtin("with-open-file", "lexeme router string?", "symbol", on_error="FALSE", callable=False)
@contextmanager
def with_open_file(
    env: Engine, path: Lexeme, router: Value, mode: bytes = b"r"
) -> Iterator[Enclosure]:
    """Open a file, run actions, and close it whatever happens; TRUE if all that went well."""
    enclosure = Enclosure(open_file(env, path, router, mode))
    try:
        yield enclosure
    finally:
        enclosure.value = truth(enclosure.entered and close(env, router))


@builtin("flush", "router?", "boolean")
def flush(env: Engine, *router: Value) -> bool:
    """Pass what has been written to a file, or to all of them, on to the system."""
    files = env.routers.files
    names = files.keys() & {_file_name(router[0], "flush")} if router else files.keys()
    for name in names:
        files[name].flush()
    return bool(names)


@builtin("rewind", "router", "boolean")
def rewind(env: Engine, router: Value) -> bool:
    """Go back to the start of a file."""
    file = _known_file(env, router, "rewind")
    return file is not None and file.seek(0, os.SEEK_SET)


@builtin("tell", "router", "integer|boolean")
def tell(env: Engine, router: Value) -> int | str:
    """The position in a file, in bytes."""
    file = _known_file(env, router, "tell")
    position = file.tell() if file else None
    return "FALSE" if position is None else position


@builtin("seek", "router integer symbol", "boolean")
def seek(env: Engine, router: Value, offset: int, origin: str) -> bool:
    """Move in a file, by bytes from `seek-set` (its start), `seek-cur` or `seek-end`."""
    file = _known_file(env, router, "seek")
    if origin not in _ORIGINS:
        env.report(
            "ARGACCES2",
            f"argument 3 of `seek` must be seek-set, seek-cur or seek-end, but it is `{origin}`",
        )
        return False
    return file is not None and file.seek(offset, _ORIGINS[origin])


@builtin("get-char", "router?", "integer", on_error=END)
def get_char(env: Engine, origin: Value = "stdin") -> int:
    """The next byte from a logical name, or -1 at the end."""
    return take_byte(env.routers.reader(logical_name(origin, "get-char")))


@builtin("unget-char", "router integer?", "integer")
def unget_char(env: Engine, *arguments: Value) -> int:
    """Put a byte back, to be read next from the logical name or from standard input."""
    origin, code = ("stdin", *arguments)[-2:]
    try:
        source = env.routers.reader(logical_name(origin, "unget-char"))
    except ClipsError as error:
        raise ClipsError(error.code, error.message, END) from error
    number = argument(code, "integer", "unget-char", len(arguments))
    if number == END:
        return END
    byte = number % 256
    give_back_byte(source, byte)
    return byte


@builtin("put-char", "router integer?")
def put_char(env: Engine, *arguments: Value) -> None:
    """Write a byte to the logical name or to standard output."""
    destination, code = ("stdout", *arguments)[-2:]
    name = logical_name(destination, "put-char")
    if not env.routers.can_write(name):
        raise unknown_router(name)
    byte = argument(code, "integer", "put-char", len(arguments)) % 256
    env.routers.write(name, text_of(bytes([byte])))


@builtin("dribble-on", "lexeme", "boolean")
def dribble_on(env: Engine, path: Lexeme) -> bool:
    """Copy all standard input and output to a file."""
    try:
        env.routers.start_dribble(text_of(path))
    except OSError as error:
        env.report("ARGACCES3", f"`dribble-on` cannot open `{text_of(path)}`: {error.strerror}")
        return False
    return True


@builtin("dribble-off", "", "boolean")
def dribble_off(env: Engine) -> bool:
    """Close the file of `dribble-on`."""
    env.routers.stop_dribble()
    return True
