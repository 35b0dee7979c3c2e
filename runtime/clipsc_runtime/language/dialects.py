"""What differs between the versions of CLIPS that clipsc follows.

The functions that differ are in `library/classic.py`.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from .state import not_state


@not_state
class Dialect(NamedTuple):
    """One version of the language."""

    name: str
    initial_fact: bool = False  # f-0 is (initial-fact)
    modify_in_place: bool = True  # modify keeps the fact's index, and does nothing for no change
    returns_duplicate: bool = True  # asserting a duplicate gives the existing fact, not FALSE
    strict_wildcards: bool = True  # `?1` is an error, and not `?` followed by `1`
    plain_symbols: frozenset[str] = frozenset()  # what `printout` does not take for a control
    later_functions: frozenset[str] = frozenset()  # present, unless the program has its own
    old_routers: frozenset[str] = frozenset()  # further logical names for standard output
    watches: frozenset[str] = frozenset()  # the watch items that are on from the start
    truncates_floats: bool = False  # a float at run time will do for a position or a count
    qualified_funcall: bool = True  # `funcall` takes MODULE::name


MODERN: Final = Dialect("6.4")
CLASSIC: Final = Dialect(
    "6.3",
    initial_fact=True,
    modify_in_place=False,
    returns_duplicate=False,
    strict_wildcards=False,
    plain_symbols=frozenset({"cr", "lf"}),
    old_routers=frozenset({"wclips", "wdialog", "wdisplay", "werror", "wtrace", "wwarning"}),
    watches=frozenset({"compilations"}),
    truncates_floats=True,
    qualified_funcall=False,
    later_functions=frozenset({
        "atan2", "bload-facts", "bsave-facts", "chdir", "clear-error", "difference$",
        "external-addressp", "fact-addressp", "fact-index-to-fact", "flush", "get-error", "gm-time",
        "intersection$", "local-time", "print", "println", "rewind", "seek", "set-error",
        "str-byte-length", "str-replace", "tell", "try", "unget-char", "union$", "void",
        "with-open-file",
    }),
)  # fmt: skip
DIALECTS: Final = {dialect.name: dialect for dialect in (MODERN, CLASSIC)}
