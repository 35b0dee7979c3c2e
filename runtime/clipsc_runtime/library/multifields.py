"""Building, searching and editing multifields. Positions count from 1."""

from __future__ import annotations

from itertools import chain, filterfalse
from typing import TYPE_CHECKING, Final

from ..kernel import end_of_run
from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.values import Multifield, Single, Value, Values, flatten, quote, string, text_of
from .reading import data_tokens, token_value

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("multifields")

_FEW: Final = 3  # searches of a multifield, which cost less than making a set of it


def _out_of_range(function: str, fields: Multifield, first: int, last: int) -> str:
    wanted = f"position {first}" if first == last else f"positions {first} to {last}"
    length = f"{len(fields)} field{'s' * (len(fields) != 1)}"
    return f"`{function}` finds no {wanted} in a multifield of {length}"


def _splice(
    function: str, fields: Multifield, first: int, last: int, new: Multifield
) -> Multifield:
    if not 1 <= first <= last <= len(fields):
        raise ClipsError("MULTIFUN1", _out_of_range(function, fields, first, last))
    return fields[: first - 1] + new + fields[last:]


def _runs(values: Values) -> list[Multifield]:
    """What to search for: each value as a run of fields."""
    return [value if type(value) is tuple else (value,) for value in values]  # type: ignore[misc]


def _singles(values: Values) -> set[Value] | None:
    """What to search for, if each of the values is one field."""
    singles: set[Value] = set()
    for value in values:
        if type(value) is not tuple:
            singles.add(value)
        elif len(value) == 1:
            singles.add(value[0])
        else:
            return None
    return singles


def _find(fields: Multifield, runs: list[Multifield], start: int = 0) -> tuple[int, int] | None:
    """The bounds of the leftmost slice from `start` on that is one of the runs."""
    firsts = {run[0] for run in runs} if all(runs) else None
    for begin in range(start, len(fields)):
        if firsts is None or fields[begin] in firsts:
            for run in runs:
                if fields[begin : begin + len(run)] == run:
                    return begin, begin + len(run)
    return None


@builtin("create$", "any*", "multifield", total=True)
def create(*values: Value) -> Multifield:
    """One multifield of the values, with multifields spliced in."""
    return flatten(values)


@builtin("length$", "multifield", "integer", inline="len({0})", total=True)
def length(fields: Multifield) -> int:
    """The number of fields."""
    return len(fields)


@builtin("nth$", "integer multifield", "single", total=True)
def nth(position: int, fields: Multifield) -> Single:
    """The field at this position, or nil."""
    return fields[position - 1] if 0 < position <= len(fields) else "nil"


@builtin("member$", "any multifield", "integer|multifield|boolean", total=True)
def member(wanted: Value, fields: Multifield) -> Value:
    """The position of a value, the first and last positions of a run of values, or FALSE."""
    if type(wanted) is not tuple:
        return fields.index(wanted) + 1 if wanted in fields else "FALSE"
    if not wanted:
        return 1, 0
    if not (end := end_of_run(wanted, fields)):
        return "FALSE"
    return end if len(wanted) == 1 else (end - len(wanted) + 1, end)


@builtin("first$", "multifield", "multifield", inline="({0})[:1]", total=True)
def first_field(fields: Multifield) -> Multifield:
    """A multifield of only the first field."""
    return fields[:1]


@builtin("rest$", "multifield", "multifield", inline="({0})[1:]", total=True)
def other_fields(fields: Multifield) -> Multifield:
    """The multifield without its first field."""
    return fields[1:]


@builtin("subseq$", "multifield integer integer", "multifield", total=True)
def subseq(fields: Multifield, first: int, last: int) -> Multifield:
    """The fields from the first position to the last, as far as there are any."""
    return fields[max(first - 1, 0) : max(last, 0)]


@builtin("delete$", "multifield integer integer", "multifield")
def delete(fields: Multifield, first: int, last: int) -> Multifield:
    """The multifield without the fields from the first position to the last."""
    return _splice("delete$", fields, first, last, ())


