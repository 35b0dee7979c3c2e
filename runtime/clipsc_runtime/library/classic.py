"""The functions that only CLIPS 6.30 has, and those that do something else there."""

from __future__ import annotations

import re
import time
from functools import partial
from typing import TYPE_CHECKING, Final, cast

from ..constructs.definitions import Rule
from ..kernel import Fact
from ..language.declarations import BUILTINS, Family
from ..language.dialects import CLASSIC, MODERN
from ..language.errors import ClipsError
from ..language.scanner import CONSTANT, scan
from ..language.values import InstanceName, Lexeme, Multifield, Single, Value, real, string, text_of
from . import (  # noqa: F401  (the functions that are varied here are declared first)
    agenda,
    arithmetic,
    fact_files,
    facts,
    formatting,
    generators,
    multifields,
    predicates,
    printing,
    reading,
    strings,
)

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("classic")

classic: Final = partial(builtin, dialects=[CLASSIC.name])

_OLD_NAMES: Final = {
    "member": "member$",
    "nth": "nth$",
    "mv-append": "create$",
    "str-explode": "explode$",
    "str-implode": "implode$",
    "subset": "subsetp",
    "sequencep": "multifieldp",
    "wordp": "symbolp",
}
# These take a float in the place of an integer.
_TRUNCATING: Final = (
    "delete$", "evenp", "insert$", "nth$", "oddp", "random", "replace$", "run", "seed", "setgen",
    "str-compare", "sub-string", "subseq$",
)  # fmt: skip
_READ_ERROR: Final = b"*** READ ERROR ***"


@classic("length", "multifield|lexeme", "integer", total=True, on_error=-1)
@classic("length$", "multifield|lexeme", "integer", total=True, on_error=-1)
def length(value: Multifield | Lexeme) -> int:
    """The number of fields of a multifield, or of bytes of a string or a symbol."""
    return len(string(value) if type(value) is str else value)


@classic("mv-delete", "truncated multifield", "multifield")
def mv_delete(position: int, fields: Multifield) -> Multifield:
    """A multifield without one field."""
    return multifields.delete(fields, position, position)


@classic("mv-replace", "truncated multifield any", "multifield")
def mv_replace(position: int, fields: Multifield, value: Value) -> Multifield:
    """A multifield with one field replaced."""
    return multifields.replace(fields, position, position, value)


@classic("mv-subseq", "truncated truncated multifield", "multifield", total=True)
def mv_subseq(first: int, last: int, fields: Multifield) -> Multifield:
    """The fields from one position to another."""
    return multifields.subseq(fields, first, last)


@classic("str-index", "text text", "integer|boolean", total=True)
def str_index(wanted: Lexeme, text: Lexeme) -> Value:
    """Where a text first occurs in another, or FALSE. The empty text is found after the end."""
    return strings.str_index(wanted, text) if text_of(wanted) else strings.str_length(text) + 1


@classic("member$", "any multifield", "integer|multifield|boolean", total=True)
def member(wanted: Value, fields: Multifield) -> Value:
    """The position of a value or a run of values, or FALSE. Nothing is found among no fields."""
    return multifields.member(wanted, fields) if fields else "FALSE"


def _as_string(value: Single) -> Single:
    """6.30 makes a string of a token that is no constant, such as `?x` or `(`."""
    if type(value) is not str:
        return value
    token = next(scan(value), None)
    return string(value) if token is not None and token.kind != CONSTANT else value


@classic("explode$", "string", "multifield")
def explode(env: Engine, text: bytes) -> Multifield:
    """The values that a string spells."""
    return tuple(map(_as_string, multifields.explode(env, text)))


@classic("string-to-field", "text", "any")
def string_to_field(env: Engine, text: Lexeme) -> Single:
    """The first value that a text spells."""
    return _as_string(strings.string_to_field(env, text))


@classic("read", "router?", "single", on_error=_READ_ERROR)
def read(env: Engine, *source: Value) -> Value:
    """Read one value from a logical name."""
    return _as_string(reading.read(env, *source))


@classic("read-number", "router?", "number|lexeme", on_error=_READ_ERROR)
def read_number(env: Engine, *source: Value) -> Value:
    """The next number from a logical name, EOF at the end, or a string for any other text."""
    number = reading.read_number(env, *source)
    return _READ_ERROR if number == "FALSE" else number


def _recoded(value: Value, encoding: str) -> Value:
    """A text as the string that its bytes spell in an encoding."""
    if type(value) not in (bytes, str, InstanceName):
        return value
    return string(string(text_of(value)).decode(encoding, "surrogateescape"))


