"""What a generated module imports for Python's use of it, once it is known to be no script.

As in `interface.py`, a name must never leave. Only a type checker sees the whole of each alias,
which spares every import the modules that they name.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Generic,
    Literal,
    Protocol,
    Required,
    TypeAlias,
    TypedDict,
    TypeVar,
    cast,
    overload,
)

from .api.records import PandasFrame, PolarsFrame
from .environment import Environment

__all__ = [
    "Decision", "DecisionOf", "Environment", "Functions", "Integer", "Literal", "Many", "Nested",
    "Number", "Object", "OpenRows", "Ordered", "Required", "Rows", "String", "Symbol", "TypedDict",
    "Value", "cast", "overload",
]  # fmt: skip

_Row = TypeVar("_Row")
Functions: TypeAlias = Mapping[str, Callable[..., object]]
Nested: TypeAlias = Mapping[str, str]
Ordered: TypeAlias = list[Any] | tuple[Any, ...]
Value: TypeAlias = Any

if TYPE_CHECKING:
    from csv import DictReader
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

    class _Array(Protocol):
        def tolist(self) -> Any: ...

    class _ValueOfKnownSlot:
        """A type for mypy that no value has, so that only `Any` passes for it."""

    # Takes a `dict[str, Any]`. With that type itself, any wrong row written in a call would pass.
    _ParsedRow: TypeAlias = Mapping[str, _ValueOfKnownSlot]
    _Template = TypeVar("_Template", bound=str)

    class _ByTemplate(dict[str, list[Any]], Generic[_Template]):
        def __getitem__(self, template: _Template, /) -> list[Any]: ...  # type: ignore[override]
        def __iter__(self) -> Iterator[_Template]: ...

    class DecisionOf(Decision, Generic[_Template]):
        """A `Decision` of a program whose templates have these names."""

        records: _ByTemplate[_Template]

    Many: TypeAlias = Sequence[_Row] | _Array | None
    Integer: TypeAlias = int | Decimal | Enum | None
    Number: TypeAlias = float | Integer
    String: TypeAlias = str | Enum | Decimal | date | time | UUID | None
    Symbol: TypeAlias = bool | String
    Rows: TypeAlias = (
        Iterable[_Row | _ParsedRow | _Dataclass | _NamedTuple | _Model]
        | DictReader[Any]
        | PandasFrame
        | PolarsFrame
    )
    Object: TypeAlias = _Row | _ParsedRow | _Dataclass | _NamedTuple | _Model | None
    # With `nested`, the caller chooses the keys of the rows' children.
    OpenRows: TypeAlias = Mapping[_Template, Rows[Mapping[str, object] | Ordered]]
else:
    Integer, Number, String, Symbol = int | None, float | None, str | None, str | bool | None
    Many, Rows = Sequence[_Row] | None, Iterable
    Object, OpenRows = _Row | None, Mapping[_Row, Iterable[Any]]

    class DecisionOf:
        def __class_getitem__(cls, templates):
            return __getattr__("Decision")

    def __getattr__(name):
        if name != "Decision":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from .api.decision import Decision

        return Decision
