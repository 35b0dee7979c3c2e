"""Names that CLIPS takes for new ones, though they are probably slips of the hand."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ..building.compilation import Compilation
from ..semantics import tree
from ..semantics.branches import conditions_of
from ..semantics.patterns import Pattern
from ..syntax.source import Diagnostic, Edit, Span, warning
from .slips import SlipIndex, is_slip, one_slip_from
from .supply import Place, Supply
from .survey import GLUED_VARIABLE, condition_variables, fields_of, fits, rewritten, rules


def misspelt_relations(supply: Supply) -> Iterator[Diagnostic]:
    asserted = SlipIndex(supply.asserted)
    for pattern in (pattern for _, found in supply.rules for pattern in found):
        name = pattern.template.name
        if not pattern.template.implied or supply.may_assert(pattern.template):
            continue
        source, start, end = pattern.span
        at = source.text.find(name, source.text.find("(", start), end)
        span = pattern.span if at < 0 else Span(source, at, at + len(name))
        if (glued := GLUED_VARIABLE.fullmatch(name)) and _lacks_field(supply, pattern, glued[1]):
            meant, advice = glued[1], f"a space is missing before `{glued[2]}`"
            text = " ".join(glued.groups())
            notes = [f"write `{rewritten(pattern.span, span, text)}`"]
        elif meant := one_slip_from(name, asserted.near(name)):
            advice, notes, text = f"did you mean `{meant}`?", [], meant
        else:
            continue
        if (origin := supply.asserted[meant]).source.name:
            notes.append(f"that is asserted at {origin.place}")
        yield warning(
            "LINT2",
            f"nothing asserts `{name}`; {advice}",
            span,
            *notes,
            edit=Edit(span, text) if at >= 0 else None,
        )


def _lacks_field(supply: Supply, pattern: Pattern, relation: str) -> bool:
    """Whether the ordered facts of a relation have more fields than a pattern asks for."""
    template = supply.ordered.get(relation)
    lengths = supply.lengths(Place(template, None)) if template else ()
    fields = fields_of(pattern)
    if pattern.template.name.endswith("?") and all(fits(fields, one) for one in lengths):
        return False  # as in `(raining? yes)`, whose mark belongs to the word
    return any(length > sum(not one.multifield for one in fields) for length in lengths)


def misspelt_variables(program: Compilation) -> Iterator[Diagnostic]:
    for rule in rules(program):
        places: dict[str, set[Span]] = defaultdict(set)
        written = [one for branch in rule.branches for one in condition_variables(branch)]
        for part in (*written, *tree.walk(*rule.body)):
            if isinstance(part, tree.Local) and not part.var.owner:
                places[part.var.name].add(part.span)
        conditions = (one for branch in rule.branches for one in conditions_of(branch))
        every = [one.pattern for one in conditions if one.pattern]
        # A slip in the name of an address is an error where that is used.
        for pattern in every:
            places.pop(pattern.address.var.name if pattern.address else "", None)
        neighbours: dict[str, list[set[str]]] = defaultdict(list)
        # A pattern that uses none of its several variables only names its fields.
        labels: set[str] = set()
        for pattern in every:
            names = {one.binds.var.name for one in fields_of(pattern) if one.binds}
            for name in names:
                neighbours[name].append(names)
            if len(names) > 1 and all(len(places.get(name, ())) == 1 for name in names):
                labels |= names
        index = SlipIndex(places)
        reported: set[str] = set()
        # Of two names that are each used once, the later is more likely the slip.
        for name, (span, *others) in reversed(places.items()):
            if others:
                continue
            slips = (
                one
                for one in index.near(name)
                if one != name and one not in reported and is_slip(name, one)
                # The fields of one pattern seldom have to be equal, so there only a swap counts.
                if (
                    sorted(one) == sorted(name)
                    if any(one in names for names in neighbours[name])
                    else name not in labels and one not in labels
                )
            )
            if meant := next(slips, None):
                reported.add(name)
                first = min(places[meant], key=lambda one: one.start)
                message = f"`?{name}` is used only once; did you mean `?{meant}`?"
                edit = Edit(span, span.text.removesuffix(name) + meant)
                yield warning("LINT3", message, span, f"that is at {first.place}", edit=edit)
