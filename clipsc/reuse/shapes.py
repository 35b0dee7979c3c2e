"""Shares code among forms that differ only in constants, as those made from a table do.

Forms are of one family if they differ only in the values of constants. After a few members, one is
compiled with a blank (`syntax/blanks.py`) for each constant that has varied: that code is a shape.
A later member is neither parsed nor checked, if its constants meet what the checker demanded of the
blanks. Otherwise it is compiled as usual, and so gets its error.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Final, NamedTuple

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.language.scanner import CONSTANT, Token
from clipsc_runtime.language.values import Atom, quote, type_of

from ..caching import store
from ..semantics.constructs import check
from ..semantics.definitions import Definition
from ..syntax import nodes
from ..syntax.blanks import OPENS_MARK, Blank, Demand, blanks_in, fill, with_holes
from ..syntax.forms import RawForm, form_at
from ..syntax.parser import KEYWORDS, parse
from ..syntax.source import CompileError, Source
from .catalog_keys import CatalogKey
from .code import CompiledUnit
from .deferring import DEEPEST
from .prepared import PreparedDefinition
from .recent import Recent

NAMED: Final = ("defrule", "deffacts")  # the constructs that have shapes: nothing refers to them
# The members that a family must have to be worth a compilation. A construct's can be deferred.
_FEWEST_COMMANDS: Final = 3
_FEWEST_CONSTRUCTS: Final = 6
_MOST_VARIANTS: Final = 64
_MOST_TOKENS: Final = 2000


class FrontEnd(NamedTuple):
    """How to parse and check a form: as a construct or command, an expression, or a fact."""

    name: str
    parse: Callable[[Catalog, RawForm], nodes.Form]
    check: Callable[[Catalog, nodes.Form], Definition]


FORM: Final = FrontEnd(
    "form",
    lambda catalog, raw: parse(raw, catalog.dialect),
    lambda catalog, form: next(check(catalog, form)),
)


class _Shape(NamedTuple):
    """Shared code. The name and the text of its `model` have a mark for each blank."""

    model: PreparedDefinition
    demands: Sequence[tuple[int, Demand]]

    def prepare(self, raw: RawForm, constants: tuple[Atom, ...]) -> PreparedDefinition | None:
        for position, demand in self.demands:
            if not demand.admits(constants[position]):
                return None
        model, tokens = self.model, raw.tokens
        name, text = model.name, model.text
        if text is not None:
            name, text = fill(constants, quote, name), fill(constants, quote, text)
        start, end = tokens[0].start, tokens[-1].end
        return PreparedDefinition(
            model.kind, model.module, name, text, start, end, model.code, constants
        )


class _Family:
    """The shapes of a family, in `variants`, by the constants that are not blanks.

    A variant that is not compiled yet is None. Each key has its own positions, so threads may race.
    """

    def __init__(self, words: Sequence[str]) -> None:
        self.first = words
        self.members = 0
        self.varying: frozenset[int] = frozenset()
        self.pinned: frozenset[int] = frozenset()
        self.fixed: Sequence[int] = range(len(words))
        self.variants: dict[tuple[tuple[int, str], ...], _Shape | None] = {}

    def key(self, words: Sequence[str]) -> tuple[tuple[int, str], ...]:
        return tuple([(position, words[position]) for position in self.fixed])

    def learn(self, words: Sequence[str], pinned: frozenset[int] = frozenset()) -> None:
        self.varying |= {at for at, word in enumerate(words) if word != self.first[at]}
        self.pinned |= pinned
        self.fixed = sorted(set(range(len(words))) - (self.varying - self.pinned))
        if len(self.variants) >= _MOST_VARIANTS:
            self.variants = {}


_families: Final = Recent[_Family](256)
forget = _families.clear


def _skeleton(raw: RawForm) -> tuple[tuple[object, ...], list[Token]]:
    """The key of a form's family, and the constants that may vary in that."""
    text, parts, constants, last = raw.source.text, [], [], ""
    part: object
    for token in raw.tokens:
        kind, value, start, end = token
        if kind == CONSTANT and last != "(" and value not in KEYWORDS:
            part = type_of(value)
            constants.append(token)
        else:  # What follows a lone `?` can make it an error.
            part = text[start : end + (kind in ("?", "$?"))]
        parts.append(part)
        last = kind
    return tuple(parts), constants


def prepare_by_shape(
    catalog: Catalog, catalog_key: CatalogKey, raw: RawForm, front_end: FrontEnd
) -> PreparedDefinition | None:
    """Prepare a form with shared code, if its family has had enough members."""
    if len(raw.tokens) > _MOST_TOKENS:
        return None
    skeleton, tokens = _skeleton(raw)
    prefix = None
    if raw.word(1) in NAMED:
        module, separator, name = (raw.word(2) or "").rpartition("::")
        if not name or tokens[:1] != [raw.tokens[2]] or ":" in module + name:
            return None
        prefix, tokens[0] = module + separator, tokens[0]._replace(value=name)
    text, constants = raw.source.text, tuple([token.value for token in tokens])
    words = [text[token.start : token.end] for token in tokens]
    family_key = front_end.name, catalog_key, prefix, skeleton
    family = _families.get(family_key)
    if family is None:
        if not store.enabled():
            return None
        family = _families.put(family_key, _Family(words))
    shape = family.variants.get(family.key(words))
    if shape is None:
        family.members += 1
        family.learn(words)
        key = family.key(words)
        fewest = _FEWEST_COMMANDS if prefix is None else _FEWEST_CONSTRUCTS
        # Where pinned constants vary, a variant is worth its code only if it comes again.
        if family.members < fewest or (family.pinned and key not in family.variants):
            family.variants[key] = None
            return None
        fixed = {position for position, _ in key}
        blanks = {
            token.start - raw.tokens[0].start: Blank(position, token.value)
            for position, token in enumerate(tokens)
            if position not in fixed
        }
        shape = _compiled(catalog, raw, front_end, blanks, prefix)
        if shape is None:
            return None
        pinned = frozenset(blank.position for blank in blanks.values() if blank.pinned)
        family.learn(words, pinned)
        family.variants[tuple((at, words[at]) for at in sorted(fixed | pinned))] = shape
    return shape.prepare(raw, constants)


def _compiled(
    catalog: Catalog,
    raw: RawForm,
    front_end: FrontEnd,
    blanks: dict[int, Blank],
    prefix: str | None,
) -> _Shape | None:
    """The shape of a sample. `blanks` go by their offsets in it."""
    sample, looks = raw.span.text, catalog.looks_at_instances
    if OPENS_MARK in sample or raw.depth > DEEPEST:
        return None
    try:
        form = with_holes(front_end.parse(catalog, form_at(Source("<shape>", sample), 0)), blanks)
        known = set(blanks_in(form))
        if prefix is not None and (name := blanks.get(form.name.span.start)):
            form = replace(form, name=replace(form.name, text=prefix + name.mark))
            known.add(name)
        definition = front_end.check(catalog, form)
    except CompileError:
        return None
    if catalog.looks_at_instances != looks:
        return None
    for blank in set(blanks.values()) - known:  # The grammar has taken it for a name.
        blank.pin()
    model = PreparedDefinition.of(definition, CompiledUnit(definition, catalog.dialect, sample))
    demands = [(one.position, demand) for one in blanks.values() for demand in one.demands]
    return _Shape(model, demands)
