"""Facts as plain Python data."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, Final, Protocol, cast

from .base import Base
from .errors import CLIPSError
from .turns import taking_turns

_CALLER: Final = 3  # the level of a warning: above the method, and the wrapper that takes its turn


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
        What is guessed or lost gives a RecordsWarning.
        """
        from ..records.incoming import find_template, prepare
        from ..records.warnings import Warnings

        env, given = self._engine, cast("Iterable[Any]", rows)
        warnings, batch = Warnings(), None
        try:
            with self._raising():
                found = find_template(env, template)
                batch = prepare(env, found, given, ignore_extra=ignore_extra, warnings=warnings)
                warnings.issue(_CALLER)  # A filter that makes it an error then keeps all rows out.
                batch.assert_all(env)
        except CLIPSError as error:
            if batch is not None:
                count = f"{batch.asserted} of {len(batch)} rows went in before this error"
                error.args = (f"{error}\n      = {count}{', and stay' * bool(batch.asserted)}",)
            raise
        warnings.issue(_CALLER)

    def records(self, template: str) -> list[Any]:
        """A template's facts as plain values, oldest first: dicts, or lists for ordered facts."""
        from ..records.incoming import find_template
        from ..records.outgoing import records

        with self._raising():
            return records(find_template(self._engine, template))
