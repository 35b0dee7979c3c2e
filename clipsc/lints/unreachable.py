"""Rules and tests that will never run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from clipsc_runtime.language.dialects import MODERN

from ..building.compilation import Compilation
from ..building.dialect_detection import waits_for_initial_fact
from ..network.plan import AlphaStep, Join, Same
from ..network.planner import plan_rule
from ..semantics import tree
from ..semantics.branches import conditions_of
from ..semantics.definitions import RuleDefinition
from ..syntax.forms import split
from ..syntax.source import Diagnostic, Source, Span, warning
from .survey import actions, calls, fields_of, quoted_words, rules


def _name_span(rule: RuleDefinition) -> Span:
    whole = rule.header.span
    name = next(split(Source("", whole.text))).tokens[2]
    return Span(whole.source, whole.start + name.start, whole.start + name.end)


def replaced_rules(program: Compilation) -> Iterator[Diagnostic]:
    seen: dict[tuple[str, str], RuleDefinition] = {}
    for rule in program.definitions:
        if isinstance(rule, RuleDefinition):
            key = rule.header.module, rule.header.name
            if (earlier := seen.get(key)) and earlier.header.text != rule.header.text:
                message = f"rule `{rule.header.name}` replaces an earlier rule of that name"
                note = f"the one at {_name_span(earlier).place} will never fire"
                yield warning("LINT1", message, _name_span(rule), note)
            seen[key] = rule


def unfocused_modules(program: Compilation) -> Iterator[Diagnostic]:
    reached = {"MAIN"} | {rule.header.module for rule in rules(program) if rule.auto_focus}
    parts = list(actions(program))
    reached |= quoted_words(parts)
    for call in parts:
        if isinstance(call, tree.BuiltinCall) and calls(call, "focus"):
            for argument in call.arguments:
                if not isinstance(argument, tree.Constant):
                    return  # it may be any module
                reached.add(str(argument.value))
    for rule in rules(program):
        if (module := rule.header.module) not in reached:
            reached.add(module)
            message = f"nothing focuses module `{module}`, so its rules will never fire"
            note = f"call (focus {module}), or give a rule (declare (auto-focus TRUE))"
            yield warning("LINT5", message, _name_span(rule), note)


def missing_initial_fact(program: Compilation) -> Iterator[Diagnostic]:
    if program.dialect is MODERN:
        for span in waits_for_initial_fact(program):
            message = "CLIPS 6.4 does not assert `(initial-fact)`, so no fact will match this"
            yield warning("LINT6", message, span, "remove the pattern, or use --dialect 6.3")


def _steps(joins: Iterable[Join]) -> Iterator[AlphaStep]:
    for join in joins:
        yield from join.steps
        yield from _steps(join.group)


def _is_settled(test: tree.Node, step: AlphaStep) -> bool:
    """Whether a test holds for the field's constant in any case, as in `red&~green`."""
    match test:
        case Same(right=tree.Constant(value=value)) if step.constant is not None:
            return bool(value == step.constant.value) != test.negated
    return False


def _has_busy_constant(rule: RuleDefinition) -> bool:
    """Whether some field has a constant and more. Only such a rule is worth planning."""
    conditions = (one for branch in rule.branches for one in conditions_of(branch))
    return any(
        isinstance(term.value, tree.Constant) and (field.binds or len(terms) > 1)
        for condition in conditions
        for field in (fields_of(condition.pattern) if condition.pattern else ())
        for terms in field.alternatives
        for term in terms
        if not term.negated
    )


def ignored_tests(program: Compilation) -> Iterator[Diagnostic]:
    suspects = filter(_has_busy_constant, rules(program))
    for branch in (branch for rule in suspects for branch in plan_rule(rule)):
        for step in _steps(branch.joins):
            if step.selector is None or all(_is_settled(one, step) for one in step.written):
                continue
            if step.constant is None:
                message = "this field has two constants, so CLIPS never matches it"
                note = "`|` gives a choice of values"
            else:
                message = "CLIPS matches this field by its constant, and ignores its other tests"
                note = "move them to a (test ...) after the pattern"
            yield warning("LINT7", message, step.span, note)
