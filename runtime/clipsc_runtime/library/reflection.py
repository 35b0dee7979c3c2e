"""What a program can learn of the functions and symbols that there are."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

from ..constructs import Global
from ..declarations import Builtin, builtin
from ..errors import ClipsError
from ..scanner import CONSTANT, scan
from ..values import Multifield, Value, flatten, string, text_of

if TYPE_CHECKING:
    from ..engine import Engine

_LETTERS: Final = {
    "any": "*", "single": "*", "integer": "l", "float": "d", "number": "ld", "symbol": "y",
    "boolean": "b", "string": "s", "lexeme": "sy", "name": "n", "text": "syn", "constant": "synld",
    "router": "ldsyn", "multifield": "m", "fact": "f", "instance": "i", "external": "e",
    "void": "v",
}  # fmt: skip

# A restriction can be spelled in several ways. These are not spelled as `_restrictions` would.
_SPELLINGS: Final = {
    "0;*;*": "with-open-file",
    "0;*;*;lf": "duplicate modify",
    "0;*;*;y": "list-watch-items",
    "0;1;;ldsyn": "read read-number readline get-char",
    "0;0;*": "break",
    "0;1;;s": "set-locale",
    "1;*;iny": "unmake-instance",
    "1;1;;ldsyn": "tell rewind",
    "1;1;infly": "timetag dependents dependencies",
    "1;1;lf": "fact-slot-names fact-relation fact-existp",
    "1;1;m": "expand$",
    "1;1;niy": "instance-existp",
    "1;1;ny": "instance-name-to-symbol",
    "1;1;yin": "instance-name",
    "1;2;;iyn;yn": "instance-address",
    "1;3;*;lf;ldsyn": "ppfact",
    "0;4;l;*": "facts",
    "2;2;*;y;ly": "undefmethod",
    "2;2;;lf;y": "fact-slot-value",
    "2;2;;m;m": "subsetp",
    "2;2;l;y": "get-method-restrictions",
    "2;3;*;sy;ldsyn;s": "open",
    "2;3;*;syn;syn;l": "str-compare",
    "2;3;*;y;l;ldsyn": "ppdefmethod",
    "2;4;*;sy;l;sy;l": "constructs-to-c",
    "2;*;*;*;y": "send",
    "3;3;*;l;l;syn": "sub-string",
    "3;3;l;m": "delete$ subseq$",
    "3;3;l;y": "slot-direct-delete$",
    "4;*;*;iny;y;l": "slot-insert$",
    "4;4;l;iny;y": "slot-delete$",
    "5;*;*;iny;y;l;l": "slot-replace$",
}
_SYMBOL_BUCKETS: Final = 63559


def _restrictions(function: Builtin) -> str:
    """The least and most arguments, the usual types, and those of the first arguments."""
    types = [
        "".join(_LETTERS[word] for word in function.words(position).split("|"))
        for position in range(len(function.takes.split()))
    ] or ["*"]
    usual = types[-1] if function.most is None or len(set(types)) == 1 else ""
    while types and types[-1] == usual:
        types.pop()
    most = "*" if function.most is None else str(function.most)
    return ";".join([str(function.least), most, usual, *types])


def restrictions_of(function: Builtin) -> str:
    """The text that CLIPS's `get-function-restrictions` gives for a built-in."""
    spelled = (text for text, names in _SPELLINGS.items() if function.name in names.split())
    return next(spelled, None) or _restrictions(function)


@builtin("get-function-restrictions", "symbol", "string")
def get_function_restrictions(env: Engine, name: str) -> bytes:
    """The numbers and types of the arguments of a built-in function, in CLIPS's notation."""
    if name not in env.builtins:
        raise ClipsError("PRNTUTIL1", f"there is no built-in function `{name}`")
    return string(restrictions_of(env.builtins[name]))


@builtin("get-function-list", "", "multifield")
def get_function_list(env: Engine) -> Multifield:
    """The names of the built-in functions, in alphabetical order."""
    return tuple(sorted(name for name in env.builtins if not name.startswith("(")))


def _known_values(env: Engine) -> Iterator[Value]:
    yield from get_function_list(env)
    yield from ("TRUE", "FALSE", *flatten(env.bindings.values()))
    yield from flatten(variable.value for variable in env.catalog.every(Global))
    for fact in env.memory.facts():
        yield from flatten(fact.values)
    for module in env.catalog.modules.values():
        yield module.name
        for table in module.tables.values():
            for name, construct in table.items():
                yield name
                tokens = scan((construct.text or "").replace(construct.full_name, name))
                yield from (token.value for token in tokens if token.kind == CONSTANT)


def _bucket(text: str) -> int:
    """Where CLIPS's symbol table has a text, which is the order of `apropos`."""
    tally = 0
    for byte in memoryview(string(text)).cast("b"):
        tally = (tally * 127 + byte) % (1 << 64)
    return tally % _SYMBOL_BUCKETS


@builtin("apropos", "symbol")
def apropos(env: Engine, part: str) -> None:
    """List the symbols and strings of functions, constructs and facts that contain a text."""
    texts = {text_of(value) for value in _known_values(env) if isinstance(value, (str, bytes))}
    found = sorted(text for text in texts if part in text)
    env.write("".join(f"{text}\n" for text in sorted(found, key=_bucket)))
