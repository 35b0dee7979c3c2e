"""What a program puts in its facts, as far as its text tells."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from typing import Final, NamedTuple

from clipsc_runtime.constructs.definitions import DERIVED, Function, Slot, Template
from clipsc_runtime.language.constraints import UNCONSTRAINED, Constraint
from clipsc_runtime.language.errors import UNSET
from clipsc_runtime.language.values import ANY, MULTIFIELD, SINGLE, STRING, Value, Values, text_of

from ..semantics import tree
from ..semantics.definitions import Definition, RuleDefinition
from ..semantics.facts import known_template
from ..semantics.patterns import Pattern, PatternField, SlotPattern
from ..semantics.types import declared_types
from ..syntax.source import Source, Span
from .survey import RUNS_TEXT, calls, patterns, quoted_words

READS_FILES: Final = ("load-facts", "bload-facts", "load", "load*", "bload", "batch", "batch*")
# The span of a value in a live environment's fact, and that of a slot's default.
PRESENT: Final = Span(Source("", ""), 0, 0)
DEFAULT: Final = Span(Source("", ""), 0, 0)
# What these give for any usual input is narrower than what they declare.
_GIVES: Final = {"readline": STRING, "read": SINGLE, "read-number": SINGLE}
_UNKNOWN: Final = tree.Node(DEFAULT)
# Following every value back to its sources would take quadratic time. So each search may take a
# few steps, and the longer ones share an allowance for each part of the program.
_FREE_STEPS: Final = 100
_STEPS_PER_PART: Final = 30


class Place(NamedTuple):
    """A field of a slot, or of an ordered fact if `slot` is None. Without `field`, any field."""

    template: Template
    slot: int | str | None
    field: int | None = None

    @property
    def constraint(self) -> Constraint:
        if isinstance(self.slot, int):
            return self.template.slots[self.slot].constraint
        return UNCONSTRAINED


class Contents(NamedTuple):
    """The constants that something may be, and the types of what else it may be."""

    constants: dict[Value, Span]
    others: int


def placed_fields(pattern: Pattern, slot: SlotPattern) -> Iterator[tuple[PatternField, Place]]:
    """The fields that match one value."""
    fixed = True
    for index, field in enumerate(slot.fields):
        fixed &= not field.multifield
        if not field.multifield:
            yield field, Place(pattern.template, slot.position, index if fixed else None)


def _row(value: Value | Values, span: Span) -> tree.Body:
    values = value if isinstance(value, tuple) else (value,)
    return tuple(tree.Constant(span, one) for one in values)


def _default(slot: Slot) -> tree.Body:
    if slot.default_kind == DERIVED:
        return _row(slot.default_value(), DEFAULT)
    return (_UNKNOWN,) if slot.default is UNSET else _row(slot.default, DEFAULT)


def _names_its_relation(call: tree.BuiltinCall) -> bool:
    """Whether the text that a call runs begins with a known word, as in `"(colour "`."""
    for part in tree.walk(*call.arguments):
        if isinstance(part, tree.Constant) and type(part.value) is bytes:
            return bool(re.match(r"\s*\((?!assert|def)[^\s()%]+[\s)]", text_of(part.value)))
    return False


class Supply:
    """The facts that some definitions make. `rules` are those to warn of.

    For a live environment the definitions are only those that make facts of the templates in
    `scope`, and the facts that those have now count too.
    """

    def __init__(
        self,
        rules: Sequence[RuleDefinition],
        definitions: Iterable[Definition],
        functions: Iterable[Function],
        scope: Iterable[Template] | None = None,
    ) -> None:
        self.rules = [(rule, patterns(rule)) for rule in rules]
        self.functions = {function.name for function in functions}
        self.parts = list(tree.walk(*(node for one in definitions for node in one.actions)))
        self.asserted: dict[str, Span] = {}  # each relation, with the first place that asserts it
        self.ordered: dict[str, Template] = {}  # those of them that have no slots
        self.quoted = quoted_words(self.parts)
        self._scope: Container[Template] | None = None if scope is None else set(scope)
        self._is_open = False  # whether the program takes in facts that may be anything
        self._rows: dict[tuple[Template, int | str | None], list[tree.Body]] = defaultdict(list)
        self._changes: dict[tuple[Template | None, str], list[tree.Body]] = defaultdict(list)
        self._bound: dict[tree.Var, list[tree.Node]] = defaultdict(list)
        self._matched: dict[tree.Var, list[Place]] = defaultdict(list)
        self._contents: dict[Hashable, Contents] = {}
        self._lengths: dict[Place, set[int]] = {}
        self._given: dict[Place, list[tree.Node]] = {}
        for part in self.parts:
            self._note(part)
        for pattern in (pattern for _, found in self.rules for pattern in found):
            for slot in pattern.slots:
                for field, place in placed_fields(pattern, slot):
                    if field.binds:
                        self._matched[field.binds.var].append(place)
        for template in scope or ():
            self._note_present(template)
        present = sum(len(row) for rows in self._rows.values() for row in rows)
        self._allowance = _STEPS_PER_PART * (len(self.parts) + present + _FREE_STEPS)

    def _note(self, part: tree.Node) -> None:
        if isinstance(part, tree.NewFact):
            template, given = part.template, {slot.name: slot.values for slot in part.slots}
            self.asserted.setdefault(template.name, part.span)
            if template.implied:
                self.ordered[template.name] = template
                self._rows[template, None].append(given[""])
            for position, slot in enumerate(template.slots):
                row = given[slot.name] if slot.name in given else _default(slot)
                self._rows[template, position].append(row)
        elif isinstance(part, tree.Change):
            for change in part.slots:
                self._changes[known_template(part.fact), change.name].append(change.values)
        elif isinstance(part, tree.Bind) and isinstance(part.target, tree.Local):
            self._bound[part.target.var] += part.values if len(part.values) < 2 else [_UNKNOWN]
        elif isinstance(part, tree.BuiltinCall):
            name = part.builtin.name
            if name in READS_FILES or name in RUNS_TEXT and not _names_its_relation(part):
                self._is_open = True

    def _note_present(self, template: Template) -> None:
        for fact in template.facts:
            self.asserted.setdefault(template.name, PRESENT)
            if template.implied:
                self.ordered[template.name] = template
                self._rows[template, None].append(_row(fact.values, PRESENT))
            for index in range(len(template.slots)):
                self._rows[template, index].append(_row(fact.values[index], PRESENT))

    def may_assert(self, template: Template) -> bool:
        """Whether the program's text names the relation as one that it asserts."""
        return template.name in self.asserted or template.name in self.quoted

    def knows_all(self, place: Place) -> bool:
        """Whether the rows are all that there is. Facts that nothing asserts come from outside."""
        template = place.template
        return (
            (template, place.slot) in self._rows
            and not self._is_open
            and template.name not in self.quoted
            and (self._scope is None or template in self._scope)
        )

    def rows(self, place: Place) -> list[tree.Body]:
        """Each list of expressions that the program gives to the place's slot."""
        rows = self._rows.get((place.template, place.slot), [])
        if not isinstance(place.slot, int):
            return rows
        name = place.template.slots[place.slot].name
        return rows + self._changes[place.template, name] + self._changes[None, name]

    def lengths(self, place: Place) -> set[int]:
        """How many expressions the rows have."""
        slot = place._replace(field=None)
        if slot not in self._lengths:
            self._lengths[slot] = set(map(len, self.rows(slot)))
        return self._lengths[slot]

    def may_spread(self, node: tree.Node) -> bool:
        """Whether an expression may give more or fewer fields than one."""
        if isinstance(node, tree.Constant):
            return False
        return bool(self._gather(node, through_facts=False).others & MULTIFIELD)

    def contents(self, start: Place | tree.Var) -> Contents:
        """Variables that only match the same places get the same object."""
        key: Hashable = start
        if isinstance(start, tree.Var) and start in self._matched and not self._bound.get(start):
            key = tuple(self._matched[start])
        if key not in self._contents:
            self._contents[key] = self._gather(start, through_facts=True)
        return self._contents[key]

    def _expressions(self, place: Place) -> list[tree.Node]:
        if place not in self._given:
            found = self._given[place] = []
            for row in self.rows(place):
                at = place.field
                if at is None or any(map(self.may_spread, row[:at])):
                    found += row
                elif at < len(row):
                    found += row[at:] if self.may_spread(row[at]) else [row[at]]
        return self._given[place]

    def _gather(self, start: Place | tree.Var | tree.Node, through_facts: bool) -> Contents:
        """Follow a value back through variables, and through the facts that those matched."""
        constants: dict[Value, Span] = {}
        others, waiting = 0, [start]
        seen: set[Place | tree.Var] = set()
        for one in waiting:
            sources: Sequence[Place | tree.Node] = ()
            if isinstance(one, Place | tree.Var):
                if one in seen:
                    continue
                seen.add(one)
            match one:
                case tree.Constant():
                    if one.value not in constants or one.span is PRESENT:
                        constants[one.value] = one.span
                case Place():
                    others |= 0 if self.knows_all(one) else one.constraint.types
                    sources = self._expressions(one)
                case tree.Local():
                    waiting.append(one.var)
                case tree.Var():
                    sources = self._bound.get(one, ())
                    if one not in self._matched:
                        others |= one.given or (0 if self._bound.get(one) else ANY)
                    elif through_facts:
                        sources = [*sources, *self._matched[one]]
                case tree.BuiltinCall() if calls(one, "lowcase", "upcase") and all(
                    calls(argument, "readline") for argument in one.arguments
                ):
                    others |= STRING
                case tree.BuiltinCall():
                    others |= _GIVES.get(one.builtin.name, one.builtin.result_types)
                case _:
                    others |= declared_types(one)
            if len(waiting) + len(sources) > _FREE_STEPS:
                if len(sources) > self._allowance:
                    return Contents({}, ANY)
                self._allowance -= len(sources)
            waiting += sources
        return Contents(constants, ANY if through_facts and others & MULTIFIELD else others)
