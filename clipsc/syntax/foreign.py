"""Tells Jess, FuzzyCLIPS, CLIPS 7 and files of instances by where CLIPS refuses them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from .nodes import Call, Constant, Expression, symbol_of
from .source import Diagnostic

JESS: Final = (
    "this is written for Jess, which is another language than CLIPS",
    "run it with Jess, or port it: Java calls become Python functions, a defquery `find-all-facts`",
)
FUZZY: Final = (
    "this is written for FuzzyCLIPS: CLIPS has no fuzzy sets or certainty factors",
    "run it with FuzzyCLIPS, or port it: keep degrees and certainties as numbers in slots",
)
SEVEN: Final = (
    "this is written for CLIPS 7, which clipsc does not support",
    "`deftable`, and `is-a` in a template, came after 6.4",
    "to port it, make facts of a table's rows, and give each template all its slots",
)
_JESS_CONSTRUCTS: Final = ("defquery", "defadvice")
_JESS_FUNCTIONS: Final = ("run-query", "run-query*", "count-query-results", "do-backward-chaining")
_JESS_WITH_CLASS: Final = ("import", "new", "call", "defclass", "load-package", "load-function")
_JESS_PROPERTIES: Final = (
    "from-class", "ordered", "no-loop", "slot-specific", "backchain-reactive", "node-index-hash",
)  # fmt: skip
_FUZZY_FUNCTIONS: Final = (
    "moment-defuzzify", "maximum-defuzzify", "plot-fuzzy-value", "create-fuzzy-value",
    "set-fuzzy-inference-type", "get-fs", "get-cf",
)  # fmt: skip


def other_language(path: Sequence[Call], problem: Diagnostic, at: str) -> tuple[str, ...]:
    """Notes that name the language. `path` has the parentheses around the text `at` fault."""
    top, inner = path[0], path[-1]
    declared = {
        item.head
        for call in path[1:2]
        if call.head == "declare"
        for item in call.arguments
        if isinstance(item, Call)
    }
    is_unknown = problem.code in ("EXPRNPSR3", "CSTRCPSR1")
    if (
        top.head in _JESS_CONSTRUCTS
        or declared.intersection(_JESS_PROPERTIES)
        or (top.head == "deftemplate" and inner is top and at == "extends")
        or (is_unknown and inner.head in _JESS_FUNCTIONS)
        or (inner.head in _JESS_WITH_CLASS and any(map(_is_java, inner.arguments[:2])))
    ):
        return JESS
    numbers = [item for item in top.items[2:5] if _is_number(item)]
    if (
        (top.head == "deftemplate" and len(numbers) > 1)
        or declared.intersection(("CF", "cf"))
        or (at == "CF" and inner.head in ("assert", "deffacts"))
        or (top.head == "deftemplate" and "FUZZY-VALUE" in map(symbol_of, inner.items))
        or (is_unknown and inner.head in _FUZZY_FUNCTIONS)
    ):
        return FUZZY
    return SEVEN if _is_seven(path) else ()


def _is_seven(path: Sequence[Call]) -> bool:
    match path:
        case [Call(head="deftable"), *_]:
            return True
        case [Call(head="deftemplate"), Call(head="is-a", arguments=[parent, *_])]:
            return symbol_of(parent) not in ("USER", "OBJECT")  # with those, a defclass is meant
    return False


def instances(top: Call) -> tuple[str, ...]:
    """Notes for a top-level form that is an instance written out as data."""
    if len(top.items) < 3 or symbol_of(top.items[1]) != "of" or top.items[0].span.text[0] != "[":
        return ()
    file = top.span.source.name
    if file.startswith("<"):
        name, _, cls = (item.span.text for item in top.items[:3])
        return (f"to make an instance, write `(make-instance {name} of {cls} ...)`",)
    quoted = file.replace("\\", "/").replace('"', '\\"')
    return (
        "these are instances, as in a Protégé `.pins` file, and not a program",
        f'load their classes (Protégé\'s `.pont` file), then call `(load-instances "{quoted}")`',
    )


def _is_number(item: Expression) -> bool:
    return isinstance(item, Constant) and isinstance(item.value, int | float)


def _is_java(item: Expression) -> bool:
    """Whether it is the name of a class with its package, or of all of a package."""
    package, _, name = (symbol_of(item) or "").rpartition(".")
    return package[:1].islower() and (name == "*" or name[:1].isupper())
