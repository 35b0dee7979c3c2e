"""The warnings of `clipsc check` that say why a rule of a live environment cannot fire."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Final

from clipsc_runtime.constructs.catalog import Construct
from clipsc_runtime.constructs.definitions import Deffacts, Function, Rule, Template
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.suggestions import near_misses

from ..lints import condition_warnings
from ..lints.supply import READS_FILES, Supply
from ..lints.survey import RUNS_TEXT, patterns
from ..semantics.constructs import check
from ..semantics.definitions import Definition, RuleDefinition
from ..syntax.forms import split
from ..syntax.parser import parse
from ..syntax.source import CompileError, Source

_CALLED: Final = re.compile(r"\(\s*([^\s()]+)")


def _with_code(env: Engine) -> Iterator[Construct]:
    for kind in (Deffacts, Rule, Function):
        yield from env.catalog.existing(kind.kind)
    for generic in env.catalog.existing("defgeneric"):
        yield from generic.methods
    for cls in env.catalog.existing("defclass"):
        yield from cls.handlers.values()


def _makers(env: Engine, templates: set[Template]) -> Iterator[Definition]:
    """The constructs that may make or change facts of these templates, checked again."""
    draft = env.catalog.draft()
    draft.checks_statically = False
    slots = {slot.name for template in templates for slot in template.slots}
    for construct in _with_code(env):
        if construct.origin is None:
            continue
        text = construct.origin.source()
        called = set(_CALLED.findall(text))
        if (
            (called & {"assert", Deffacts.kind} and templates.intersection(construct.uses))
            or (called & {"modify", "duplicate"} and called & slots)
            or called.intersection(RUNS_TEXT + READS_FILES)
        ):
            draft.current = draft.modules[construct.module.name]
            draft.sequence_operator = construct.origin.sequence_operator
            with suppress(CompileError):
                yield from check(draft, parse(next(split(Source("", text))), draft.dialect))


def hints(env: Engine, rule: RuleDefinition) -> Iterator[str]:
    """The lines that tell each likely mistake in the rule's conditions, and its fix."""
    templates = {pattern.template for pattern in patterns(rule)}
    named = {template.name: template for template in env.catalog.every(Template)}
    for empty in [one for one in templates if one.implied and not one.facts]:
        templates.update(named[name] for name in near_misses(empty.name, named))
    supply = Supply([rule], _makers(env, templates), env.catalog.every(Function), templates)
    for found in condition_warnings(supply):
        yield f"hint: {found.message}"
        yield from (f"  {note}" for note in found.notes[:1])
