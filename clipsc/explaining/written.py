"""A linked rule as it was written: its place in its file, and the text of each condition."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

from clipsc_runtime.constructs.definitions import Rule
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.errors import ClipsError
from clipsc_runtime.network.declarations import POSITIVE
from clipsc_runtime.stack.code_maps import MODULE_MAPS

from ..semantics import tree
from ..semantics.branches import Condition
from ..semantics.constructs import check
from ..semantics.definitions import RuleDefinition
from ..syntax import nodes
from ..syntax.forms import RawForm, split
from ..syntax.parser import parse
from ..syntax.source import CompileError, Source, Span


@lru_cache(maxsize=8)
def _rules_in(name: str, text: str) -> list[tuple[str | None, RawForm]]:
    """The rules of a file, each with the module that the file has named last."""
    found, module = [], None
    for raw in split(Source(name, text)):
        if raw.word(1) == "defmodule":
            module = raw.word(2)
        elif raw.is_construct:
            module = (raw.word(2) or "").rpartition("::")[0] or module
            if raw.word(1) == Rule.kind:
                found.append((module, raw))
    return found


def _form(rule: Rule) -> RawForm:
    """The rule in its file, or on its own where that file is no longer known."""
    assert rule.origin is not None
    alone = next(split(Source(f"<{rule.name}>", rule.origin.source())))
    rest = alone.source.text[alone.tokens[2].end : alone.span.end]
    if rule.compile_now is not None:
        rule.compile_now()
    module_maps = getattr(rule.branches[0].actions, "__globals__", {}).get(MODULE_MAPS)
    places = [
        (module, raw)
        for name, text in (module_maps.sources.items() if module_maps else ())
        for module, raw in _rules_in(name, text)
        if raw.word(2) in (rule.name, rule.full_name) and raw.span.text.endswith(rest)
    ]
    own = [place for place in places if (place[0] or "MAIN") == rule.module.name] or places
    return own[-1][1] if own else alone


def _elements(conditions: Iterable[nodes.Condition]) -> Iterator[nodes.Condition]:
    """The conditions and all their members, each group before its own."""
    waiting = list(conditions)[::-1]
    while waiting:
        yield (condition := waiting.pop())
        if isinstance(condition, nodes.Group):
            waiting += reversed(condition.members)


def _first_span(condition: Condition) -> Span | None:
    while condition.group:
        condition = condition.group[0]
    if condition.pattern:
        return condition.pattern.span
    return condition.tests[0].span if condition.tests else None


class WrittenRule:
    """The rule's conditions checked again, in a draft of the catalog."""

    def __init__(self, env: Engine, rule: Rule) -> None:
        assert rule.origin is not None
        draft = env.catalog.draft()
        draft.current = draft.modules[rule.module.name]
        draft.sequence_operator, draft.checks_statically = rule.origin.sequence_operator, False
        try:
            form = parse(_form(rule), draft.dialect)
            assert isinstance(form, nodes.Defrule)
            definition = next(check(draft, replace(form, properties=(), actions=())))
        except CompileError as problem:
            reason = problem.diagnostics[0]
            message = f"rule `{rule.name}` no longer compiles as it is written: {reason.message}"
            raise ClipsError(reason.code, message) from None
        assert isinstance(definition, RuleDefinition)
        self.definition = definition
        self._name = form.name.span
        self._elements = list(_elements(form.conditions))

    def _around(self, span: Span) -> list[nodes.Condition]:
        return [one for one in self._elements if one.span.start <= span.start < one.span.end]

    def test_span(self, test: tree.Node) -> Span:
        """The whole `test` of an expression, with any `not` that is folded into it."""
        return self._outermost(test.span)

    def _outermost(self, span: Span) -> Span:
        around = self._around(span)
        negating = (
            one for one in around if getattr(one, "keyword", "") in ("not", "exists", "forall")
        )
        return next(negating, around[-1]).span

    def spans(self, condition: Condition) -> list[Span]:
        """What makes up one of the rule's own joins: a pattern or a group, and its tests."""
        first = _first_span(condition)
        if first is None:
            return [self._name]
        tests = condition.after
        if condition.kind == POSITIVE or not condition.pattern:
            tests = condition.tests + tests
        return list(dict.fromkeys([self._outermost(first), *map(self.test_span, tests)]))