@classic("format", "router string any*", "string")
def format_values(env: Engine, destination: Value, control: bytes, *values: Value) -> bytes:
    """The control string with the values filled in. A directive that is cut short is plain text."""
    control = re.sub(rb"%%|(%[-.0-9]*)\Z", lambda found: b"%" * bool(found[1]) + found[0], control)
    name = printing.logical_name(destination, "format")
    if name != "nil" and not printing.writable(env, name):
        return b""
    # Widths count bytes, and in a code page each character was one byte.
    encoding = "utf-8" if env.code_page else "latin-1"
    control = cast(bytes, _recoded(control, encoding))
    recoded = [_recoded(value, encoding) for value in values]
    result = formatting.format_values(env, "nil", control, *recoded)
    result = text_of(result).encode(encoding, "surrogateescape")
    if name != "nil":
        env.routers.write(name, text_of(result))
    return result


@classic("load-facts", "lexeme", "boolean")
def load_facts(env: Engine, file: Lexeme) -> bool:
    """Assert the facts of a file, and say whether that worked."""
    return fact_files.load_facts(env, file) >= 0


@classic("save-facts", "lexeme symbol*", "boolean")
def save_facts(env: Engine, file: Lexeme, *symbols: str) -> bool:
    """Write facts to a file, and say whether that worked."""
    return fact_files.save_facts(env, file, *symbols) >= 0


def _unless_retracted(name: str, instead: Value) -> None:
    """Where 6.4 reports a retracted fact, 6.30 just gives a value."""
    modern = BUILTINS[MODERN.name][name]

    def quietly(env: Engine, fact: Value, *more: Value) -> Value:
        retracted = isinstance(fact, Fact) and not fact.alive
        return instead if retracted else modern.function(env, fact, *more)

    quietly.__doc__ = modern.function.__doc__
    classic(name, modern.takes, modern.returns, on_error=modern.on_error)(quietly)


@classic("time", "", "float", total=True)
def processor_time() -> float:
    """The seconds of processor time that the program has used."""
    return real(time.process_time())


@classic("/", "number number number*", "number")
def divide(env: Engine, dividend: float, *divisors: float) -> float:
    """The first number divided by the others."""
    for divisor in divisors:
        whole = not env.float_dividend and type(dividend) is type(divisor) is int
        dividend = (arithmetic.div if whole else arithmetic.divide)(dividend, divisor)
    return dividend


@classic("set-auto-float-dividend", "any", "boolean")
def set_auto_float_dividend(env: Engine, on: Value) -> bool:
    """Choose whether `/` gives a float for two integers, and give the old setting."""
    old, env.float_dividend = env.float_dividend, on != "FALSE"
    return old


@classic("get-auto-float-dividend", "", "boolean", total=True)
def get_auto_float_dividend(env: Engine) -> bool:
    """Whether `/` gives a float for two integers."""
    return env.float_dividend


@classic("set-incremental-reset", "any", "boolean", on_error="TRUE")
def set_incremental_reset(env: Engine, on: Value) -> bool:
    """Choose whether a new rule sees the existing facts, and give the old setting."""
    old = env.network.catches_up
    if next(env.catalog.every(Rule), None):
        message = "the incremental reset cannot be changed while there are rules"
        raise ClipsError("INCRRSET1", message, "TRUE" if old else "FALSE")
    env.network.catches_up = on != "FALSE"
    return old


@classic("get-incremental-reset", "", "boolean", total=True)
def get_incremental_reset(env: Engine) -> bool:
    """Whether a new rule sees the existing facts."""
    return env.network.catches_up


@classic("set-static-constraint-checking", "any", "boolean")
def set_static_constraint_checking(env: Engine, on: Value) -> bool:
    """Choose whether constraints are checked as constructs are read, and give the old setting."""
    old, env.catalog.checks_statically = env.catalog.checks_statically, on != "FALSE"
    return old


@classic("get-static-constraint-checking", "", "boolean", total=True)
def get_static_constraint_checking(env: Engine) -> bool:
    """Whether constraints are checked as constructs are read."""
    return env.catalog.checks_statically


_unless_retracted("fact-index", -1)
for _name in ("fact-relation", "fact-slot-names", "fact-slot-value"):
    _unless_retracted(_name, "FALSE")

classic("readline", "router?", "lexeme", on_error=_READ_ERROR)(reading.readline)

for _name in _TRUNCATING:
    BUILTINS[CLASSIC.name][_name] = BUILTINS[MODERN.name][_name].truncating(CLASSIC)

for _old, _new in _OLD_NAMES.items():
    _one = BUILTINS[CLASSIC.name][_new]
    classic(_old, _one.takes, _one.returns, inline=_one.inline, total=_one.total)(_one.function)
