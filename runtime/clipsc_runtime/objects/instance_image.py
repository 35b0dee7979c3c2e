"""The format of `bsave-instances`, which docs/file-formats.md describes. It holds no code."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple

from ..errors import ClipsError
from ..fact_image import decode_value, encode_value
from ..values import Value
from .instances import Instance

MAGIC: Final = b"clipsc instances "
VERSION: Final = b"1"
C_ENGINE_MAGIC: Final = b"\x05\x06\x07CLIPS"


class Saved(NamedTuple):
    name: str
    cls: str
    slots: dict[str, Value]


def write_image(instances: Iterable[Instance]) -> bytes:
    """The content of a file that holds these instances."""
    import json

    classes, rows = {}, []
    for instance in instances:
        classes[instance.cls.name] = list(instance.slots)
        rows.append([instance.name, instance.cls.name, *map(encode_value, instance.slots.values())])
    body = json.dumps({"classes": classes, "instances": rows}, separators=(",", ":"))
    return b"%s%s\n%s\n" % (MAGIC, VERSION, body.encode("ascii"))


def _saved(classes: dict[str, list[str]], name: Value, cls: Value, *items: Value) -> Saved:
    values = (
        tuple(map(decode_value, one)) if type(one) is list else decode_value(one) for one in items
    )
    if type(decode_value(name)) is not str or not name:
        raise ValueError(name)
    return Saved(name, cls, dict(zip(classes[cls], values, strict=True)))


def read_image(content: bytes, file: str) -> list[Saved]:
    """The instances of a file, all checked before any is given."""
    import json

    if content.startswith(C_ENGINE_MAGIC):
        raise ClipsError(
            "INSFILE3",
            f"`{file}` is a binary instance file of the C engine, which clipsc cannot read; load it"
            " in CLIPS, write it with `save-instances`, and read that with `restore-instances`",
        )
    header, _, body = content.partition(b"\n")
    if not header.startswith(MAGIC):
        message = f"`{file}` was not written by `bsave-instances`; text is for `load-instances`"
        raise ClipsError("INSFILE2", message)
    if header != MAGIC + VERSION:
        message = f"`{file}` is in a later format than {VERSION.decode()}; it needs a newer clipsc"
        raise ClipsError("INSFILE3", message)
    try:
        image = json.loads(body)
        return [_saved(image["classes"], *row) for row in image["instances"]]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise ClipsError("INSFILE2", f"`{file}` is damaged or cut short") from None
