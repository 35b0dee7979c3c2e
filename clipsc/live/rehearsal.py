"""Tells whether a text of constructs would load, without running any of it."""

from __future__ import annotations

from collections.abc import Iterator

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import STATIC, Function
from clipsc_runtime.engine.engine import new_catalog
from clipsc_runtime.language.constraints import UNCONSTRAINED

from ..semantics import tree
from ..semantics.constructs import check
from ..semantics.definitions import Definition, GlobalDefinition, RuleDefinition
from ..syntax.forms import split
from ..syntax.parser import parse
from ..syntax.source import CompileError, Source


def _computed(definition: Definition) -> Iterator[tuple[tree.Node, bool]]:
    """The expressions that defining it evaluates, each with whether any value will do."""
    if isinstance(definition, GlobalDefinition):
        yield definition.value, True
    elif isinstance(definition, RuleDefinition) and definition.salience:
        yield definition.salience, False
    for one in getattr(definition, "slots", ()):
        if one.default and one.slot.default_kind == STATIC:
            free = one.slot.constraint == UNCONSTRAINED
            yield from ((value, free) for value in one.default.values)


def _calls_too_early(definition: Definition, finished: set[str]) -> bool:
    """A generic function fails until it has a method; a deffunction gives FALSE until its body."""
    return any(
        not (free and call is value and isinstance(call.function, Function))
        for value, free in _computed(definition)
        for call in tree.walk(value)
        if isinstance(call, tree.FunctionCall) and call.function.full_name not in finished
    )


def loads(like: Catalog, text: str) -> bool:
    """Whether an empty environment, with the settings of a catalog, could load the text."""
    trial = new_catalog(like.dialect, like)
    finished: set[str] = set()
    try:
        for raw in split(Source("<save>", text)):
            for definition in check(trial, parse(raw, like.dialect)):
                if _calls_too_early(definition, finished):
                    return False
                definition.declare(trial)
                header = definition.header
                if header.kind in (Function.kind, "defmethod") and definition.actions:
                    finished.add(f"{header.module}::{header.name}")
    except CompileError:
        return False
    return True
