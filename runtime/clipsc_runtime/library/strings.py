"""Functions on the text of strings, symbols and instance names. Positions count characters."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..language.declarations import Family
from ..language.scanner import UNPRINTABLE
from ..language.values import Atom, Lexeme, Single, Value, string, text_of
from .reading import data_tokens, token_value

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("strings")


def _bytes_of(value: Value) -> bytes:
    return value if type(value) is bytes else string(text_of(value))


def _like(model: Lexeme, content: bytes) -> Lexeme:
    """A value of the same type as the model, with this content."""
    return content if type(model) is bytes else type(model)(text_of(content))  # type: ignore[arg-type]


@builtin("str-cat", "constant constant*", "lexeme", total=True)
def str_cat(*values: Atom) -> bytes:
    """The values joined into one string."""
    parts = []
    for value in values:
        if type(value) is bytes:
            parts.append(value)
        elif type(value) is int:
            parts.append(b"%d" % value)
        else:
            text = value if type(value) is str else text_of(value)
            parts.append(text.encode("utf-8", "surrogateescape"))
    return b"".join(parts)


@builtin("sym-cat", "constant constant*", "lexeme", total=True, on_error="nil")
def sym_cat(*values: Atom) -> str:
    """The values joined into one symbol."""
    text = ""
    for value in values:
        text += value if type(value) is str else text_of(value)
    return text


@builtin("sub-string", "integer integer text", "string", total=True)
def sub_string(first: int, last: int, text: Lexeme) -> bytes:
    """The characters from the first position to the last, as far as there are any."""
    part = slice(first - 1 if first > 0 else 0, last if last > 0 else 0)
    return text[part] if type(text) is bytes and text.isascii() else string(text_of(text)[part])


@builtin("str-index", "text text", "integer|boolean", total=True)
def str_index(wanted: Lexeme, text: Lexeme) -> int | str:
    """The position where the first text first occurs in the second, or FALSE."""
    if type(wanted) is bytes and type(text) is bytes and text.isascii():
        return text.find(wanted) + 1 or "FALSE"
    return text_of(text).find(text_of(wanted)) + 1 or "FALSE"


@builtin("str-length", "text", "integer", total=True)
def str_length(text: Lexeme) -> int:
    """The number of characters in the text."""
    return len(text if text.isascii() else text_of(text))


@builtin("str-byte-length", "text", "integer", total=True)
def str_byte_length(text: Lexeme) -> int:
    """The number of bytes that the text takes in UTF-8."""
    return len(_bytes_of(text))


@builtin("str-compare", "text text integer?", "integer", total=True)
def str_compare(first: Lexeme, second: Lexeme, limit: int = -1) -> int:
    """-1, 0 or 1 as the first text sorts before, with or after the second, within `limit` bytes."""
    left, right = _bytes_of(first), _bytes_of(second)
    if limit >= 0:
        left, right = left[:limit], right[:limit]
    return (left > right) - (left < right)


@builtin("str-replace", "text text text", "text", total=True)
def str_replace(text: Lexeme, old: Lexeme, new: Lexeme) -> Lexeme:
    """The first text, with the third in place of each occurrence of the second."""
    wanted = _bytes_of(old)
    return _like(text, _bytes_of(text).replace(wanted, _bytes_of(new))) if wanted else text


@builtin("upcase", "text", "text", total=True)
def upcase(text: Lexeme) -> Lexeme:
    """The text with its ASCII letters in upper case."""
    return _like(text, _bytes_of(text).upper())


@builtin("lowcase", "text", "text", total=True)
def lowcase(text: Lexeme) -> Lexeme:
    """The text with its ASCII letters in lower case."""
    return _like(text, _bytes_of(text).lower())


@builtin("string-to-field", "text", "any")
def string_to_field(env: Engine, text: Lexeme) -> Single:
    """The first value that the text spells, or EOF."""
    source = text_of(text)
    token = next(data_tokens(env, source), None)
    if token is None:
        env.error_value = "EOF"
        return "EOF"
    if token.kind == UNPRINTABLE:
        env.error_value = "INVALID_ARGUMENT"
        return "FALSE"
    env.error_value = "FALSE"
    return token_value(env, token, source)
