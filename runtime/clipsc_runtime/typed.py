"""What a generated module imports for Python's use of it, once it is known to be no script.

As in `interface.py`, a name must never leave. Only a type checker sees the whole of each alias,
which spares every import the modules that they name.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Required, TypeAlias, TypedDict, TypeVar

from .api.records import PandasFrame, PolarsFrame
from .environment import Environment

__all__ = [
    "Decision", "Environment", "Functions", "Integer", "Many", "Number", "Ordered", "Required",
    "Rows", "String", "Symbol", "TypedDict", "Value",
]  # fmt: skip

_Row = TypeVar("_Row")
Functions: TypeAlias = Mapping[str, Callable[..., object]]
Many: TypeAlias = Sequence[_Row] | None
Ordered: TypeAlias = list[Any] | tuple[Any, ...]
Value: TypeAlias = Any

if TYPE_CHECKING:
    from datetime import date, time
    from decimal import Decimal
    from enum import Enum
    from uuid import UUID

    from .api.decision import Decision

    class _Dataclass(Protocol):
        __dataclass_fields__: ClassVar[dict[str, Any]]

    class _NamedTuple(Protocol):
        def _asdict(self) -> dict[str, Any]: ...

    class _Model(Protocol):
        def model_dump(self) -> dict[str, Any]: ...

    Integer: TypeAlias = int | Decimal | Enum | None
    Number: TypeAlias = float | Integer
    String: TypeAlias = str | Enum | Decimal | date | time | UUID | None
    Symbol: TypeAlias = bool | String
    Rows: TypeAlias = Iterable[_Row | _Dataclass | _NamedTuple | _Model] | PandasFrame | PolarsFrame
else:
    Integer, Number, String, Symbol = int | None, float | None, str | None, str | bool | None
    Rows = Iterable

    def __getattr__(name):
        if name != "Decision":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from .api.decision import Decision

        return Decision
