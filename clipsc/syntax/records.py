"""The kind of class that the nodes of the compiler's trees and plans are."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from operator import attrgetter
from typing import TYPE_CHECKING, TypeVar, dataclass_transform

_Class = TypeVar("_Class")


@dataclass_transform(frozen_default=True)
def record(cls: type[_Class]) -> type[_Class]:
    """A slotted dataclass that is compared and hashed by its fields, and is never changed.

    mypy sees to that. One that is frozen at run time takes three times as long to make.
    """
    return dataclass(slots=True, unsafe_hash=True)(cls)


if TYPE_CHECKING:
    from dataclasses import replace as replace
else:

    @cache
    def _fields_of(cls):
        return attrgetter(*cls.__match_args__, "__class__")

    def replace(old, /, **changes):
        """`dataclasses.replace` for a record, in a quarter of the time."""
        *fields, cls = _fields_of(type(old))(old)
        new = cls(*fields)
        for name in changes:
            setattr(new, name, changes[name])
        return new
