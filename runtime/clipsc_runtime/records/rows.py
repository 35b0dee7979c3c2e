"""The rows of mappings, dataclasses, named tuples, models and data frames, in one form.

Each library is known by what its objects can do, so none is imported.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

Row = tuple[tuple[Any, ...] | None, Any]  # its keys if it has any, and its values


def rows_of(given: Any, slots: Collection[str]) -> Iterator[Row] | None:
    """None if this is no collection of rows."""
    kind = type(given)
    if kind is not list:
        if hasattr(kind, "itertuples"):
            return _pandas_rows(given, slots)
        if hasattr(kind, "iter_rows"):
            keys = tuple(given.columns)
            return ((keys, row) for row in given.iter_rows())
        is_one = isinstance(given, str | bytes | Mapping) or _row(given, slots)[0] is not None
        if is_one or not isinstance(given, Iterable):
            return None
    return ((tuple(row), row.values()) if type(row) is dict else _row(row, slots) for row in given)


def row_count(given: Any) -> int:
    """How many rows something holds that is about to be skipped. Plain values are no rows."""
    rows = rows_of(given, ())
    if rows is None:
        return 0
    return sum(keys is not None or isinstance(values, list | tuple) for keys, values in rows)


def _pandas_rows(frame: Any, slots: Collection[str]) -> Iterator[Row]:
    indexed = [name for name in frame.index.names if name in slots and name not in frame.columns]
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


def _row(row: Any, slots: Collection[str]) -> Row:
    kind = type(row)
    if isinstance(row, tuple) and hasattr(kind, "_fields"):
        return tuple(row._fields), row  # type: ignore[attr-defined]
    if hasattr(kind, "__dataclass_fields__"):
        from dataclasses import fields

        names = tuple(field.name for field in fields(row))
        return names, [getattr(row, name) for name in names]
    described = getattr(kind, "model_fields", None) or getattr(kind, "__fields__", None)
    if isinstance(described, dict):
        values = dict(iter(row))
        aliases = {name: one.alias for name, one in described.items() if one.alias in slots}
        return tuple(aliases.get(name, name) for name in values), values.values()
    if hasattr(kind, "keys"):
        keys = tuple(row.keys())
        return keys, [row[key] for key in keys]
    return None, row
