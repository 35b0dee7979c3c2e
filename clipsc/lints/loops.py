"""Rules whose `modify` activates them again, for ever. In doubt there is no warning."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Final, TypeAlias

from clipsc_runtime.constructs.definitions import Template
from clipsc_runtime.language.dialects import MODERN
from clipsc_runtime.network.declarations import POSITIVE

from ..building.compilation import Compilation
from ..semantics import tree
from ..semantics.branches import Branch, object_patterns_of, patterns_of
from ..semantics.definitions import RuleDefinition
from ..semantics.patterns import Pattern, PatternField
from ..semantics.purity import only_computes
from ..syntax.source import Diagnostic, warning
from .survey import calls, condition_parts, condition_variables, patterns, rules

# An action that calls one of these may end the loop.
_STOPPING: Final = (
    "retract", "halt", "exit", "reset", "clear", "focus", "pop-focus", "clear-focus-stack",
    "undefrule", "eval", "build", "funcall", "assert-string", "load-facts", "send",
)  # fmt: skip
# These make a new value of an old one and something more.
_GROWING: Final = ("+", "-", "*", "str-cat", "sym-cat", "create$", "insert$")
# The rules that match a template, and those that name the slot at a position of it.
_Watchers: TypeAlias = dict[Template | tuple[Template, object], list[RuleDefinition]]


def endless_modifies(program: Compilation) -> Iterator[Diagnostic]:
    every = rules(program)
    watchers = cache(lambda: _watchers(every))
    for rule in every:
        if not any(map(_modifies, rule.body)):
            continue
        changes = [part for part in tree.walk(*rule.body) if _modifies(part)]
        match changes:
            case [tree.Change(fact=tree.Local(var=fact)) as change] if (
                any(change is action for action in rule.body)
                and not fact.assigned
                and not _may_stop(rule)
            ):
                pass
            case _:
                continue
        for branch in rule.branches:
            pattern = next(
                (one for one in patterns_of(branch) if one.address and one.address.var is fact),
                None,
            )
            if (
                pattern
                and _matches_again(rule, branch, pattern, change)
                and (program.dialect is not MODERN or _always_differs(pattern, change))
                and not _may_be_ended(rule, pattern, change, watchers())
            ):
                name = rule.header.name
                message = f"rule `{name}` matches `?{fact.name}` again after this, without end"
                note = f"test a slot that it changes, in the pattern at {pattern.span.place}"
                yield warning("LINT4", message, change.span, note)


def _modifies(node: tree.Node) -> bool:
    return isinstance(node, tree.Change) and node.name == "modify"


def _may_stop(rule: RuleDefinition) -> bool:
    return any(
        isinstance(part, tree.Return | tree.FunctionCall) or calls(part, *_STOPPING)
        for part in tree.walk(*rule.body)
    )


def _fields(pattern: Pattern, change: tree.Change) -> list[tuple[PatternField, ...]]:
    """What a pattern says of each slot that changes."""
    changed = {pattern.template.positions.get(slot.name) for slot in change.slots}
    return [slot.fields for slot in pattern.slots if slot.position in changed]


def _asserted(rule: RuleDefinition) -> set[Template]:
    return {part.template for part in tree.walk(*rule.body) if isinstance(part, tree.NewFact)}


def _watches(other: Pattern, pattern: Pattern, change: tree.Change) -> bool:
    """Whether another pattern names a slot that changes."""
    return other.template is pattern.template and bool(_fields(other, change))


def _may_vary(part: tree.Node) -> bool:
    """Whether a part of a condition can have another value for the same facts."""
    if isinstance(part, tree.BuiltinCall):
        return not only_computes(part.builtin)
    return isinstance(part, tree.FunctionCall | tree.Query | tree.Bind)


def _matches_again(
    rule: RuleDefinition, branch: Branch, pattern: Pattern, change: tree.Change
) -> bool:
    """Whether the conditions hold whatever the changed slots become."""
    if pattern.template.implied or any(object_patterns_of(branch)):
        return False
    if any(field.alternatives for fields in _fields(pattern, change) for field in fields):
        return False
    if any(map(_may_vary, condition_parts(branch))):
        return False
    if any(_watches(one, pattern, change) for one in patterns_of(branch) if one is not pattern):
        return False
    uses = Counter(one.var for one in condition_variables(branch))
    if pattern.address and uses[pattern.address.var] > 1:
        return False
    multislots = [slot.fields for slot in pattern.slots if slot.multifield]
    for fields in _fields(pattern, change):
        if len(fields) != 1 or (fields in multislots and not fields[0].multifield):
            return False
        if fields[0].binds and uses[fields[0].binds.var] > 1:
            return False
    body = list(tree.walk(*rule.body))
    touched = {pattern.template} | _asserted(rule)
    blockers = patterns_of(tuple(one for one in branch if one.kind != POSITIVE))
    sets_global = any(
        isinstance(one, tree.Bind) and isinstance(one.target, tree.GlobalVariable) for one in body
    )
    return not sets_global and not any(one.template in touched for one in blockers)


def _always_differs(pattern: Pattern, change: tree.Change) -> bool:
    """In 6.4 a `modify` that changes nothing has no effect, so a slot must build on itself."""
    for slot in pattern.slots:
        for given in change.slots:
            if pattern.template.positions.get(given.name) != slot.position:
                continue
            old = slot.fields[0].binds
            match given.values:
                case [tree.BuiltinCall(arguments=parts) as call] if calls(call, *_GROWING):
                    pass
                case parts:
                    pass
            if old is None or old.var.assigned or len(parts) < 2:
                continue
            if any(isinstance(one, tree.Local) and one.var is old.var for one in parts):
                return True
    return False


def _watchers(every: Iterable[RuleDefinition]) -> _Watchers:
    """Only the rules whose actions may end another's loop."""
    found: _Watchers = defaultdict(list)
    for rule in every:
        parts = tree.walk(*rule.body)
        if _may_stop(rule) or any(isinstance(part, tree.Change | tree.Assert) for part in parts):
            for pattern in patterns(rule):
                found[pattern.template].append(rule)
                for slot in pattern.slots:
                    found[pattern.template, slot.position].append(rule)
    return found


def _may_be_ended(
    rule: RuleDefinition, pattern: Pattern, change: tree.Change, watchers: _Watchers
) -> bool:
    """Whether another rule watches what this one changes or asserts, and may end the loop."""
    template = pattern.template
    groups = [watchers[template, template.positions.get(slot.name)] for slot in change.slots]
    groups += [watchers[one] for one in _asserted(rule)]
    return any(other is not rule for group in groups for other in group)
