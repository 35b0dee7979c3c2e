"""The `format` function: the conversions of C's `printf`, with widths counted in characters."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import TYPE_CHECKING, Final, NamedTuple

from ..language.declarations import Family, argument
from ..language.errors import ClipsError
from ..language.values import Value, string, text_of, truncate
from .printing import logical_name, writable

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("formatting")

_PIECE: Final = re.compile(r"[^%]+|%[nrtv%]|%([-+ #0]*)([0-9]*)(?:\.([0-9]*))?(.?)", re.DOTALL)
_ESCAPES: Final = {"%n": "\n", "%r": "\r", "%t": "\t", "%v": "\v", "%%": "%"}
_LETTERS: Final = frozenset("cdefgosux")
_MOST_DIGITS: Final = 8  # of a width or a precision


class _Conversion(NamedTuple):
    """One directive that takes an argument, such as `%-8.2f`."""

    flags: str
    width: int
    precision: int | None
    letter: str
    spelling: str


@lru_cache(maxsize=256)
def _parse(control: bytes) -> tuple[tuple[str | _Conversion, ...], int]:
    """The literal texts and conversions of a control string, and how many are conversions."""
    pieces: list[str | _Conversion] = []
    for found in _PIECE.finditer(text_of(control)):
        flags, width, precision, letter = found.groups()
        if letter is None:
            pieces.append(_ESCAPES.get(found[0], found[0]))
        elif letter in _LETTERS and max(len(width), len(precision or "")) <= _MOST_DIGITS:
            digits = None if precision is None else int(precision or 0)
            pieces.append(_Conversion(flags, int(width or 0), digits, letter, found[0]))
        else:
            raise ClipsError("IOFUN3", f"`{found[0]}` is not a directive that `format` knows")
    return tuple(pieces), sum(isinstance(piece, _Conversion) for piece in pieces)


def _pad(conversion: _Conversion, text: str) -> str:
    return (text.ljust if "-" in conversion.flags else text.rjust)(conversion.width)


def _pad_number(conversion: _Conversion, prefix: str, digits: str, *, zeros: bool) -> str:
    if zeros and "0" in conversion.flags and "-" not in conversion.flags:
        digits = digits.rjust(conversion.width - len(prefix), "0")
    return _pad(conversion, prefix + digits)


def _sign(flags: str, *, negative: bool) -> str:
    return "-" if negative else "+" if "+" in flags else " " if " " in flags else ""


def _integer(conversion: _Conversion, value: int) -> str:
    flags, _, precision, letter, _ = conversion
    if letter == "d":
        prefix, digits = _sign(flags, negative=value < 0), str(abs(value))
    else:
        prefix = "0x" if letter == "x" and "#" in flags and value else ""
        digits = format(value % (1 << 64), "d" if letter == "u" else letter)
    if precision is not None:
        digits = digits.lstrip("0").zfill(precision)
    if letter == "o" and "#" in flags and not digits.startswith("0"):
        digits = "0" + digits
    return _pad_number(conversion, prefix, digits, zeros=precision is None)


def _float(conversion: _Conversion, value: float) -> str:
    flags, _, precision, letter, _ = conversion
    form = f"{'#' * ('#' in flags)}.{6 if precision is None else precision}{letter}"
    sign = _sign(flags, negative=math.copysign(1, value) < 0)
    return _pad_number(conversion, sign, format(abs(value), form), zeros=math.isfinite(value))


def _character(conversion: _Conversion, value: Value) -> str:
    char = text_of(bytes([value % 256]) if type(value) is int else value)[:1]
    # The byte 0 ends a C string, and any padding after it is lost.
    return _pad(conversion, char).partition("\0")[0]


def _convert(conversion: _Conversion, value: Value, position: int, point: str) -> str:
    _, _, precision, letter, spelling = conversion
    # In the usual cases Python's `%` does as C's, in a third of the time.
    if type(value) is int:
        if (letter == "d" and precision is None) or (letter == "c" and 0 < value < 128):
            return spelling % value
    elif letter == "s":
        if type(value) is bytes or type(value) is str:
            return spelling % text_of(value)
    elif letter in "efg" and isinstance(value, float) and math.isfinite(value):
        return (spelling % value).replace(".", point)
    if letter == "c":
        return _character(conversion, argument(value, "lexeme|integer", "format", position))
    if letter == "s":
        text = text_of(argument(value, "lexeme", "format", position))
        return _pad(conversion, text[:precision])
    value = argument(value, "number", "format", position)
    if letter in "efg":
        return _float(conversion, float(value)).replace(".", point)
    return _integer(conversion, truncate(value))


@builtin("format", "router string any*", "string")
def format_values(env: Engine, destination: Value, control: bytes, *values: Value) -> bytes:
    """The control string with the values filled in, also written to the logical name if not nil."""
    name = logical_name(destination, "format")
    if name != "nil" and not writable(env, name):
        return b""
    pieces, wanted = _parse(control)
    if wanted != len(values):
        raise ClipsError(
            "ARGACCES1",
            f"the control string of `format` takes {wanted} value{'s' * (wanted != 1)},"
            f" but is given {len(values)}",
        )
    parts = []
    arguments = enumerate(values, 3)
    for piece in pieces:
        if isinstance(piece, str):
            parts.append(piece)
            continue
        position, value = next(arguments)
        try:
            parts.append(_convert(piece, value, position, env.routers.decimal_point))
        except ClipsError as error:
            if piece.letter != "c":
                raise
            env.report(error.code, error.message)  # CLIPS goes on after a wrong type only here.
            return b""
    result = "".join(parts)
    if name != "nil":
        env.routers.write(name, result)
    return string(result)
