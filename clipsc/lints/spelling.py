"""Names that CLIPS takes for new ones, though they are probably slips of the hand."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from os.path import commonprefix
from typing import Final

from clipsc_runtime.language.suggestions import count_typos, near_misses

from ..building.compilation import Compilation
from ..semantics import tree
from ..semantics.branches import conditions_of
from ..syntax.source import Diagnostic, Span, warning
from .supply import Supply
from .survey import condition_variables, fields_of, rules

_SHORTEST: Final = 4  # shorter names are all near each other
# What tells the names of a series apart: a number, a letter on its own, or a capital at the end.
_INDEX: Final = re.compile(r"\d+|(?<![^\W\d_])[^\W\d_](?![^\W\d_])|(?<=[a-z])[A-Z]$")
# A character that goes on with a word: not its first, nor the capital of `camelCase`.
_INSIDE_WORD: Final = re.compile(r"(?<=[^\W\d_])(?!(?<=[a-z])[A-Z])[^\W\d_]")


def one_slip_from(name: str, candidates: Iterable[str]) -> str | None:
    """The name that is one slip away. `row1` and `row2`, or `x-pos` and `y-pos`, are a series."""
    for other in near_misses(name, candidates):
        one_slip = count_typos(name.lower(), other.lower()) <= 1
        close = one_slip and max(len(name), len(other)) >= _SHORTEST
        series = _stem(name) == _stem(other) and name.replace("_", "-") != other.replace("_", "-")
        if close and not series:
            return other
    return None


def _stem(name: str) -> str:
    return _INDEX.sub("", name).strip("-_")


def is_slip(written: str, meant: str) -> bool:
    """Whether two names differ in a way that nobody chooses.

    People do choose a letter at the edge of a word: `lnode` and `rnode`, or `posx` and `posy`.
    """
    ours, theirs = (name.lower().replace("_", "-") for name in (written, meant))
    if ours == theirs:
        return len(ours) > 2
    if abs(len(ours) - len(theirs)) > 1 or _stem(written) == _stem(meant):
        return False
    at = len(commonprefix([ours, theirs]))
    if ours == theirs[:at] + theirs[at : at + 2][::-1] + theirs[at + 2 :]:
        # In a word of two letters, each is likely an initial.
        return bool(_INSIDE_WORD.match(ours, at) or _INSIDE_WORD.match(ours, at + 2))
    longer = max(written, meant, key=len)
    if len(longer) < _SHORTEST or not _INSIDE_WORD.match(longer, at):
        return False
    if len(ours) == len(theirs):
        is_last = not _INSIDE_WORD.match(longer, at + 1)
        return len(ours) > _SHORTEST and not is_last and ours[at + 1 :] == theirs[at + 1 :]
    if len(ours) < len(theirs):
        return ours[at:] == theirs[at + 1 :] and theirs != ours + "s"
    is_suffix = not _INSIDE_WORD.match(longer, at + 1) and ours[at] != ours[at - 1]
    return ours[at + 1 :] == theirs[at:] and not is_suffix


def misspelt_relations(supply: Supply) -> Iterator[Diagnostic]:
    for pattern in (pattern for _, found in supply.rules for pattern in found):
        name = pattern.template.name
        if not pattern.template.implied or supply.may_assert(pattern.template):
            continue
        if meant := one_slip_from(name, supply.asserted):
            source, start, end = pattern.span
            at = source.text.find(name, source.text.find("(", start), end)
            span = pattern.span if at < 0 else Span(source, at, at + len(name))
            message = f"nothing asserts `{name}`; did you mean `{meant}`?"
            origin = supply.asserted[meant]
            notes = [f"that is asserted at {origin.place}"] if origin.source.name else []
            yield warning("LINT2", message, span, *notes)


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
        together = [{one.binds.var.name for one in fields_of(it) if one.binds} for it in every]
        reported: set[str] = set()
        # Of two names that are each used once, the later is more likely the slip.
        for name, (span, *others) in reversed(places.items()):
            if others:
                continue
            # The fields of one pattern seldom have to be equal, so there only a swap counts.
            beside = {one for names in together if name in names for one in names}
            apart = {name, *reported, *(one for one in beside if sorted(one) != sorted(name))}
            slips = (one for one in places if one not in apart and is_slip(name, one))
            if meant := next(slips, None):
                reported.add(name)
                first = min(places[meant], key=lambda one: one.start)
                message = f"`?{name}` is used only once; did you mean `?{meant}`?"
                yield warning("LINT3", message, span, f"that is at {first.place}")
