"""Reading values and lines from a logical name."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

from ..io.routers import STANDARD_INPUTS
from ..io.streams import Input
from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.scanner import (
    CONSTANT,
    UNCLOSED_STRING,
    UNPRINTABLE,
    Token,
    overflows,
    read_word,
    scan,
)
from ..language.values import Atom, Single, Value, real, string
from .printing import logical_name

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("reading")

_LINE_ENDS: Final = "\r\n"
_BLANKS: Final = " \t\r\n\f"
_C_BLANKS: Final = _BLANKS + "\v"

# What C's `strtoll` and `strtod` take, which is more than CLIPS's own scanner does.
_C_NUMBER: Final = re.compile(
    r"""[+-]?(?:
      (?P<integer>\d+)
    | (?P<hexadecimal>0x(?:[\da-f]+\.?[\da-f]*|\.[\da-f]+)(?:p[+-]?\d+)?)
    | (?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)? | inf | infinity | nan
    )(?!\S)""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)


def data_tokens(env: Engine, text: str) -> Iterator[Token]:
    """The tokens of a text that is read as data. A malformed variable is reported, and ends it."""
    for token in env.pulse.paced(scan(text)):
        following = text[token.end : token.end + 1]
        if token.kind in ("?", "$?") and following not in _BLANKS + "()":
            env.report("SCANNER2", f"the name of a variable cannot start with `{following}`")
            return
        yield token


def token_value(env: Engine, token: Token, text: str) -> Atom:
    """A token of the text as data: one that is no constant, such as `?x` or `(`, is a symbol."""
    if token.kind == CONSTANT:
        if overflows(token, text):
            numeral = text[token.start : token.end]
            env.warn("SCANNER1", f"{numeral} does not fit 64 bits, and is read as {token.value!s}")
        return token.value
    if token.kind == UNCLOSED_STRING:
        env.report("SCANNER1", "the text ends inside a string, before its closing quote")
        return string(re.sub(r"\\(.?)", r"\1", token.word[1:], flags=re.DOTALL))
    if token.kind == UNPRINTABLE:
        return "<<<unprintable character>>>"
    return text[token.start : token.end]


def _take_until(source: Input, ends: str, start: str = "") -> tuple[str, str]:
    """The text before the next of these characters, and that character, or "" at the end."""
    chars = [start]
    while (char := source.read_char()) and char not in ends:
        chars.append(char)
    return "".join(chars), char


def _skip(source: Input, blanks: str) -> str:
    """The next character that is none of these, or "" at the end."""
    while (char := source.read_char()) and char in blanks:
        pass
    return char


def _take_string(source: Input) -> str:
    """The text of a string whose opening quote has been read."""
    text, end = _take_until(source, '"\\', '"')
    while end == "\\":
        text, end = _take_until(source, '"\\', text + end + source.read_char())
    return text + end


def _take_token(source: Input) -> str:
    """The text of the next token, or "" at the end. What follows it stays unread."""
    while (first := _skip(source, _BLANKS)) == ";":
        _take_until(source, _LINE_ENDS)
    if first == '"':
        return _take_string(source)
    if not first:
        return ""
    text = "".join(_take_until(source, _BLANKS + '"()', first))
    end = next(scan(text)).end
    for char in reversed(text[end:]):
        source.unread_char(char)
    return text[:end]


def _take_typed_line(source: Input) -> str:
    """The next line that holds a token, or "" at the end."""
    while line := "".join(_take_until(source, _LINE_ENDS)):
        if next(scan(line), None):
            break
    return line


def _hexadecimal(numeral: str) -> float:
    try:
        return float.fromhex(numeral)
    except OverflowError:
        return -math.inf if numeral[0] == "-" else math.inf


@builtin("read", "router?", "single", on_error="FALSE")
def read(env: Engine, origin: Value = "stdin") -> Single:
    """The next value from a logical name, or EOF. On standard input it uses up the whole line."""
    env.error_value = "FALSE"
    try:
        name = logical_name(origin, "read")
        source = env.routers.reader(name)
    except ClipsError:
        env.error_value = "LOGICAL_NAME_ERROR"
        raise
    text = _take_typed_line(source) if name in STANDARD_INPUTS else _take_token(source)
    token = next(data_tokens(env, text), None)
    if token is None:
        env.error_value = "EOF"
        return "EOF"
    if token.kind == UNPRINTABLE:
        env.error_value = "READ_ERROR"
        return "FALSE"
    return token_value(env, token, text)


@builtin("readline", "router?", "lexeme", on_error="FALSE")
def readline(env: Engine, origin: Value = "stdin") -> bytes | str:
    """The rest of the line from a logical name, as a string, or EOF."""
    source = env.routers.reader(logical_name(origin, "readline"))
    line, end = _take_until(source, _LINE_ENDS)
    if end == "\r" and (following := source.read_char()) not in ("", "\n"):
        source.unread_char(following)
    return string(line) if line or end else "EOF"


@builtin("read-number", "router?", "number|lexeme", on_error="FALSE")
def read_number(env: Engine, origin: Value = "stdin") -> Value:
    """The next number from a logical name, EOF at the end, or FALSE for any other text."""
    env.error_value = "FALSE"
    name = logical_name(origin, "read-number")
    source = env.routers.reader(name)
    ends = _LINE_ENDS if name in STANDARD_INPUTS else _C_BLANKS
    first = _skip(source, _C_BLANKS)
    text, end = _take_until(source, ends, first) if first else ("", "")
    if not end:  # CLIPS drops a number that the very end of the input follows.
        return "EOF"
    if (point := env.routers.decimal_point) != ".":
        text = text.translate({ord(point[0]): ".", ord("."): point})
    numeral = _C_NUMBER.match(text)
    if numeral is None:
        env.error_value = "READ_ERROR"
        return "FALSE"
    if numeral["integer"]:
        return read_word(numeral[0])
    return real(_hexadecimal(numeral[0]) if numeral["hexadecimal"] else float(numeral[0]))
