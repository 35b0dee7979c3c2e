"""Patterns and their fields, with their names resolved."""

from __future__ import annotations

from typing import Final

from clipsc_runtime.constructs.definitions import Template
from clipsc_runtime.language.constraints import Constraint
from clipsc_runtime.language.values import MULTIFIELD, SINGLE
from clipsc_runtime.objects.classes import Class

from ..syntax import nodes
from ..syntax.records import record
from ..syntax.source import Span, error
from . import tree
from .expressions import Resolver, spliced
from .slots import SlotRules
from .types import declared_types

# What an object pattern can ask of an instance beside its slots.
CLASS: Final = "is-a"
NAME: Final = "name"


@record
class CheckedTerm:
    """One checked constraint on a field.

    `operator` is `:` for a predicate, `=` for a value to compute, and otherwise empty.
    """

    span: Span
    negated: bool
    operator: str
    value: tree.Node


@record
class PatternField:
    """One field of a pattern: the variable that it binds, and an `|` of `&`s of terms."""

    span: Span
    multifield: bool
    binds: tree.Local | None = None
    alternatives: tuple[tuple[CheckedTerm, ...], ...] = ()


@record
class SlotPattern:
    """`position` is None for the fields of an ordered fact, and a name in an object pattern.

    There, `variants` has the slot's constraints in each class, and `maybe_single` says that it
    holds one value in some class, which even a `$?` variable then stands for.
    """

    span: Span
    position: int | str | None
    multifield: bool
    fields: tuple[PatternField, ...]
    rules: SlotRules
    variants: tuple[Constraint, ...] = ()
    maybe_single: bool = False

    @property
    def run_count(self) -> int:
        """How many of its fields match a run of values, as `$?` does."""
        return [field.multifield for field in self.fields].count(True)


@record
class Pattern:
    span: Span
    template: Template
    slots: tuple[SlotPattern, ...]
    address: tree.Local | None
    logical: bool


@record
class ObjectPattern:
    span: Span
    classes: tuple[Class, ...]
    slots: tuple[SlotPattern, ...]
    address: tree.Local | None
    logical: bool


def resolve_field(resolver: Resolver, node: nodes.Constraint) -> PatternField:
    if isinstance(node, nodes.Mark):
        return PatternField(node.span, node.text == "$?")
    terms = [
        CheckedTerm(term.span, term.negated, term.operator, spliced(resolver.argument(term.value)))
        for term in node.terms
    ]
    if len(terms) == 1:
        multifield = _size(node.terms[0], terms[0]) == MULTIFIELD
        if isinstance(terms[0].value, tree.Local) and not terms[0].negated:
            return PatternField(node.span, multifield, terms[0].value)
        return PatternField(node.span, multifield, None, (tuple(terms),))
    sizes = set(map(_size, node.terms, terms)) - {None}
    if len(sizes) > 1:
        raise error("PATTERN2", "a field cannot be both one value and a multifield", node.span)
    binds, connectives = None, ["|", *node.connectives]
    # A leading `?x&` binds the field, and stands outside the precedence of the rest.
    if (
        isinstance(terms[0].value, tree.Local)
        and not terms[0].negated
        and connectives[1:2] != ["|"]
    ):
        binds, terms, connectives = terms[0].value, terms[1:], ["|", *connectives[2:]]
    alternatives: list[tuple[CheckedTerm, ...]] = []
    for connective, term in zip(connectives, terms, strict=False):
        alternatives.append((*(alternatives.pop() if connective == "&" else ()), term))
    return PatternField(node.span, sizes == {MULTIFIELD}, binds, tuple(alternatives))


def _size(written: nodes.Term, term: CheckedTerm) -> int | None:
    """Whether a term makes its field SINGLE or MULTIFIELD, if it decides that."""
    if isinstance(written.value, nodes.Variable):
        return MULTIFIELD if written.value.multifield else SINGLE
    types = declared_types(term.value)
    if term.operator == ":" or bool(types & MULTIFIELD) == bool(types & SINGLE):
        return None
    return MULTIFIELD if types & MULTIFIELD else SINGLE
