"""Finds a slot, checks values against its constraints, and words what is wrong."""

from __future__ import annotations

from collections.abc import Iterator

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import Slot, Template
from clipsc_runtime.language.constraints import Constraint, instance_of
from clipsc_runtime.language.suggestions import did_you_mean, near_misses, suggestion
from clipsc_runtime.language.values import (
    INSTANCE_NAME,
    LEXEME,
    MULTIFIELD,
    SINGLE,
    Value,
    describe_types,
    quote,
    show,
    text_of,
    type_of,
)
from clipsc_runtime.objects.classes import find_class

from ..syntax.records import record
from ..syntax.source import CompileError, Span, error
from . import tree
from .domains import Domain
from .stand_ins import FaultyTemplate
from .types import declared_types


def find_slot(template: Template, name: str, span: Span) -> Slot:
    if isinstance(template, FaultyTemplate):
        template.admit(name)
    if name not in template.positions:
        listed = ", ".join(f"`{slot}`" for slot in template.positions)
        notes = did_you_mean(name, template.positions) or [f"it has {listed or 'no slots'}"]
        raise error("TMPLTDEF1", f"template `{template.name}` has no slot `{name}`", span, *notes)
    return template.slots[template.positions[name]]


@record
class SlotRules:
    """A slot as messages speak of it. `places` has where each of its attributes is written.

    `allowed-classes` is checked against the instances that the classes of `catalog` have now.
    """

    subject: str
    constraint: Constraint
    places: dict[str, str]
    catalog: Catalog | None = None

    @staticmethod
    def of(slot: Slot, owner: str, catalog: Catalog | None = None) -> SlotRules:
        subject = f"slot `{slot.name}` of `{owner}`"
        return SlotRules(subject, slot.constraint, dict(slot.places), catalog)

    def objection(self, value: Value) -> str | None:
        """What the slot takes, in words, if it does not take this constant."""
        wanted, names = self.constraint.objection(value), self.constraint.classes
        if wanted or not (names and self.catalog and type_of(value) == INSTANCE_NAME):
            return wanted
        self.catalog.looks_at_instances += 1
        allowed = filter(None, (find_class(self.catalog, name) for name in names))
        family = (one for cls in allowed for one in cls.descendants())
        bare = text_of(value).rpartition("::")[2]
        found = any(text_of(instance.name) == bare for one in family for instance in one.instances)
        return None if found else instance_of(names)

    def _takes(self, node: tree.Constant) -> bool:
        if type(node) is tree.Hole and not self.constraint.classes:
            return Domain.of_slot(self.constraint).takes(node)
        return not self.objection(node.value)

    def origin(self, *kinds: str) -> list[str]:
        """Notes on where the attributes of these kinds are, or all the constraints."""
        return [
            f"the {name} {'are' if name.startswith('allowed') else 'is'} declared at {place}"
            for name, place in self.places.items()
            if name.startswith(kinds or ("type", "range", "allowed"))
        ]

    def refusal(self, node: tree.Constant) -> CompileError:
        """The error for a constant that the slot does not take."""
        value, constraint = node.value, self.constraint
        message = f"{self.subject} takes {self.objection(value)}, but this is {quote(value)}"
        if not type_of(value) & constraint.types:
            broken = "type"
        else:
            broken = (
                "allowed" if type_of(value) & (constraint.restricted | INSTANCE_NAME) else "range"
            )
        return error("CSTRNCHK1", message, node.span, *self._meant(value), *self.origin(broken))

    def _meant(self, value: Value) -> list[str]:
        """A note on the allowed value that differs by its quotes, or by a typo."""
        words = {text_of(one): one for one in self.constraint.allowed if type_of(one) & LEXEME}
        if not type_of(value) & LEXEME:
            return []
        text = text_of(value)
        found = [text] if text in words else near_misses(text, words)
        meant = [words[word] for word in found[:1]]
        return [suggestion(f"did you mean `{quote(one)}`?", show(one)) for one in meant]

    def check(self, values: tree.Body, multifield: bool, span: Span) -> None:
        """Refuse values that cannot satisfy the slot, whatever their calls give."""
        problems = self._problems(values, multifield, span)
        if found := [one for problem in problems for one in problem.diagnostics]:
            raise CompileError(*found)

    def _problems(self, values: tree.Body, multifield: bool, span: Span) -> Iterator[CompileError]:
        constraint = self.constraint
        if multifield:
            fewest = sum(not declared_types(value) & MULTIFIELD for value in values)
            if wanted := constraint.count_objection(
                fewest, fewest if fewest == len(values) else None
            ):
                message = f"{self.subject} takes {wanted}, but is given {fewest}"
                yield error("CSTRNCHK1", message, span, *self.origin("cardinality"))
        for value in values:
            types = declared_types(value)
            if isinstance(value, tree.Constant) and not self._takes(value):
                yield self.refusal(value)
            elif constraint.types != SINGLE and not types & (constraint.types | MULTIFIELD):
                wanted = f"{self.subject} takes {describe_types(constraint.types)}"
                message = f"{wanted}, but this gives {describe_types(types)}"
                yield error("CSTRNCHK1", message, value.span, *self.origin("type"))
