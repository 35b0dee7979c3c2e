"""Picks the dialect for `--dialect auto`: 6.3 if the program uses something that only 6.3 has."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Final

from clipsc_runtime.constructs.definitions import Function, Template
from clipsc_runtime.language.declarations import BUILTINS
from clipsc_runtime.language.dialects import CLASSIC
from clipsc_runtime.language.values import text_of

from ..semantics import definitions, tree
from ..semantics.branches import patterns_of
from ..syntax.source import Diagnostic, Span
from .compilation import Compilation

Places = frozenset[tuple[str, int]]
DIALECT_NOTE: Final = "DIALECT1"
_CLASSIC_WORDS: Final = ("single-slot", "INITIAL-OBJECT")


def classic_note(modern: Compilation, classic: Callable[..., Compilation]) -> Diagnostic | None:
    """The note that says why a program is for 6.3, if it is.

    `classic` checks it as such, without the constructs at some `Places` if it is given any.
    """
    for what, span in chain(_evidence(modern), _accepted_by_classic(modern, classic)):
        return Diagnostic("note", DIALECT_NOTE, f"compiling as CLIPS 6.3, because of {what}", span)
    return None


def _accepted_by_classic(
    modern: Compilation, classic: Callable[..., Compilation]
) -> Iterator[tuple[str, Span]]:
    """The errors of the forms that only 6.4 refuses, provided that 6.3 refuses no others."""
    if not modern.refused:
        return
    # Most errors are the same in both, which shows without a second look at all the sound rules.
    rules = (one for one in modern.definitions if isinstance(one, definitions.RuleDefinition))
    if _errors(modern) <= _errors(classic(frozenset(_place(one.header.span) for one in rules))):
        return
    theirs = {_place(form) for form, _, _ in classic().refused}
    if theirs <= {_place(form) for form, _, _ in modern.refused}:
        for form, _, errors in modern.refused:
            if _place(form) not in theirs and not any(_is_mistake(one, form) for one in errors):
                yield from ((_described(one, one.span), one.span) for one in errors if one.span)


def _errors(program: Compilation) -> set[tuple[object, ...]]:
    found = ((form, one) for form, _, errors in program.refused for one in errors)
    return {(_place(form), one.code, one.span and one.span.start) for form, one in found}


def _described(error: Diagnostic, span: Span) -> str:
    if error.code == "SCANNER2":
        return f"`{span.text}`, which is no variable: 6.3 reads a wildcard, and then another field"
    return f"this, which 6.4 refuses: {error.message}"


def _place(form: Span) -> tuple[str, int]:
    return form.source.name, form.start


def _is_mistake(error: Diagnostic, form: Span) -> bool:
    """Whether 6.3 only lets it pass, and the program would not work there either."""
    if error.code == "OBJRTBLD1":  # a class is missing, unless 6.3's own instance is meant
        return "[initial-object]" not in form.text
    if error.code == "SCANNER2" and error.span:  # twice in a rule, `?1` is meant as a variable
        return error.span.text[-1].isalnum() and form.text.count(error.span.text) > 1
    return error.fails_in_classic


def _evidence(modern: Compilation) -> Iterator[tuple[str, Span]]:
    """What went wrong under 6.4 that would not under 6.3."""
    for diagnostic in modern.diagnostics:
        span = diagnostic.span
        if span is None or diagnostic.severity != "error":
            continue
        if diagnostic.lacks == (Function.kind, span.text) and span.text in BUILTINS[CLASSIC.name]:
            # With a template of that name, it may be a fact that lacks its `assert`.
            if not modern.catalog.visible(Template.kind, span.text):
                yield f"the function `{span.text}`", span
        elif diagnostic.code == "DFFNXPSR2" and span.text in CLASSIC.later_functions:
            yield f"this definition of `{span.text}`, which 6.4 has built in", span
        elif diagnostic.code == "MSGPSR3" and span.text.startswith(("get-", "put-")):
            yield f"this handler, which replaces the accessor `{span.text}`", span
        elif span.text in _CLASSIC_WORDS:
            yield f"`{span.text}`", span
    for name, span in _old_routers(modern):
        yield f"the logical name `{name}`", span
    for span in waits_for_initial_fact(modern):
        yield "`(initial-fact)`, which 6.4 does not assert", span


def _old_routers(compilation: Compilation) -> Iterator[tuple[str, Span]]:
    """Output to a logical name that only 6.3 predefines, and that the program opens no file for."""
    actions = (node for one in compilation.definitions for node in one.actions)
    calls = [part for part in tree.walk(*actions) if isinstance(part, tree.BuiltinCall)]
    written = _constants(calls, ("printout", "format"), 0)
    opened = _constants(calls, ("open", "with-open-file"), 1)
    for name, span in written.items():
        if name in CLASSIC.old_routers and name not in opened:
            yield name, span


def _constants(
    calls: Sequence[tree.BuiltinCall], functions: Sequence[str], position: int
) -> dict[str, Span]:
    """The constants that the functions are given at a position, each with its first place."""
    found: dict[str, Span] = {}
    for call in calls:
        for argument in call.arguments[position : position + 1] * (call.builtin.name in functions):
            if isinstance(argument, tree.Constant):
                found.setdefault(text_of(argument.value), argument.span)
    return found


def waits_for_initial_fact(compilation: Compilation) -> Iterator[Span]:
    """The patterns for `(initial-fact)`, unless the program asserts that itself."""
    for part in tree.walk(*(node for one in compilation.definitions for node in one.actions)):
        if isinstance(part, tree.NewFact) and part.template.name == "initial-fact":
            return
    for definition in compilation.definitions:
        if isinstance(definition, definitions.RuleDefinition):
            found = (pattern for branch in definition.branches for pattern in patterns_of(branch))
            yield from dict.fromkeys(
                one.span for one in found if one.template.name == "initial-fact"
            )
