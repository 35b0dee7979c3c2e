"""The functions that compile CLIPS text while a program runs."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from ..engine.compiler_hook import compiler
from ..language.declarations import Family
from ..language.errors import Halted
from ..language.values import Lexeme, Value, text_of

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("compiling")


@builtin("eval", "lexeme", "any")
def evaluate(env: Engine, text: Lexeme) -> Value:
    """The value of the expression that a string spells."""
    value, succeeded = cast("tuple[Value, bool]", compiler().evaluate(env, text_of(text)))
    if not succeeded:
        raise Halted(value)
    return value


@builtin("build", "lexeme", "boolean")
def build(env: Engine, text: Lexeme) -> bool:
    """Define the construct that a string spells."""
    return bool(compiler().build(env, text_of(text), only_first=True))


@builtin("load*", "lexeme", "boolean")
def load_quietly(env: Engine, file: Lexeme) -> bool:
    """Define the constructs of a file, without a sign for each."""
    return bool(compiler().load(env, text_of(file)))


@builtin("load", "lexeme", "boolean")
def load(env: Engine, file: Lexeme) -> bool:
    """Define the constructs of a file, and print a sign for each."""
    return bool(compiler().load(env, text_of(file), announce=True))


@builtin("check-syntax", "string", "symbol|multifield", on_error="FALSE")
def check_syntax(env: Engine, text: bytes) -> Value:
    """FALSE if a string spells a correct construct or call, and otherwise what is wrong."""
    verdict: Value = compiler().check_syntax(env, text_of(text))
    return verdict
