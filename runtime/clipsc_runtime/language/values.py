"""CLIPS values as Python objects, and their printed forms.

The representation makes Python's `==` and `hash` mean exactly CLIPS's `eq`, in tuples too:

    symbol          str ("TRUE" and "FALSE" are symbols)
    string          bytes, in UTF-8
    integer         int, within 64 bits
    float           float, or WholeFloat where it has no fraction
    instance name   InstanceName
    multifield      tuple
    address         a subclass of Address
    void            None
"""

from __future__ import annotations

import math
from collections.abc import Awaitable, Iterable
from typing import ClassVar, Final, NoReturn, TypeAlias

from .state import not_state

# A set of types is a mask of these bits.
INTEGER: Final = 1
FLOAT: Final = 2
SYMBOL: Final = 4
STRING: Final = 8
INSTANCE_NAME: Final = 16
FACT_ADDRESS: Final = 32
INSTANCE_ADDRESS: Final = 64
EXTERNAL_ADDRESS: Final = 128
MULTIFIELD: Final = 256
VOID: Final = 512
NUMBER: Final = INTEGER | FLOAT
LEXEME: Final = SYMBOL | STRING
SINGLE: Final = MULTIFIELD - 1
ANY: Final = SINGLE | MULTIFIELD | VOID

TYPE_NAMES: Final = {
    INTEGER: "INTEGER",
    FLOAT: "FLOAT",
    SYMBOL: "SYMBOL",
    STRING: "STRING",
    INSTANCE_NAME: "INSTANCE-NAME",
    FACT_ADDRESS: "FACT-ADDRESS",
    INSTANCE_ADDRESS: "INSTANCE-ADDRESS",
    EXTERNAL_ADDRESS: "EXTERNAL-ADDRESS",
    MULTIFIELD: "MULTIFIELD",
    VOID: "VOID",
}

MIN_INTEGER: Final = -(1 << 63)
MAX_INTEGER: Final = (1 << 63) - 1


class WholeFloat(float):
    """A float such as 1.0 or -0.0, which must differ from 1 and from 0.0."""

    __slots__ = ()
    __hash__ = float.__hash__

    def __eq__(self, other: object) -> bool:
        if type(other) is not WholeFloat or +self != +other:
            return False
        return bool(self) or math.copysign(1, self) == math.copysign(1, other)

    def __ne__(self, other: object) -> bool:
        return not self.__eq__(other)


class InstanceName(str):
    """The name of an instance, without its brackets."""

    __slots__ = ()
    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        return type(other) is InstanceName and str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self.__eq__(other)


class Address:
    """A value that points at something: `str` gives its printed form."""

    __slots__ = ()
    type: ClassVar[int]


# mypy does not follow `kind = type(value)`, nor rule a type out where `type(value) is` fails.
# `isinstance` means something else here and `cast` is a call, so hot code has `type: ignore`.
Lexeme: TypeAlias = str | bytes  # or an instance name, which is a str
Atom: TypeAlias = Lexeme | int | float  # what a constant can spell
Single: TypeAlias = Atom | Address
Multifield: TypeAlias = tuple[Single, ...]
Value: TypeAlias = Single | Multifield | None
Values: TypeAlias = tuple[Value, ...]  # the arguments of a call, or the slots of a fact


@not_state
class ExternalAddress(Address):
    """A Python object that passes through CLIPS untouched.

    Generated code does not check its operands, so the operators here raise its errors.
    """

    __slots__ = ("target",)
    type = EXTERNAL_ADDRESS

    def __init__(self, target: object) -> None:
        self.target = target

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ExternalAddress) and other.target is self.target

    def __ne__(self, other: object) -> bool:
        """`value != "FALSE"` is the test of truth. Code that only compares must use `==`."""
        if type(other) is str and other == "FALSE" and isinstance(self.target, Awaitable):
            advice = "CLIPS cannot await it, so have the Python function wait and return the result"
            _refuse("PYCODEFUN2", f"{describe(self)} is used as a truth value; {advice}")
        return not self.__eq__(other)

    def _as_number(self, _other: object = None) -> NoReturn:
        _refuse("ARGACCES2", f"a number is needed here, but there is {describe(self)}")

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _as_number
    __truediv__ = __rtruediv__ = __pos__ = __lt__ = __le__ = __gt__ = __ge__ = _as_number

    def __hash__(self) -> int:
        return id(self.target)

    def __str__(self) -> str:
        return f"<Pointer-C-{'(nil)' if self.target is None else hex(id(self.target))}>"


def _refuse(code: str, message: str) -> NoReturn:
    from .errors import ClipsError  # which imports this module

    raise ClipsError(code, message)


class _DummyFact(Address):
    type = FACT_ADDRESS

    def __str__(self) -> str:
        return "<Dummy Fact>"


class _DummyInstance(Address):
    type = INSTANCE_ADDRESS

    def __str__(self) -> str:
        return "<Dummy Instance>"


DUMMY_FACT: Final = _DummyFact()
DUMMY_INSTANCE: Final = _DummyInstance()

# What CLIPS makes up when it needs some value of a type: a derived default, a result after an
# error. The first type that is allowed wins.
PLACEHOLDERS: Final[dict[int, Value]] = {
    SYMBOL: "nil",
    STRING: b"",
    INTEGER: 0,
    FLOAT: WholeFloat(0),
    INSTANCE_NAME: InstanceName("nil"),
    INSTANCE_ADDRESS: DUMMY_INSTANCE,
    FACT_ADDRESS: DUMMY_FACT,
    EXTERNAL_ADDRESS: ExternalAddress(None),
    MULTIFIELD: (),
    VOID: None,
}

