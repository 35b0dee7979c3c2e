"""Values on their way between Python and CLIPS."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Final

from ..language import values
from ..language.values import MAX_INTEGER, MIN_INTEGER, ExternalAddress, Value, Values, WholeFloat
from ..stack.deep_calls import recursive
from .handles import Handle

if TYPE_CHECKING:
    from ..engine.engine import Engine

# By `dtype.kind`, since the classes mislead: numpy counts a `timedelta64` among its integers.
_NUMPY_KINDS: Final[dict[str, type]] = {"b": bool, "i": int, "u": int, "f": float, "U": str}


class Symbol(str):
    """A CLIPS symbol, as opposed to a string."""

    __slots__ = ()
    _clips_type = values.SYMBOL


class InstanceName(Symbol):
    """The name of an instance, without its brackets."""

    __slots__ = ()
    _clips_type = values.INSTANCE_NAME


class Addressed(Handle):
    """What Python holds of a fact or an instance, and CLIPS takes back as its address."""

    __slots__ = ()


def to_python(env: Engine, value: Value | Values) -> Any:
    """The Python form of a CLIPS value. TRUE, FALSE and nil stay symbols, and void is None."""
    kind = type(value)
    if kind is int or kind is float or value is None:
        return value
    if kind is str:
        return Symbol(value)
    if kind is bytes:
        return value.decode("utf-8", "surrogateescape")  # type: ignore[union-attr]
    if kind is WholeFloat:
        return float(value)  # type: ignore[arg-type]
    if kind is tuple:
        return tuple([to_python(env, field) for field in value])  # type: ignore[union-attr]
    if kind is values.InstanceName:
        return InstanceName(value)
    if kind is ExternalAddress:
        return value.target  # type: ignore[union-attr]
    if value is values.DUMMY_FACT or value is values.DUMMY_INSTANCE:
        return None
    if value.type == values.FACT_ADDRESS:  # type: ignore[union-attr]
        from .facts import wrap_fact

        return wrap_fact(env, value)  # type: ignore[arg-type]
    from .instances import Instance

    return Instance(env, value)


def to_clips(env: Engine, value: Any) -> Value:
    """The CLIPS form of a Python value. What has none passes as an external address."""
    kind = type(value)
    if kind is int:
        if MIN_INTEGER <= value <= MAX_INTEGER:
            return value  # type: ignore[no-any-return]
        raise OverflowError("a CLIPS integer has 64 bits, and this one needs more")
    if kind is str:
        return value.encode("utf-8", "surrogateescape")  # type: ignore[no-any-return]
    if kind is Symbol:
        return str.__str__(value)
    if kind is float:
        return WholeFloat(value) if value.is_integer() else value
    if kind is bool:
        return "TRUE" if value else "FALSE"
    if value is None:
        return "nil"
    if kind is list or kind is tuple:
        return _multifield(env, value)
    if kind is InstanceName:
        return values.InstanceName(value)
    if isinstance(value, Addressed):
        if value._env is not env:
            raise ValueError(f"{value._thing} belongs to another environment")
        return value._thing  # type: ignore[no-any-return]
    if kind.__module__ == "numpy" and (plain := _from_numpy(value)) is not None:
        return to_clips(env, plain)
    return ExternalAddress(value)


@recursive
def _multifield(env: Engine, fields: Sequence[Any]) -> Value:
    return values.flatten([to_clips(env, field) for field in fields])


def _from_numpy(value: Any) -> object:
    """The Python form of a scalar or of an array without dimensions, if it has one."""
    if getattr(value, "ndim", None) != 0:
        return None
    convert = _NUMPY_KINDS.get(value.dtype.kind)
    return convert(value) if convert else None