@builtin("replace$", "multifield integer integer any any*", "multifield")
def replace(fields: Multifield, first: int, last: int, *values: Value) -> Multifield:
    """The multifield with the values in place of the fields from the first position to the last."""
    return _splice("replace$", fields, first, last, flatten(values))


@builtin("insert$", "multifield integer any any*", "multifield|void")
def insert(env: Engine, fields: Multifield, position: int, *values: Value) -> Multifield | None:
    """The multifield with the values put in before this position, or at the end if it is past."""
    if position < 1:
        env.report("MULTIFUN1", _out_of_range("insert$", fields, position, position))
        return None
    return fields[: position - 1] + flatten(values) + fields[position - 1 :]


@builtin("delete-member$", "multifield any any*", "multifield", total=True)
def delete_member(fields: Multifield, *unwanted: Value) -> Multifield:
    """The multifield without these values or runs of values, even runs that a deletion forms."""
    if (singles := _singles(unwanted)) is not None:
        return tuple(filterfalse(singles.__contains__, fields))
    runs = [run for run in _runs(unwanted) if run]
    longest = max(map(len, runs), default=1)
    start = 0
    while found := _find(fields, runs, start):
        begin, end = found
        fields = fields[:begin] + fields[end:]
        start = max(begin - longest + 1, 0)
    return fields


@builtin("replace-member$", "multifield any any any*", "multifield")
def replace_member(fields: Multifield, substitute: Value, *unwanted: Value) -> Multifield:
    """The multifield with the second argument in place of each later value or run of values."""
    if (singles := _singles(unwanted)) is not None:
        replaced = [substitute if field in singles else field for field in fields]
        is_one = type(substitute) is not tuple and substitute is not None
        return tuple(replaced) if is_one else flatten(replaced)  # type: ignore[arg-type]
    new, runs = flatten([substitute]), _runs(unwanted)
    done: list[Single] = []
    start = 0
    while found := _find(fields, runs, start):
        if found == (start, start) and start and new:  # CLIPS finds no empty run after a new value.
            beside = _find(fields, list(filter(None, runs)), start)
            found = beside if beside and beside[0] == start else _find(fields, runs, start + 1)
            if found is None:
                break
        begin, end = found
        done += fields[start:begin]
        if begin == end:
            whole, at = (*done, *fields[end:]), len(done)
            raise ClipsError("MULTIFUN1", _out_of_range("replace-member$", whole, at + 1, at))
        done += new
        start = end
    return (*done, *fields[start:])


@builtin("explode$", "string", "multifield")
def explode(env: Engine, text: bytes) -> Multifield:
    """The values that the string spells."""
    source = text_of(text)
    return tuple([token_value(env, token, source) for token in data_tokens(env, source)])


@builtin("implode$", "multifield", "string", total=True)
def implode(fields: Multifield) -> bytes:
    """A string that spells the fields, with a space between each two."""
    return string(" ".join(map(quote, fields)))


@builtin("subsetp", "multifield multifield", "boolean", total=True)
def subsetp(part: Multifield, whole: Multifield) -> bool:
    """Whether each field of the first multifield is in the second."""
    if len(part) > _FEW:
        return set(part).issubset(whole)
    for field in part:  # noqa: SIM110  (`all` takes twice as long)
        if field not in whole:
            return False
    return True


@builtin("union$", "multifield*", "multifield", total=True)
def union(*multifields: Multifield) -> Multifield:
    """The fields that are in any of the multifields, each once."""
    return tuple(dict.fromkeys(chain(*multifields)))


@builtin("intersection$", "multifield*", "multifield", total=True)
def intersection(fields: Multifield = (), *others: Multifield) -> Multifield:
    """The fields that are in all of the multifields, each once."""
    common = set(fields).intersection(*others)
    return tuple([field for field in dict.fromkeys(fields) if field in common])


@builtin("difference$", "multifield multifield*", "multifield", total=True)
def difference(fields: Multifield, *others: Multifield) -> Multifield:
    """The fields of the first multifield that are in none of the others, each once."""
    excluded = set(chain(*others))
    return tuple([field for field in dict.fromkeys(fields) if field not in excluded])
