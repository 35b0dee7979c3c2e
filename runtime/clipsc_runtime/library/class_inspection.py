"""Questions about classes: their roles, their relatives and the names of their slots."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.values import Multifield

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..objects.classes import Class

builtin = Family("class_inspection")


def _find(env: Engine, name: str) -> Class | None:
    from ..objects.classes import find_class

    return find_class(env.catalog, name)


def named_class(env: Engine, name: str) -> Class:
    """The class that an argument names, or raise CLASSFUN1."""
    cls = _find(env, name)
    if cls is None:
        raise ClipsError("CLASSFUN1", f"there is no class `{name}`")
    return cls


def inherits(keyword: str | None, function: str, code: str = "PRNTUTIL2") -> bool:
    """Whether the optional last argument is there."""
    if keyword not in (None, "inherit"):
        raise ClipsError(code, f"`{function}` can end with `inherit`, but not with `{keyword}`")
    return keyword is not None


@builtin("class-existp", "symbol", "boolean")
def class_exists(env: Engine, name: str) -> bool:
    """Whether there is a class of this name."""
    return _find(env, name) is not None


@builtin("superclassp", "symbol symbol", "boolean")
def is_superclass(env: Engine, first: str, second: str) -> bool:
    """Whether the second class inherits from the first."""
    return named_class(env, first) in named_class(env, second).precedence[1:]


@builtin("subclassp", "symbol symbol", "boolean")
def is_subclass(env: Engine, first: str, second: str) -> bool:
    """Whether the first class inherits from the second."""
    inherited = named_class(env, first).precedence[1:]
    return named_class(env, second) in inherited


@builtin("class-abstractp", "symbol", "boolean")
def is_abstract(env: Engine, name: str) -> bool:
    """Whether a class can have no direct instances."""
    return named_class(env, name).abstract


@builtin("class-reactivep", "symbol", "boolean")
def is_reactive(env: Engine, name: str) -> bool:
    """Whether the direct instances of a class can match object patterns."""
    return named_class(env, name).reactive


@builtin("class-superclasses", "symbol symbol?", "multifield")
def superclasses(env: Engine, name: str, keyword: str | None = None) -> Multifield:
    """The direct superclasses of a class, or with `inherit` all of them, by precedence."""
    cls = named_class(env, name)
    above = cls.precedence[1:] if inherits(keyword, "class-superclasses") else cls.superclasses
    return tuple(one.name for one in above)


@builtin("class-subclasses", "symbol symbol?", "multifield")
def subclasses(env: Engine, name: str, keyword: str | None = None) -> Multifield:
    """The direct subclasses of a class, or with `inherit` all of them, depth first."""
    cls = named_class(env, name)
    below = cls.descendants() if inherits(keyword, "class-subclasses") else cls.subclasses
    return tuple(one.name for one in below if one is not cls)


@builtin("class-slots", "symbol symbol?", "multifield")
def slot_names(env: Engine, name: str, keyword: str | None = None) -> Multifield:
    """The slots that a class defines, or with `inherit` all that its instances have."""
    cls = named_class(env, name)
    if inherits(keyword, "class-slots"):
        return tuple(cls.slots)
    return tuple(slot.name for slot in cls.own_slots)
