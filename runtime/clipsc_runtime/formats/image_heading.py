"""What the files of `bsave-facts` and `bsave-instances` share: a heading, then a line of JSON."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from ..language.errors import ClipsError
from .shallow_json import read_json

_Content = TypeVar("_Content")


class ImageFormat(NamedTuple):
    """How one kind of binary file begins, and what is reported of a file that differs.

    `damaged` and `foreign` are error codes. The two pieces of advice end their messages.
    """

    item: str
    magic: bytes
    version: bytes
    c_engine_magic: bytes
    damaged: str
    foreign: str
    for_c_engine: str
    for_text: str

    def write(self, image: object) -> bytes:
        import json

        body = json.dumps(image, separators=(",", ":"))
        return b"%s%s\n%s\n" % (self.magic, self.version, body.encode("ascii"))

    def read(self, content: bytes, file: str, convert: Callable[[Any], _Content]) -> _Content:
        """What `convert` makes of the JSON. If it stumbles, the file is damaged."""
        if content.startswith(self.c_engine_magic):
            raise ClipsError(
                self.foreign,
                f"`{file}` is a binary {self.item} file of the C engine, which clipsc cannot read;"
                f" load it in CLIPS, {self.for_c_engine}",
            )
        header, _, body = content.partition(b"\n")
        if not header.startswith(self.magic):
            message = f"`{file}` was not written by `bsave-{self.item}s`; {self.for_text}"
            raise ClipsError(self.damaged, message)
        if header != self.magic + self.version:
            message = f"`{file}` is in a later format than {self.version.decode()}"
            raise ClipsError(self.foreign, f"{message}; it needs a newer clipsc")
        try:
            return convert(read_json(body))
        except (ValueError, TypeError, KeyError, AttributeError):
            raise ClipsError(self.damaged, f"`{file}` is damaged or cut short") from None
