"""Facts as plain Python data."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, Protocol, cast

from .base import Base
from .turns import taking_turns


class PandasFrame(Protocol):
    def itertuples(self) -> Iterable[Any]: ...


class PolarsFrame(Protocol):
    def iter_rows(self) -> Iterator[Any]: ...


@taking_turns("_engine")
class RecordsPart(Base):
    def assert_records(
        self,
        template: str,
        rows: Iterable[Any] | PandasFrame | PolarsFrame,
        *,
        ignore_extra: bool = False,
    ) -> None:
        """Assert a fact for each row: a mapping, a dataclass, a named tuple or a pydantic model.

        The rows may be a DataFrame, and those of ordered facts are lists. If one does not fit, this
        raises CLIPSError and asserts none. With `ignore_extra`, keys that are no slots are skipped.
        """
        from ..records.incoming import find_template, prepare

        env, given = self._engine, cast("Iterable[Any]", rows)
        with self._raising():
            found = find_template(env, template)
            prepare(env, found, given, ignore_extra=ignore_extra).assert_all(env)

    def records(self, template: str) -> list[Any]:
        """A template's facts as plain values, oldest first: dicts, or lists for ordered facts."""
        from ..records.incoming import find_template
        from ..records.outgoing import records

        with self._raising():
            return records(find_template(self._engine, template))
