"""Facts as plain Python data."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Final, Protocol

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
        nested: Mapping[str, str] | None = None,
    ) -> None:
        """Assert a fact for each row: a mapping, a dataclass, a named tuple or a pydantic model.

        The rows may be a DataFrame, and those of ordered facts are lists. If one does not fit, this
        raises CLIPSError and asserts none. With `ignore_extra`, keys that are no slots are skipped.
        `nested` gives the template of the objects at each path, as in `{"order.lines": "line"}`.
        What is guessed or lost gives a RecordsWarning.
        """
        from ..records.incoming import find_template
        from ..records.nesting import Nesting
        from ..records.sources import nested_pairs
        from ..records.warnings import Warnings

        env, paths = self._engine, nested_pairs(nested)
        warnings, batches = Warnings(), []
        try:
            with self._raising():
                found = find_template(env, template)
                batches = Nesting(env, paths, ignore_extra, warnings).prepare(found, rows)
                warnings.issue(_CALLER)  # A filter that makes it an error then keeps all rows out.
                for batch in batches:
                    batch.assert_all(env)
        except CLIPSError as error:
            if batches:
                done = sum(batch.asserted for batch in batches)
                count = f"{done} of {sum(map(len, batches))} rows went in before this error"
                error.args = (f"{error}\n      = {count}{', and stay' * bool(done)}",)
            raise
        warnings.issue(_CALLER)

    def records(self, template: str) -> list[Any]:
        """A template's facts as plain values, oldest first: dicts, or lists for ordered facts."""
        from ..records.incoming import find_template
        from ..records.outgoing import records

        with self._raising():
            return records(find_template(self._engine, template))
