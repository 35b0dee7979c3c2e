"""The format of `bsave-instances`, which docs/file-formats.md describes. It holds no code."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Final, NamedTuple

from ..language.values import Value
from ..objects.instances import Instance
from .fact_image import decode_value, encode_value
from .image_heading import ImageFormat

MAGIC: Final = b"clipsc instances "
C_ENGINE_MAGIC: Final = b"\x05\x06\x07CLIPS"
_FORMAT: Final = ImageFormat(
    "instance",
    MAGIC,
    b"1",
    C_ENGINE_MAGIC,
    damaged="INSFILE2",
    foreign="INSFILE3",
    for_c_engine="write it with `save-instances`, and read that with `restore-instances`",
    for_text="text is for `load-instances`",
)


class Saved(NamedTuple):
    name: str
    cls: str
    slots: dict[str, Value]


def write_image(instances: Iterable[Instance]) -> bytes:
    """The content of a file that holds these instances."""
    classes, rows = {}, []
    for instance in instances:
        classes[instance.cls.name] = list(instance.slots)
        rows.append([instance.name, instance.cls.name, *map(encode_value, instance.slots.values())])
    return _FORMAT.write({"classes": classes, "instances": rows})


def _saved(classes: dict[str, list[str]], name: str, cls: str, *items: Any) -> Saved:
    values = (
        tuple(map(decode_value, one)) if type(one) is list else decode_value(one) for one in items
    )
    if type(decode_value(name)) is not str:
        raise ValueError(name)
    return Saved(name, cls, dict(zip(classes[cls], values, strict=True)))


def read_image(content: bytes, file: str) -> list[Saved]:
    """The instances of a file, all checked before any is given."""
    return _FORMAT.read(
        content, file, lambda image: [_saved(image["classes"], *row) for row in image["instances"]]
    )