_TYPES: Final = {type(value): bit for bit, value in PLACEHOLDERS.items()} | {float: FLOAT}


def type_of(value: Value) -> int:
    """The bit of the value's type."""
    return _TYPES.get(type(value)) or value.type  # type: ignore[union-attr]


def wrap(whole: int) -> int:
    """The integer that 64 bits keep of a Python int."""
    return (whole - MIN_INTEGER) % (1 << 64) + MIN_INTEGER


def truncate(value: float) -> int:
    """A number as an integer. One that 64 bits cannot hold gives the least, as on x86-64."""
    if type(value) is int:
        return value if MIN_INTEGER <= value <= MAX_INTEGER else MIN_INTEGER
    return int(value) if -(2.0**63) <= value < 2.0**63 else MIN_INTEGER


def real(result: float) -> float:
    """The CLIPS float for a Python float."""
    return WholeFloat(result) if result.is_integer() else result


def number(result: float) -> float:
    """The CLIPS number for the result of Python arithmetic."""
    if type(result) is int:
        # The first test stays within one machine digit, where CPython compares fastest.
        if result < 0x3FFFFFFF and result > -0x3FFFFFFF:
            return result
        return wrap(result)
    result = +result  # Python can add two symbols; this makes it the TypeError of any other mix.
    return WholeFloat(result) if result.is_integer() else result


def truth(condition: object) -> str:
    """The symbol TRUE or FALSE."""
    return "TRUE" if condition else "FALSE"


def string(text: str) -> bytes:
    """The CLIPS string with this text."""
    return text.encode("utf-8", "surrogateescape")


def flatten(values: Iterable[Value]) -> Multifield:
    """One multifield of the values: multifields are spliced in, and void is dropped."""
    fields: list[Single] = []
    for value in values:
        if type(value) is tuple:
            fields += value
        elif value is not None:
            fields.append(value)  # type: ignore[arg-type]
    return tuple(fields)


def float_text(value: float) -> str:
    """A float as CLIPS prints it: 15 digits, and always a point or an exponent."""
    if math.isnan(value):
        return "-nan.0" if math.copysign(1, value) < 0 else "nan.0"
    text = f"{value:.15g}"
    return text if "." in text or "e" in text else text + ".0"


def text_of(value: Value) -> str:
    """The bare text of a value: no quotes on a string, no brackets on an instance name."""
    kind = type(value)
    if kind is str:
        return value  # type: ignore[return-value]
    if kind is bytes:
        return value.decode("utf-8", "surrogateescape")  # type: ignore[union-attr]
    if kind is int:
        return f"{value}"  # type: ignore[str-bytes-safe]
    return str.__str__(value) if kind is InstanceName else show(value)


def show(value: Value) -> str:
    """A value as the prompt and the listings print it. CLIPS escapes nothing there."""
    kind = type(value)
    if kind is str or kind is int:
        return str(value)
    if kind is bytes:
        return f'"{text_of(value)}"'
    if kind is tuple:
        return f"({' '.join(map(show, value))})"  # type: ignore[arg-type]
    if kind is float or kind is WholeFloat:
        return float_text(value)  # type: ignore[arg-type]
    if kind is InstanceName:
        return f"[{value}]"  # type: ignore[str-bytes-safe]
    return "" if value is None else str(value)


def quote(value: Value) -> str:
    """A value as text that reads back as the same value."""
    if type(value) is bytes:
        return '"' + text_of(value).replace("\\", "\\\\").replace('"', '\\"') + '"'
    if type(value) is tuple:
        return f"({' '.join(map(quote, value))})"
    return show(value)


def describe_types(types: int) -> str:
    """A set of types in the words of a message: "a number or a symbol"."""
    words = []
    if types & NUMBER == NUMBER:
        words.append("a number")
        types &= ~NUMBER
    for bit, name in TYPE_NAMES.items():
        if types & bit:
            word = name.lower().replace("-", " ")
            words.append(
                "no value" if bit == VOID else f"{'an' if word[0] in 'ie' else 'a'} {word}"
            )
    return " or ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def is_false(value: object) -> bool:
    """Whether a value counts as false. Unlike `== "FALSE"`, this refuses an awaitable."""
    return not value != "FALSE"  # noqa: SIM202


def python_types(value: Value | Values) -> str:
    """For a message, the types behind the external addresses in a value: " (a Python `date`)"."""
    fields = flatten(value) if type(value) is tuple else (value,)
    targets = (one.target for one in fields if isinstance(one, ExternalAddress))
    names = {f"a Python `{type(one).__name__}`": None for one in targets if one is not None}
    return f" ({', '.join(names)})" if names else ""


def describe(value: Value) -> str:
    """A value in the words of a message: "the symbol `red`"."""
    if value is None:
        return "no value"
    held = python_types(value)
    if held and type(value) is ExternalAddress:
        return f"an external address{held}"
    text = quote(value)
    text = text if len(text) <= 60 else text[:57] + "..."
    return f"the {describe_types(type_of(value)).partition(' ')[2]} `{text}`{held}"
