"""What a program can learn of the functions and symbols that there are."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

from ..constructs.definitions import Global
from ..language.argument_letters import restrictions_of
from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.scanner import CONSTANT, scan
from ..language.values import Multifield, Value, flatten, string, text_of

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("reflection")

_SYMBOL_BUCKETS: Final = 63559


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
