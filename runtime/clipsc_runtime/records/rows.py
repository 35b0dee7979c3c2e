"""The rows of mappings, dataclasses, named tuples, models and data frames, in one form.

Each library is known by what its objects can do, so none is imported.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, Final, NamedTuple

from .names import begins_a_name, meanings

Row = tuple[tuple[Any, ...] | None, Any]  # its keys if it has any, and its values
_PLAIN: Final = frozenset({str, int, float, bool, list, type(None)})


def rows_of(given: Any, slots: Collection[str]) -> Iterator[Row] | None:
    """The keys and the values of each row, or None if `given` is no collection of rows."""
    kind = type(given)
    if kind is not list:
        if hasattr(kind, "itertuples"):
            return _pandas_rows(given, slots)
        if hasattr(kind, "iter_rows"):
            keys = tuple(given.columns)
            return ((keys, row) for row in given.iter_rows())
        is_one = isinstance(given, str | bytes | Mapping) or row_of(given, slots)[0] is not None
        if is_one or not isinstance(given, Iterable):
            return None
    return (
        (tuple(row), row.values()) if type(row) is dict else row_of(row, slots) for row in given
    )


def row_count(given: Any) -> int:
    """How many rows something holds that is about to be skipped. Plain values are no rows."""
    rows = rows_of(given, ())
    if rows is None:
        return 0
    return sum(keys is not None or isinstance(values, list | tuple) for keys, values in rows)


def _pandas_rows(frame: Any, slots: Collection[str]) -> Iterator[Row]:
    indexed = [
        name
        for name in frame.index.names
        if (meant := meanings(name, slots)) and not {name, *meant} & set(frame.columns)
    ]
    if indexed:
        frame = frame.reset_index(indexed)
    keys, columns = tuple(frame.columns), []
    for _, column in frame.items():
        values = column.tolist()
        gaps = column.dtype.name == "float64" and column.hasnans
        if gaps and all(one != one or (one.is_integer() and abs(one) <= 2**53) for one in values):
            values = [int(one) if one == one else None for one in values]  # as they were at first
        columns.append(values)
    return ((keys, row) for row in zip(*columns, strict=True))


def is_object(value: object) -> bool:
    """Whether a value has keys, as a row has."""
    kind: Any = type(value)
    return kind is dict or (kind not in _PLAIN and _has_keys(kind))


@lru_cache(maxsize=256)
def _has_keys(kind: Any) -> bool:
    if hasattr(kind, "itertuples"):
        return False
    is_named_tuple = issubclass(kind, tuple) and hasattr(kind, "_fields")
    is_class = hasattr(kind, "__dataclass_fields__") or _described(kind) is not None
    return is_named_tuple or is_class or hasattr(kind, "keys")


def unwrapped(value: Any) -> Any:
    """The list or the dict that a root model of pydantic's stands for. Any other value stays."""
    return value.root if getattr(type(value), "__pydantic_root_model__", False) else value


def row_of(row: Any, slots: Collection[str]) -> Row:
    """The keys and the values of one row. `slots` chooses among the aliases of a field."""
    kind: Any = type(row)
    if isinstance(row, tuple) and hasattr(kind, "_fields"):
        return tuple(row._fields), row  # type: ignore[attr-defined]
    if hasattr(kind, "__dataclass_fields__"):
        shape = _shape(kind, tuple(slots))
        return shape.keys, [getattr(row, name) for name in shape.names]
    if _described(kind) is not None:
        return _model_row(row, _shape(kind, tuple(slots)))
    if hasattr(kind, "keys"):
        keys = tuple(row.keys())
        return keys, [row[key] for key in keys]
    return None, row


class _Shape(NamedTuple):
    """The attributes of a dataclass or a model that are read, and the key of each."""

    names: tuple[str, ...]
    keys: tuple[str, ...]
    computed: tuple[str, ...]  # those of the names that are computed fields


def _described(kind: Any) -> dict[str, Any] | None:
    """The description of each field, if this is a class of pydantic's."""
    for attribute in "model_fields", "__pydantic_fields__", "__fields__":
        if isinstance(found := getattr(kind, attribute, None), dict):
            return found
    return None


@lru_cache(maxsize=256)
def _shape(kind: Any, slots: tuple[str, ...]) -> _Shape:
    described = _described(kind) or {}
    names = list(described)
    if hasattr(kind, "__dataclass_fields__"):
        from dataclasses import fields

        names = [field.name for field in fields(kind)]
    keys = {name: _key(name, described.get(name), slots) for name in names}
    taken = {slot for key in keys.values() for slot in meanings(key, slots)}
    decorators = getattr(kind, "__pydantic_decorators__", None)
    for name, decorator in getattr(decorators, "computed_fields", {}).items():
        key = _key(name, decorator.info, slots)
        if set(meanings(key, slots)) - taken:  # Any other is never computed, and is not extra.
            keys[name] = key
    return _Shape(tuple(keys), tuple(keys.values()), tuple(keys)[len(names) :])


def _key(name: str, description: Any, slots: Collection[str]) -> str:
    """A field's key: an alias that is a slot's name, or else its first name that leads to one."""
    alias, read, written = (
        getattr(description, one, None)
        for one in ("alias", "validation_alias", "serialization_alias")
    )
    if alias in slots:
        return str(alias)
    names = name, alias, written, *getattr(read, "choices", [read])
    found = [one for one in names if meanings(one, slots)]
    return str((found or [one for one in names if begins_a_name(one, slots)] or names)[0])


def _model_row(model: Any, shape: _Shape) -> Row:
    """The row of a pydantic model, with its extra values but without its cached properties."""
    given = dict(iter(model))
    given.update((name, getattr(model, name)) for name in shape.computed)
    if tuple(given) == shape.names:
        return shape.keys, given.values()
    keys = dict(zip(shape.names, shape.keys, strict=True))
    kept = [name for name in given if name in keys or not _is_property(type(model), name)]
    return tuple(keys.get(name, name) for name in kept), [given[name] for name in kept]


def _is_property(kind: type, name: str) -> bool:
    found = next((vars(one)[name] for one in kind.__mro__ if name in vars(one)), None)
    return hasattr(found, "func")  # as every kind of cached property has
