"""The format of `bsave-facts`, which docs/fact-files.md describes. Reading it runs no code."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Final, NamedTuple

from ..kernel import Fact
from ..language.values import (
    DUMMY_FACT,
    DUMMY_INSTANCE,
    INSTANCE_ADDRESS,
    MAX_INTEGER,
    MIN_INTEGER,
    TYPE_NAMES,
    ExternalAddress,
    InstanceName,
    Single,
    Value,
    Values,
    real,
    show,
    string,
    text_of,
    type_of,
)
from .image_heading import ImageFormat
from .saved_values import without_address

MAGIC: Final = b"clipsc facts "
C_ENGINE_MAGIC: Final = b"\x05\x06\x07BSFCLIPS"
_FORMAT: Final = ImageFormat(
    "fact",
    MAGIC,
    b"1",
    C_ENGINE_MAGIC,
    damaged="FACTFILE1",
    foreign="FACTFILE2",
    for_c_engine="write it with `save-facts`, and read that with `load-facts`",
    for_text="a text file is for `load-facts`",
)

NO_ADDRESSES: Final = {
    "FACT-ADDRESS": DUMMY_FACT,
    "INSTANCE-ADDRESS": DUMMY_INSTANCE,
    "EXTERNAL-ADDRESS": ExternalAddress(None),
}


class SavedTemplate(NamedTuple):
    """A template as it was saved: whether each slot is a multislot, or None if it is ordered."""

    name: str
    slots: dict[str, bool] | None


def encode_value(value: Value) -> Any:
    kind = type(value)
    if kind is str or kind is int:
        return value
    if kind is tuple:
        return list(map(encode_value, value))  # type: ignore[arg-type]
    if value is DUMMY_INSTANCE:
        value = InstanceName("Dummy Instance")
    elif type_of(value) == INSTANCE_ADDRESS:
        value = without_address(value)
    text = repr(value) if isinstance(value, float) else text_of(value)
    if text == "nan" and show(value) == "-nan.0":
        text = "-nan"
    return {TYPE_NAMES[type_of(value)]: text}


def decode_value(item: Any) -> Single:
    """A single value. An item that spells none raises one of the errors of a damaged file."""
    if type(item) is int and MIN_INTEGER <= item <= MAX_INTEGER:
        return item
    if type(item) is str:
        return text_of(string(item))  # which refuses a surrogate that stands for no byte
    ((kind, text),) = item.items()
    spelling = string(text)
    if kind == "STRING":
        return spelling
    if kind == "FLOAT":
        return real(float(text))
    return InstanceName(text) if kind == "INSTANCE-NAME" else NO_ADDRESSES[kind]


def write_image(facts: Iterable[Fact]) -> bytes:
    """The content of a file that holds these facts."""
    templates: dict[str, dict[str, bool] | None] = {}
    rows = []
    for fact in facts:
        template = fact.template
        if template.name not in templates:
            slots = {slot.name: slot.multifield for slot in template.slots}
            templates[template.name] = None if template.implied else slots
        rows.append([template.name, *map(encode_value, fact.values)])
    return _FORMAT.write({"templates": templates, "facts": rows})


def _row(layout: SavedTemplate, items: list[Any]) -> Values:
    if layout.slots is None:
        return tuple(map(decode_value, items))
    return tuple(  # `list.copy` refuses what is no list, such as a text, which `map` would take
        tuple(map(decode_value, list.copy(item))) if multifield else decode_value(item)
        for multifield, item in zip(layout.slots.values(), items, strict=True)
    )


def _rows(image: Any) -> list[tuple[SavedTemplate, Values]]:
    layouts = {name: SavedTemplate(name, slots) for name, slots in image["templates"].items()}
    return [(layouts[name], _row(layouts[name], items)) for name, *items in image["facts"]]


def read_image(content: bytes, file: str) -> list[tuple[SavedTemplate, Values]]:
    """The facts of a file, all checked before any is given."""
    return _FORMAT.read(content, file, _rows)
