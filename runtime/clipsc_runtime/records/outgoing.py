"""Facts as plain values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any, Final

from ..constructs.catalog import Catalog
from ..constructs.definitions import Template
from ..language.values import (
    DUMMY_FACT,
    DUMMY_INSTANCE,
    INSTANCE_ADDRESS,
    ExternalAddress,
    Values,
    WholeFloat,
    text_of,
    type_of,
)
from .layouts import Layout, Layouts

if TYPE_CHECKING:
    from ..engine.engine import Engine

_WORDS: Final = {"TRUE": True, "FALSE": False, "nil": None}


def _converter(of_object: Callable[[object], Any]) -> Callable[[Any], Any]:
    """What makes plain data of a value. `of_object` is given the host's own objects."""

    def plain(value: Any) -> Any:
        kind = type(value)
        if kind is int or kind is float:
            return value
        if kind is str:
            return _WORDS.get(value, value)
        if kind is bytes:
            return value.decode("utf-8", "surrogateescape")
        if kind is tuple:
            return list(map(plain, value))
        if kind is WholeFloat:
            return float(value)
        if kind is ExternalAddress:
            return of_object(value.target)
        if value is None or value is DUMMY_FACT or value is DUMMY_INSTANCE:
            return None
        return text_of(value.name if type_of(value) == INSTANCE_ADDRESS else value)

    return plain


_plain: Final = _converter(lambda target: target)
plain_data: Final = _converter(repr)  # whose results are ready for JSON and for pickling


def _with_booleans(layout: Layout, plain: Callable[[Any], Any], position: int, value: Any) -> Any:
    """A slot's value as plain data, with `true` and `false` as booleans where they are such."""
    if type(value) is tuple:
        return [_with_booleans(layout, plain, position, item) for item in value]
    if type(value) is str and value in ("true", "false") and layout.gives_booleans(position):
        return value == "true"
    return plain(value)


def record_maker(template: Template, plain: Callable[[Any], Any]) -> Callable[[Values], Any]:
    """What makes a record of the values of one of the template's facts."""
    catalog = template.module.tables.catalog
    assert catalog is not None
    layouts, names = Layouts.of(catalog), template.positions
    convert: Callable[[Values], Iterator[Any]] = partial(map, plain)
    if layouts.spells_booleans:
        each = partial(_with_booleans, layouts[template], plain)
        convert = lambda values: map(each, count(), values)  # noqa: E731
    if template.implied:
        return lambda values: list(convert(values))
    return lambda values: dict(zip(names, convert(values)))  # noqa: B905 (the keyword is slow)


def records(template: Template) -> list[Any]:
    """The template's facts, oldest first: a dict for each, or for an ordered fact a list."""
    make = record_maker(template, _plain)
    return [make(fact.values) for fact in template.facts if fact.alive]


def named_templates(catalog: Catalog) -> dict[str, Template]:
    """A program's templates. A name has its module only where several modules have that name."""
    own = [one for one in catalog.every(Template) if one.name != "initial-fact"]
    named = {one.name: one for one in own}
    if len(named) == len(own):
        return named
    counts = Counter(one.name for one in own)
    return {one.name if counts[one.name] == 1 else one.full_name: one for one in own}


def all_records(env: Engine) -> dict[str, list[Any]]:
    """The records of every template, also of those without facts."""
    named = named_templates(env.catalog).items()
    return {name: records(one) if one.facts else [] for name, one in named}
