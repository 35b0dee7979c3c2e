"""The printed accounts of classes: `describe-class` and `browse-classes`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Final

from ..constructs.catalog import Catalog
from ..constructs.definitions import Slot
from ..language import values
from ..language.declarations import Family
from .class_inspection import named_class
from .slots import facets, sources
from .templates import slot_cardinality, slot_range

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..objects.classes import Class

builtin = Family("class_description")

_WIDTH: Final = 80
_LONGEST_NAME: Final = 16
_LONGEST_MESSAGE: Final = 12
_TYPE_COLUMNS: Final = {
    "SYM": values.SYMBOL,
    "STR": values.STRING,
    "INN": values.INSTANCE_NAME,
    "INA": values.INSTANCE_ADDRESS,
    "EXA": values.EXTERNAL_ADDRESS,
    "FTA": values.FACT_ADDRESS,
    "INT": values.INTEGER,
    "FLT": values.FLOAT,
}


def _names(catalog: Catalog, classes: Iterable[Class]) -> str:
    """Each after a space. A class of another module than the current one is shown with it."""
    return "".join(
        f" {one.name if one.system or one.module is catalog.current else one.full_name}"
        for one in classes
    )


def _column(cells: list[str], widest: int) -> list[str]:
    """The cells, cut or padded to one width. CLIPS counts bytes."""
    encoded = [values.string(cell) for cell in cells]
    width = min(widest, max(map(len, encoded)))
    return [values.text_of(cell[:width].ljust(width)) for cell in encoded]


def _constraints(slot: Slot) -> str:
    """For each type, `+` if the slot takes all its values and `#` if some; then the bounds."""
    constraint = slot.constraint
    restricted = constraint.restricted
    if constraint.classes:
        restricted |= values.INSTANCE_NAME | values.INSTANCE_ADDRESS
    text = "".join(
        "    " if not bit & constraint.types else " #  " if bit & restricted else " +  "
        for bit in _TYPE_COLUMNS.values()
    )
    if (bounds := slot_range(slot)) != "FALSE":
        text += f"RNG:[{'..'.join(map(values.show, bounds))}] "
    if slot.multifield:
        text += f"CRD:[{'..'.join(map(values.show, slot_cardinality(slot)))}]"
    return text


def _slot_tables(catalog: Catalog, cls: Class) -> Iterator[str]:
    slots = list(cls.slots.values())
    rows = [facets(slot) for slot in slots]
    heading, *names = _column(["SLOTS", *cls.slots], _LONGEST_NAME)
    overrides, *messages = _column(["OVRD-MSG", *(row[-1] for row in rows)], _LONGEST_MESSAGE)
    yield f"{heading} : FLD DEF PRP ACC STO MCH SRC VIS CRT {overrides} SOURCE(S)"
    for slot, name, row, message in zip(slots, names, rows, messages, strict=True):
        cells = " ".join(f"{cell:^3}" for cell in row[:-1])
        yield f"{name} : {cells} {message}{_names(catalog, sources(slot))}"
    yield "\nConstraint information for slots:\n"
    yield f"{heading} : {' '.join(_TYPE_COLUMNS)}"
    for slot, name in zip(slots, names, strict=True):
        yield f"{name} : {_constraints(slot.slot)}"[:_WIDTH]


def _description(catalog: Catalog, cls: Class) -> Iterator[str]:
    from ..objects.handlers import listing

    if cls.abstract:
        yield "Abstract: direct instances of this class cannot be created.\n"
    else:
        yield "Concrete: direct instances of this class can be created."
        role, can = ("Reactive", "can") if cls.reactive else ("Non-reactive", "cannot")
        yield f"{role}: direct instances of this class {can} match defrule patterns.\n"
    yield f"Direct Superclasses:{_names(catalog, cls.superclasses)}"
    yield f"Inheritance Precedence:{_names(catalog, cls.precedence)}"
    yield f"Direct Subclasses:{_names(catalog, cls.subclasses)}"
    if cls.slots:
        yield "-" * _WIDTH
        yield from _slot_tables(catalog, cls)
    if handlers := listing(cls, True, catalog.current):
        yield "-" * _WIDTH
        yield "Recognized message-handlers:"
        yield from handlers


@builtin("describe-class", "symbol")
def describe_class(env: Engine, name: str) -> None:
    """Print a class's role, relatives, slots and handlers."""
    frame = ["=" * _WIDTH, "*" * _WIDTH]
    lines = [*frame, *_description(env.catalog, named_class(env, name)), *reversed(frame)]
    env.write("".join(f"{line}\n" for line in lines))


@builtin("browse-classes", "symbol?")
def browse_classes(env: Engine, name: str = "OBJECT") -> None:
    """Print the tree of classes below one. A `*` marks a class with several superclasses."""
    waiting = [(named_class(env, name), 0)]
    while waiting:
        cls, depth = waiting.pop()
        env.write(f"{'  ' * depth}{cls.name}{' *' * (len(cls.superclasses) > 1)}\n")
        waiting += [(below, depth + 1) for below in reversed(cls.subclasses)]
