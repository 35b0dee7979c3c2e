"""Patterns and tests that just miss the facts which the program makes."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from functools import cached_property
from typing import Final, NamedTuple

from clipsc_runtime.language.values import (
    FLOAT,
    INTEGER,
    LEXEME,
    NUMBER,
    STRING,
    SYMBOL,
    Value,
    show,
    text_of,
    type_of,
)

from ..semantics import tree
from ..semantics.patterns import Pattern, PatternField
from ..syntax.pretty import one_line
from ..syntax.source import Diagnostic, Edit, Span, warning
from .notation import is_operator, only_term
from .slips import SlipIndex, is_slip, one_slip_from
from .supply import PRESENT, Contents, Place, Supply, placed_fields
from .survey import (
    GLUED_VARIABLE,
    calls,
    condition_parts,
    fields_of,
    fits,
    rewritten,
    shown_part,
)

_FEW: Final = 3  # missing fields, beyond which one `$?` reads better than a `?` for each
_KINDS: Final = {SYMBOL: "symbol", STRING: "string", INTEGER: "integer", FLOAT: "float"}


class _Wanted(NamedTuple):
    """A constant that a field or a variable is compared with, in the code `around`."""

    constant: tree.Constant
    subject: Place | tree.Var
    around: Span
    choice: object  # the same for the constants that are offered as alternatives


class _Known:
    """The constants that something may be, filed by their text."""

    def __init__(self, contents: Contents) -> None:
        self.contents = contents

    @cached_property
    def by_text(self) -> dict[str, list[Value]]:
        found: dict[str, list[Value]] = {}
        for one in self.contents.constants:
            if type_of(one) in _KINDS:
                found.setdefault(_plain(one), []).append(one)
        return found

    @cached_property
    def _index(self) -> SlipIndex:
        return SlipIndex(self.by_text)

    def words_near(self, text: str) -> list[Value]:
        near = (one for found in self._index.near(text) for one in self.by_text[found])
        return [one for one in near if type_of(one) & LEXEME]


def _compared(part: tree.Node) -> Iterator[_Wanted]:
    pairs: Sequence[tuple[tree.Node, tree.Node, Span]] = ()
    if isinstance(part, tree.BuiltinCall) and calls(part, "eq", "neq") and part.arguments:
        first, *rest = part.arguments
        pairs = [(*two, part.span) for one in rest for two in ((first, one), (one, first))]
    elif isinstance(part, tree.Switch):
        pairs = [(part.subject, case.value, case.value.span) for case in part.cases]
    for variable, constant, around in pairs:
        if isinstance(variable, tree.Local) and isinstance(constant, tree.Constant):
            yield _Wanted(constant, variable.var, around, variable.var)


def _spaced(fields: Sequence[PatternField]) -> Edit | None:
    """The first field that is a word and a variable in one, and its text with a space."""
    for field in fields:
        term = only_term(field)
        is_symbol = isinstance(term, tree.Constant) and type_of(term.value) == SYMBOL
        if is_symbol and (glued := GLUED_VARIABLE.fullmatch(field.span.text)):
            return Edit(field.span, " ".join(glued.groups()))
    return None


def _lacks_space(supply: Supply, pattern: Pattern) -> bool:
    """Whether it is one field short, as `(sky blue?)` is, which LINT14 explains."""
    if not pattern.template.implied or not _spaced(fields := fields_of(pattern)):
        return False
    lengths = supply.lengths(Place(pattern.template, None))
    return len(fields) + 1 in lengths and not any(fits(fields, one) for one in lengths)


def _wanted(supply: Supply) -> Iterator[_Wanted]:
    for rule, found in supply.rules:
        for pattern, slot in ((one, slot) for one in found for slot in one.slots):
            if _lacks_space(supply, pattern):
                continue
            for field, place in placed_fields(pattern, slot):
                for term in (term for terms in field.alternatives for term in terms):
                    if isinstance(term.value, tree.Constant):
                        yield _Wanted(term.value, place, shown_part(pattern, slot), field.span)
        for branch in rule.branches:
            for part in condition_parts(branch):
                yield from _compared(part)
    for part in supply.parts:
        yield from _compared(part)


def _plain(value: Value) -> str:
    """The same for `red` and `"red"`, and for `1`, `1.0` and `"1"`."""
    return text_of(value).removesuffix(".0") if type_of(value) == FLOAT else text_of(value)


def _named(value: Value) -> str:
    return f"the {_KINDS[type_of(value)]} `{show(value)}`"


def _missed(
    known: _Known, wanted: _Wanted, offered: Container[Value], matched: Container[Value]
) -> Diagnostic | None:
    """`offered` has the alternatives beside the constant, and `matched` all that any rule wants."""
    value, span = wanted.constant.value, wanted.constant.span
    kind, (constants, others) = type_of(value), known.contents
    subject = wanted.subject
    is_declared = isinstance(subject, Place) and value in subject.constraint.allowed
    if kind not in _KINDS or value in constants or is_declared:
        return None
    holder = "the facts have" if isinstance(subject, Place) else f"`?{subject.name}` can have"
    there = " there" * isinstance(subject, Place)

    def found(code: str, message: str, meant: Value) -> Diagnostic:
        notes = [f"write `{rewritten(wanted.around, span, show(meant))}`"]
        if meant in constants and constants[meant].text:
            notes.append(f"`{show(meant)}` comes from {constants[meant].place}")
        return warning(code, message, span, *notes, edit=Edit(span, show(meant)))

    for twin in known.by_text.get(_plain(value), ()):
        if twin in offered or others & kind and constants[twin] is not PRESENT:
            return None
        message = f"{holder} {_named(twin)}{there}, which never equals {_named(value)}"
        return found("LINT12", message, twin)
    if others & kind or kind & NUMBER:
        return None
    text = text_of(value)
    other: Value = text.encode() if kind == SYMBOL else text
    is_word = re.fullmatch(r"[^\W\d][\w-]*", text) and value != "EOF"  # `readline` may give that
    if others == type_of(other) and is_word and not known.by_text and other not in offered:
        message = f"{holder} only {_KINDS[others]}s{there}, and none equals {_named(value)}"
        return found("LINT12", message, other)
    for meant in (one for one in known.words_near(text) if one not in offered):
        # A value that no rule asks for is a second sign, so a vaguer likeness will do.
        if is_slip(text, text_of(meant)) or (
            meant not in matched and one_slip_from(text, [text_of(meant)])
        ):
            never = f"nothing gives `{show(value)}` to " + (
                "this field" if isinstance(subject, Place) else f"`?{subject.name}`"
            )
            return found("LINT13", f"{never}; did you mean `{show(meant)}`?", meant)
    return None


def missed_values(supply: Supply) -> Iterator[Diagnostic]:
    every = list(_wanted(supply))
    offered: dict[object, set[Value]] = defaultdict(set)
    for wanted in every:
        offered[wanted.choice].add(wanted.constant.value)
    matched = {wanted.constant.value for wanted in every}
    filed: dict[int, _Known] = {}
    for wanted in every:
        contents = supply.contents(wanted.subject)
        known = filed.setdefault(id(contents), _Known(contents))
        if found := _missed(known, wanted, offered[wanted.choice], matched):
            yield found


def _field_lists(supply: Supply) -> Iterator[tuple[Place, Sequence[PatternField], Span]]:
    """What the patterns say of ordered facts and of multislots."""
    for pattern in (pattern for _, found in supply.rules for pattern in found):
        if pattern.template.implied:
            yield Place(pattern.template, None), fields_of(pattern), pattern.span
        else:
            for slot in (slot for slot in pattern.slots if slot.multifield and slot.fields):
                yield Place(pattern.template, slot.position), slot.fields, slot.span


def _lengths(supply: Supply, place: Place) -> list[int]:
    """The numbers of fields that the facts have, if that is plain."""
    values = (one for row in supply.rows(place) for one in row)
    if not supply.knows_all(place) or any(
        supply.may_spread(one) or is_operator(one) for one in values
    ):
        return []
    return sorted(supply.lengths(place))


def _resized(fields: Sequence[PatternField], span: Span, length: int) -> str:
    """A pattern with wildcards added, or with its last fields left out."""
    singles = [field for field in fields if not field.multifield]
    if length > len(singles):
        missing = length - len(singles)
        return one_line(span)[:-1].rstrip() + (" ?" * missing if missing <= _FEW else " $?") + ")"
    return rewritten(span, singles[length].span.to(fields[-1].span), "")[:-1].rstrip() + ")"


def miscounted_fields(supply: Supply) -> Iterator[Diagnostic]:
    every = list(_field_lists(supply))
    lengths = {place: _lengths(supply, place) for place in {place for place, _, _ in every}}
    # Where a rule takes the fields as a list, another may well be for a list of some other length.
    lists = {place for place, fields, _ in every for one in fields if one.multifield and one.binds}
    for place, fields, span in every:
        known, has_run = lengths[place], any(field.multifield for field in fields)
        if not known or any(fits(fields, length) for length in known):
            continue
        if place in lists and not has_run or any(is_operator(only_term(one)) for one in fields):
            continue
        count, template = sum(not field.multifield for field in fields), place.template
        subject = f"every `{template.name}` fact"
        if isinstance(place.slot, int):
            if known == [0] or has_run:
                continue
            subject = f"slot `{template.slots[place.slot].name}` of {subject}"
        have = f"{' or '.join(map(str, known))} field{'s' * (known != [1])}"
        message = f"{subject} has {have}, but this pattern wants {'at least ' * has_run}{count}"
        nearest = min(known, key=lambda length: abs(length - count))
        advice = (
            "`$?` matches the rest" if nearest - count > _FEW else "a pattern needs one for each"
        )
        note = f"{advice}, as in `{_resized(fields, span, nearest)}`"
        if spaced := _spaced(fields) if count + 1 in known else None:
            note = f"a space is missing: write `{rewritten(span, *spaced)}`"
        yield warning("LINT14", message, span, note, edit=spaced)
