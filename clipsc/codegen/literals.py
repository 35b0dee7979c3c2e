"""The only ways in which the user's text enters generated code: escaped, or made an identifier."""

from __future__ import annotations

import builtins
import keyword
import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Final

from clipsc_runtime import interface
from clipsc_runtime.language.values import InstanceName, Value, WholeFloat, text_of

# What generated code calls its own things.
_RESERVED: Final = frozenset(
    {*keyword.kwlist, *dir(builtins), *interface.__all__}
    | {"assert_fact", "clips", "entry", "env", "error", "item", "link", "match", "modify"}
    | {"program", "pulse", "retract", "room", "values", "write", "Environment"}
)


def _escape(text: str, keep: str = "") -> str:
    plain = text
    for char in keep:
        plain = plain.replace(char, "")
    if plain.isprintable() and "\\" not in text:
        return text
    text = text.replace("\\", "\\\\")
    odd = "".join(char for char in set(plain) if not char.isprintable())
    return re.sub(f"[{odd}]", lambda found: repr(found[0])[1:-1], text) if odd else text


def text_literal(text: str) -> str:
    return '"' + _escape(text).replace('"', '\\"') + '"'


def block_literal(text: str) -> str:
    """A string literal that keeps the lines of the text as lines."""
    escaped = re.sub(r'"(?="|\Z)', r'\\"', _escape(text, keep="\n\t"))
    return f'"""\\\n{escaped}"""'


def comment_text(text: str) -> str:
    """Text that cannot leave the comment that it is put in."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else "?" for char in text)


def has_literal(value: Value) -> bool:
    if type(value) is tuple:
        return all(map(has_literal, value))
    return isinstance(value, str | bytes | int | float)


def tuple_text(parts: Iterable[str]) -> str:
    listed = list(parts)
    return f"({', '.join(listed)}{',' * (len(listed) == 1)})"


def literal(value: object) -> str:
    """Python text for a CLIPS value, or for None."""
    if type(value) is str:
        return text_literal(value)
    if type(value) is bytes:
        return "b" + text_literal(text_of(value)) if value.isascii() else repr(value)
    if type(value) is InstanceName:
        return f"InstanceName({text_literal(text_of(value))})"
    if type(value) is WholeFloat:
        return f"WholeFloat({+value!r})"
    if type(value) is float and not math.isfinite(value):
        return f'float("{value}")'
    return tuple_text(map(literal, value)) if type(value) is tuple else repr(value)


@lru_cache(maxsize=1024)
def _stem(wanted: str) -> str:
    """The nearest identifier that generated code has no other use for."""
    # Python reads identifiers in this normal form, so two spellings could be one name.
    letters = unicodedata.normalize("NFKC", wanted)
    kept = "".join(char if f"a{char}".isidentifier() else "_" for char in letters).strip("_")
    stem = unicodedata.normalize("NFKC", kept[:60] if kept.isidentifier() else f"v_{kept[:60]}")
    return stem + "_" if stem in _RESERVED else stem


class Names:
    """Hands out identifiers that differ from all others in this scope, around it and inside it."""

    def __init__(self, outer: Names | None = None) -> None:
        self._outer = outer
        self._taken: dict[str, int] = {}
        self._inner: set[str] = set()  # which would hide a name given here later

    def __contains__(self, name: str) -> bool:
        return name in self._taken or name in (self._outer or _RESERVED)

    def new(self, wanted: str) -> str:
        stem = _stem(wanted)
        name, count = stem, self._taken.get(stem, 1)
        while name in self or name in self._inner:
            count += 1
            name = f"{stem}_{count}"
        self._taken[name] = 1
        if self._outer is not None:
            self._outer._inner.add(name)
        if stem in self._taken:
            self._taken[stem] = count
        return name
