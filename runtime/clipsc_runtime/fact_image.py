"""The format of `bsave-facts`, which docs/fact-files.md describes. Reading it runs no code."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Final, NamedTuple

from .errors import ClipsError
from .facts import Fact
from .values import (
    DUMMY_FACT,
    EXTERNAL_ADDRESS,
    INSTANCE_ADDRESS,
    MAX_INTEGER,
    MIN_INTEGER,
    PLACEHOLDERS,
    TYPE_NAMES,
    InstanceName,
    Multifield,
    Value,
    real,
    string,
    text_of,
    type_of,
)

MAGIC: Final = b"clipsc facts "
VERSION: Final = b"1"
C_ENGINE_MAGIC: Final = b"\x05\x06\x07BSFCLIPS"

_ADDRESSES: Final = {"FACT-ADDRESS": DUMMY_FACT, "EXTERNAL-ADDRESS": PLACEHOLDERS[EXTERNAL_ADDRESS]}


class Layout(NamedTuple):
    """A template as it was saved: whether each slot is a multislot, or None if it is ordered."""

    name: str
    slots: dict[str, bool] | None


def instance_name(address: Value) -> InstanceName:
    """What a file holds in place of an instance address."""
    return InstanceName(str(address)[1:-1].removeprefix("Instance-"))


def encode_value(value: Value) -> Any:
    kind = type(value)
    if kind is str or kind is int:
        return value
    if kind is tuple:
        return list(map(encode_value, value))
    if type_of(value) == INSTANCE_ADDRESS:
        value = instance_name(value)
    text = repr(value) if isinstance(value, float) else text_of(value)
    return {TYPE_NAMES[type_of(value)]: text}


def decode_value(item: Any) -> Value:
    if type(item) is int and MIN_INTEGER <= item <= MAX_INTEGER:
        return item
    if type(item) is str:
        return text_of(string(item))
    ((kind, text),) = item.items()
    spelling = string(text)
    if kind == "STRING":
        return spelling
    if kind == "FLOAT":
        return real(float(text))
    return InstanceName(text) if kind == "INSTANCE-NAME" else _ADDRESSES[kind]


def write_image(facts: Iterable[Fact]) -> bytes:
    """The content of a file that holds these facts."""
    import json

    templates: dict[str, dict[str, bool] | None] = {}
    rows = []
    for fact in facts:
        template = fact.template
        if template.name not in templates:
            slots = {slot.name: slot.multifield for slot in template.slots}
            templates[template.name] = None if template.implied else slots
        rows.append([template.name, *map(encode_value, fact.values)])
    body = json.dumps({"templates": templates, "facts": rows}, separators=(",", ":"))
    return b"%s%s\n%s\n" % (MAGIC, VERSION, body.encode("ascii"))


def _row(layout: Layout, items: list[Any]) -> Multifield:
    if layout.slots is None:
        return tuple(map(decode_value, items))
    return tuple(
        tuple(map(decode_value, list.copy(item))) if multifield else decode_value(item)
        for multifield, item in zip(layout.slots.values(), items, strict=True)
    )


def read_image(content: bytes, file: str) -> list[tuple[Layout, Multifield]]:
    """The facts of a file, all checked before any is given."""
    import json

    if content.startswith(C_ENGINE_MAGIC):
        raise ClipsError(
            "FACTFILE2",
            f"`{file}` is a binary fact file of the C engine, which clipsc cannot read;"
            " load it in CLIPS, write it with `save-facts`, and read that with `load-facts`",
        )
    header, _, body = content.partition(b"\n")
    if not header.startswith(MAGIC):
        message = f"`{file}` was not written by `bsave-facts`; a text file is for `load-facts`"
        raise ClipsError("FACTFILE1", message)
    if header != MAGIC + VERSION:
        message = f"`{file}` is in a later format than {VERSION.decode()}; it needs a newer clipsc"
        raise ClipsError("FACTFILE2", message)
    try:
        image = json.loads(body)
        layouts = {name: Layout(name, slots) for name, slots in image["templates"].items()}
        return [(layouts[name], _row(layouts[name], items)) for name, *items in image["facts"]]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise ClipsError("FACTFILE1", f"`{file}` is damaged or cut short") from None
