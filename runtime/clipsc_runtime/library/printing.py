"""Writing values to a logical name."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from ..io.routers import unknown_router
from ..language.declarations import Family
from ..language.dialects import CLASSIC
from ..language.errors import ClipsError
from ..language.values import INSTANCE_NAME, LEXEME, NUMBER, Value, describe, show, text_of, type_of

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("printing")

_CONTROL_SYMBOLS: Final = {
    "crlf": "\n",
    "cr": "\r",
    "lf": "\n",
    "tab": "\t",
    "vtab": "\v",
    "ff": "\f",
}


def printed(value: Value) -> str:
    """The text that `printout` writes for one argument."""
    if type(value) is str:
        return _CONTROL_SYMBOLS.get(value, value)
    return text_of(value) if type(value) is bytes else show(value)


def printed_in_classic(value: Value) -> str:
    """The same in the 6.3 dialect, which has fewer control symbols."""
    return str(value) if value in CLASSIC.plain_symbols else printed(value)


def logical_name(value: Value, function: str) -> str:
    """The name of the router that a value stands for."""
    if type(value) is str:
        return value
    if type_of(value) & (LEXEME | NUMBER | INSTANCE_NAME):
        return text_of(value)
    raise ClipsError("IOFUN1", f"`{function}` needs a logical name, but is given {describe(value)}")


def writable(env: Engine, name: str) -> bool:
    """Whether the logical name takes output. If not, that is reported, and execution goes on."""
    if env.routers.can_write(name):
        return True
    error = unknown_router(name)
    env.report(error.code, error.message)
    return False


def output(env: Engine, destination: Value) -> str | None:
    """The logical name that `printout` writes to, or None if it is to write nothing."""
    if destination == "nil":
        return None
    name = logical_name(destination, "printout")
    return name if name != "nil" and writable(env, name) else None


@builtin("printout", "router any*")
def printout(env: Engine, destination: Value, *values: Value) -> None:
    """Write the values to a logical name: `t` is standard output, and `nil` is nowhere."""
    if (name := output(env, destination)) is not None:
        env.routers.write(name, "".join(map(printed, values)))


@builtin("print", "any*")
def print_values(env: Engine, *values: Value) -> None:
    """Write the values to standard output."""
    env.routers.write("stdout", "".join(map(printed, values)))


@builtin("println", "any*")
def print_line(env: Engine, *values: Value) -> None:
    """Write the values to standard output, and end the line."""
    print_values(env, *values, "crlf")
