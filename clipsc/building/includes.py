"""The files that a program loads: which a build follows, and what it says of those it cannot."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from typing import Final

from clipsc_runtime.language.values import text_of

from ..semantics import tree
from ..syntax import nodes
from ..syntax.source import CompileError, Diagnostic, Span
from .footprints import INCLUDING, Functions, calls_in
from .known_values import Include
from .written import Written


class IncludeDepth(IntEnum):
    """Which loaded files the compiler reads. Each level includes those before it."""

    LITERAL = 0  # a top-level `load` or `load*` of a literal name
    KNOWN = 1  # a top-level command that only loads files whose names can be worked out
    ALL = 2  # a literal name in any action too: this is for looking, and never for building


# The errors that a construct from another file could mend.
_UNDEFINED: Final = frozenset({
    "EXPRNPSR3", "PRNTUTIL1", "GLOBLPSR1", "GLOBLDEF1", "INHERPSR3", "OBJRTBLD1", "OBJRTBLD2",
    "OBJRTBLD5", "MSGPSR1", "GENRCPSR14", "MODULPSR1",
})  # fmt: skip


def literal_load(form: nodes.Form) -> Include | None:
    match form:
        case nodes.Call(
            head="load" | "load*", arguments=[nodes.Constant(value=bytes() | str() as name) as file]
        ):
            return Include(text_of(name), file.span)
    return None


def literal_includes(body: tree.Body) -> Iterator[Include]:
    for part in tree.walk(*body):
        match part:
            case tree.BuiltinCall(
                arguments=[tree.Constant(value=bytes() | str() as name) as file]
            ) if part.builtin.name in INCLUDING:
                yield Include(text_of(name), file.span)


def unread(include: Include, problem: CompileError) -> Diagnostic:
    """Why a file cannot be read, at the place that names it."""
    reason = replace(problem.diagnostics[0], span=include.span)
    written = include.span.text
    if written.startswith('"') and "\\" in written.replace("\\\\", "").replace('\\"', ""):
        note = "in a string a single backslash is dropped: write `/` between folders"
        return replace(reason, notes=(*reason.notes, note))
    return reason


def _unknowable(command: Written) -> Diagnostic:
    message = "which file this loads, if any, cannot be known at build time"
    advice = (
        "load it by a command of its own, with a name that is built from constants and globals",
        f"or run the program form by form, with `clipsc shell -f2 {command.root}`",
    )
    return Diagnostic("error", "LOAD2", message, command.form.span, advice)


def _relations(conditions: Iterable[nodes.Condition]) -> Iterator[Span]:
    for condition in conditions:
        if isinstance(condition, nodes.Pattern):
            yield condition.relation.span
        elif isinstance(condition, nodes.Group):
            yield from _relations(condition.members)


def undefined_names(form: nodes.Form, problem: CompileError) -> list[Diagnostic]:
    """The errors of a form that are about something that nothing has defined."""
    templates = set(_relations(form.conditions)) if isinstance(form, nodes.Defrule) else set()
    return [one for one in problem.diagnostics if one.code in _UNDEFINED or one.span in templates]


def _first_gap(
    written: Sequence[Written], functions: Functions
) -> tuple[Diagnostic, Sequence[Written]] | None:
    """Why the first command that loads a file was not followed, and the forms after it."""
    rules_load = False
    for position, one in enumerate(written):
        actions = (node for definition in one.definitions for node in definition.actions)
        called = functions.footprint(*actions).builtins
        called.update(call.head or "" for call in calls_in(one.form))
        loads = not (one.is_idle or called.isdisjoint(INCLUDING))
        if one.is_command and (loads or (rules_load and "run" in called)):
            return one.unread or _unknowable(one), written[position + 1 :]
        rules_load |= loads and isinstance(one.form, nodes.Defrule)
    return None


def with_one_cause(
    diagnostics: list[Diagnostic], written: Sequence[Written], functions: Functions
) -> list[Diagnostic]:
    """One error about a file that was not followed, in place of all that it might have mended."""
    cause, later = _first_gap(written, functions) or (None, ())
    reported = set(diagnostics)
    effects = [found for one in later for found in one.undefined if found in reported]
    if cause is None or not effects:
        return diagnostics
    dropped, span = {cause, *effects}, effects[0].span
    notes = [f"without the file, the name at {span.place} is not defined"] if span else []
    kept = [one for one in diagnostics if one not in dropped]
    return [*kept, replace(cause, notes=(*notes, *cause.notes))]
