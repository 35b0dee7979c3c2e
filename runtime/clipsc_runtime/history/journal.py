"""An undo step's journal of fact changes and firings, and its replay, which runs no actions."""

from __future__ import annotations

from collections.abc import Collection
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from ..constructs.catalog import Construct, Module
from ..constructs.definitions import Global, Rule, Template
from ..kernel import Fact
from ..language.scanner import scan
from ..language.values import Value, Values
from .derivations import Derivation

if TYPE_CHECKING:
    from ..engine.engine import Engine

# Conditions that call only these give the same result when they are matched again, and do no more.
_REPEATABLE: Final = frozenset({
    "*", "**", "+", "-", "/", "<", "<=", "<>", "=", ">", ">=", "abs", "and", "create$", "div",
    "eq", "evenp", "first$", "float", "floatp", "integer", "integerp", "length$", "lexemep",
    "lowcase", "max", "member$", "min", "mod", "multifieldp", "neq", "not", "nth$", "numberp",
    "oddp", "or", "rest$", "round", "sqrt", "str-cat", "str-compare", "str-index", "str-length",
    "stringp", "sub-string", "subseq$", "subsetp", "sym-cat", "symbolp", "upcase",
})  # fmt: skip
_FUNCTIONS: Final = "deffunction", "defgeneric"


class Firing(NamedTuple):
    """A journal entry: the first activation of a module left the agenda."""

    module: Module


class Change(NamedTuple):
    """A journal entry: a fact was asserted, or retracted if there is no `derivation`.

    For either half of a modify, `changed` has the positions of the slots that it sets.
    """

    fact: Fact
    template: Template  # A notebook may give the fact another later.
    values: Values
    changed: Collection[int] | None
    derivation: Derivation | None
    supported: bool
    globals: list[Value]


def _is_repeatable(env: Engine, rule: Rule) -> bool:
    if rule.pure or rule.text is None:
        return rule.pure
    words = [rule.text[token.start : token.end] for token in scan(rule.text)]
    arrow = len(words) - words[::-1].index("=>") if "=>" in words else len(words)
    heads = {word for before, word in pairwise(words[:arrow]) if before == "("} - _REPEATABLE
    return not any(
        head in env.builtins
        or head in env.externs
        or any(env.catalog.visible(kind, head, rule.module) for kind in _FUNCTIONS)
        or "::" in head
        for head in heads - {"object"}
    )


def unrepeatable_templates(env: Engine) -> set[Construct]:
    """The templates that a replay must not match: a condition might have effects, or differ."""
    rules = env.catalog.every(Rule)
    return {used for rule in rules if not _is_repeatable(env, rule) for used in rule.uses}


def replay(env: Engine, journal: list[Firing | Change], derivations: dict[Any, Derivation]) -> None:
    """Apply a journal to the state that it began in, and print nothing."""
    memory, basis = env.memory, None
    variables = env.catalog.existing(Global.kind)
    env.muted = True
    memory.settling = True  # what lost its support is in the journal too
    try:
        for entry in journal:
            if isinstance(entry, Firing):
                basis = _take_activation(env, entry.module)
                continue
            for variable, value in zip(variables, entry.globals, strict=True):
                variable.value = value
            memory.support.basis = basis if entry.supported else None
            _repeat(env, entry, derivations)
            memory.unsettled.clear()
    finally:
        env.muted = False
        memory.settling = False
        memory.support.basis = None


def _take_activation(env: Engine, module: Module) -> Any:
    """Remove a module's first activation, and give the match of its `logical` part, if any."""
    match: Any = env.agenda.peek(module)
    env.agenda.take(match)
    logical = match.node.logical
    while match is not None and match.node is not logical:
        match = match.parent
    return match


def _repeat(env: Engine, change: Change, derivations: dict[Any, Derivation]) -> None:
    fact, memory = change.fact, env.memory
    if change.derivation is None:
        memory.remove(fact, change.changed)
        derivations.pop(fact, None)
        if change.changed is None:
            fact.template.facts.discard(fact)
        return
    fact.template, fact.values = change.template, change.values
    fact.forget_matches()
    if change.changed is None:
        fact.table = fact.next = None
    if memory.insert(fact, change.changed) is fact:
        derivations[fact] = change.derivation
