"""Finds the mentions of local variables in what the checker has resolved."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator

from clipsc_runtime.network.declarations import POSITIVE

from ..lints.survey import condition_variables, fields_of
from ..semantics import tree
from ..semantics.branches import Branch, Condition
from ..semantics.definitions import Definition, RuleDefinition
from ..semantics.handlers import SelfSlot
from ..semantics.resolutions import Named, Resolutions
from ..syntax import nodes
from ..syntax.source import Span
from .mentions import VARIABLE, Mentions, Start, start_of


def _bound_by(condition: Condition) -> Iterator[tree.Var]:
    if pattern := condition.pattern:
        yield from (field.binds.var for field in fields_of(pattern) if field.binds)
        yield from [pattern.address.var] if pattern.address else []


def _scoped(
    branch: Branch, outer: dict[tree.Var, Hashable], owner: Hashable
) -> Iterator[tuple[Span, Hashable]]:
    """The checker has one `Var` for a name, though one that a `not` binds is that `not`'s own."""
    bound = dict(outer)
    for at, condition in enumerate(branch):
        is_positive = condition.kind == POSITIVE
        inner, home = (bound, owner) if is_positive else (dict(bound), (owner, at))
        for var in _bound_by(condition):
            inner.setdefault(var, var if home is None else (var, home))
        own = Condition(POSITIVE, False, condition.pattern, tests=condition.tests)
        later = Condition(POSITIVE, False, tests=condition.after + condition.ignored)
        for part, seen in ((own, inner), (later, bound)):
            for local in condition_variables((part,)):
                yield local.span, seen.get(local.var, local.var)
        yield from _scoped(condition.group, inner, home)


def _declared_in(call: nodes.Call, part: tree.Node) -> Iterator[tuple[nodes.Node, tree.Var]]:
    """The variables that a loop or a query brings."""
    first = call.items[1] if len(call.items) > 1 else call
    inside = first.items if isinstance(first, nodes.Call) else (first,)
    match part:
        case tree.Count(counter=tree.Var() as var) | tree.Foreach(field=var) if var.name:
            yield inside[0], var
        case tree.Query():
            for written, member in zip(inside, part.members, strict=False):
                if isinstance(written, nodes.Call):
                    yield written.items[0], member.var


def add_variables(
    mentions: Mentions, noted: Resolutions, definitions: Iterable[Definition]
) -> None:
    scoped: dict[Start, list[Hashable]] = defaultdict(list)
    for rule in definitions:
        for branch in rule.branches if isinstance(rule, RuleDefinition) else ():
            for span, meaning in _scoped(branch, {}, None):
                scoped[start_of(span)].append(meaning)
    parts = (part for _, part, _ in noted.expressions)
    fields = {part.index: part.field for part in parts if isinstance(part, tree.Foreach)}

    def add(word: Span, var: tree.Var | Named, defines: bool = False) -> None:
        if isinstance(var, tree.Var) and var in fields:  # `?x-index` is named after `?x`
            var = fields[var]
        start = word.start + word.text.find("?") + 1
        span = Span(word.source, start, start + len(var.name))
        for meaning in scoped.get(start_of(word), [var]):
            mentions.add(span, word, VARIABLE, meaning, defines)

    for written, var in noted.declarations:
        add(written.span, var, True)
    for node, part, _ in noted.expressions:
        for declaration, var in _declared_in(node, part) if isinstance(node, nodes.Call) else ():
            add(declaration.span, var, True)
        target = getattr(part, "target", part)
        match target:
            case tree.Local(var=var) | tree.MemberSlot(var=var) | SelfSlot(receiver=var):
                add(target.span, var)
            case tree.TopLevelVariable():
                add(target.span, Named(VARIABLE, "", target.name))
