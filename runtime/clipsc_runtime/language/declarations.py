"""How a built-in function is declared. The checker, the code generator and the docs read this."""

from __future__ import annotations

import keyword
from collections.abc import Callable, Sequence
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, Any, Final, Literal, TypeVar, cast, overload

from . import families, values
from .dialects import DIALECTS, Dialect
from .errors import UNSET, ClipsError
from .state import not_state
from .values import Value, describe, describe_types, truth, type_of

if TYPE_CHECKING:
    from ..engine.engine import Engine

Implementation = TypeVar("Implementation", bound=Callable[..., object])

TYPE_WORDS: Final = {
    "any": values.ANY,
    "integer": values.INTEGER,
    # To the checker an integer. At run time a float will do, and loses its fraction.
    "truncated": values.INTEGER,
    "float": values.FLOAT,
    "number": values.NUMBER,
    "symbol": values.SYMBOL,
    "boolean": values.SYMBOL,
    "string": values.STRING,
    "lexeme": values.LEXEME,
    "name": values.INSTANCE_NAME,
    "text": values.LEXEME | values.INSTANCE_NAME,
    "constant": values.LEXEME | values.INSTANCE_NAME | values.NUMBER,
    # A logical name. At run time the function checks it itself, under another error code.
    "router": values.LEXEME | values.INSTANCE_NAME | values.NUMBER,
    "multifield": values.MULTIFIELD,
    "fact": values.FACT_ADDRESS,
    "instance": values.INSTANCE_ADDRESS,
    "external": values.EXTERNAL_ADDRESS,
    "single": values.SINGLE,
    "void": values.VOID,
}

_OPERATORS: Final = {
    "+": "add", "-": "subtract", "*": "multiply", "/": "divide", "**": "power", "=": "equal",
    "<>": "unequal", "!=": "not_equal", "<": "less", "<=": "at_most", ">": "greater",
    ">=": "at_least",
}  # fmt: skip


def _identifier(name: str) -> str:
    """A function's name in generated code. It follows from the CLIPS name, so it never changes."""
    plain = name.strip("()").replace("-", "_").replace("$", "_mf").replace("*", "_star")
    return _OPERATORS.get(name) or plain + "_" * keyword.iskeyword(plain)


@cache
def types_of_words(words: str) -> int:
    mask = 0
    for word in words.split("|"):
        mask |= TYPE_WORDS[word]
    return mask


def _placeholder(returns: str) -> Value:
    """What CLIPS has a function of this result type return after an error."""
    if returns == "any" or "boolean" in returns.split("|"):
        return "FALSE"
    types = types_of_words(returns)
    if types & values.STRING:
        return b""
    return next(value for bit, value in values.PLACEHOLDERS.items() if types & bit)


@not_state
class Builtin:
    """One function of the library.

    `takes` has a word of TYPE_WORDS, or several joined by `|`, for each argument; `?` after one
    makes it optional, and `*` repeats it any number of times. Callers check the arguments, so the
    implementation can trust them. If its first parameter is `env`, it is passed the engine.

    `returns` is the result's type. Where that is just `boolean`, the implementation returns a
    Python bool. `on_error` is the result after an error, where the type does not give CLIPS's.

    `inline` is Python text that does the work, with `{0}` and so on for the arguments, each used
    once and in order. `total` says that arguments of the right types never cause an error.
    One that `yields` gives way to a program's own function of its name, as all that clipsc adds do.
    One that is not `callable` has a syntax of its own. One that `reaches_outside`, to a clock or a
    file, keeps a decision from being run a second time, as does one whose effect may last.
    """

    def __init__(
        self,
        family: str,
        name: str,
        function: Callable[..., Value],
        takes: str,
        returns: str,
        *,
        inline: str = "",
        total: bool = False,
        on_error: Value = UNSET,
        dialects: Sequence[str] = tuple(DIALECTS),
        yields: bool = False,
        callable: bool = True,
        reaches_outside: bool = False,
    ) -> None:
        words = takes.split()
        code = getattr(function, "__wrapped__", function).__code__
        self.name = name
        self.identifier = _identifier(name)
        self.function = function
        self.takes = takes
        self.returns = returns
        self.inline = inline
        self.total = total
        self.dialects = dialects
        self.yields = yields
        self.callable = callable
        self.reaches_outside = reaches_outside
        self.family = family
        self.on_error = _placeholder(returns) if on_error is UNSET else on_error
        self.result_types = types_of_words(returns)
        self._words = [word.rstrip("?*") for word in words]
        self.least = sum(word[-1] not in "?*" for word in words)
        self.most = None if takes.endswith("*") else len(words)
        self.needs_engine = code.co_varnames[: code.co_argcount][:1] == ("env",)

    @property
    def summary(self) -> str:
        """Its entry in the function reference, and in the shell's help."""
        return (self.function.__doc__ or "").strip().partition("\n")[0]

    def truncating(self, dialect: Dialect) -> Builtin:
        """The same function for a dialect in which a float will do for each integer."""
        variant = object.__new__(Builtin)
        vars(variant).update(vars(self))
        variant.dialects = (dialect.name,)
        variant.takes = self.takes.replace("integer", "truncated")
        variant._words = [word.replace("integer", "truncated") for word in self._words]
        return variant

    def words(self, position: int) -> str:
        """The types that the argument at this position, from 0, may have."""
        return self._words[min(position, len(self._words) - 1)]

    def accepts(self, position: int) -> int:
        """The same as a mask."""
        return types_of_words(self.words(position))

    def call(self, env: Engine, arguments: Sequence[Value]) -> Value:
        """Check and call, for callers that learn the function or the arguments only at run time."""
        if problem := wrong_count(self.name, self.least, self.most, len(arguments)):
            raise ClipsError("ARGACCES1", problem)
        checked = list(arguments)
        for position, value in enumerate(arguments):
            if self.words(position) != "router":
                checked[position] = argument(value, self.words(position), self.name, position + 1)
        result = self.function(*[env] * self.needs_engine, *checked)
        return truth(result) if self.returns == "boolean" else result


BUILTINS: Final[dict[str, dict[str, Builtin]]] = {name: {} for name in DIALECTS}
# The implementations by identifier. CPython looks up a module's attributes fastest.
NAMESPACES: Final = {name: ModuleType("clips") for name in DIALECTS}


class Family:
    """Declares the functions of one module of `library/`, which calls it `builtin`."""

    def __init__(self, name: str) -> None:
        assert name in families.FAMILIES, f"list `{name}` in FAMILIES"
        self.name = name

    def __call__(
        self, name: str, takes: str = "", returns: str = "void", **options: Any
    ) -> Callable[[Implementation], Implementation]:
        """Declare the decorated function as a built-in; `Builtin` explains the arguments.

        The first line of its docstring is its entry in the function reference.
        """

        def declare(function: Implementation) -> Implementation:
            # Only a form that is not `callable` may give something other than a value.
            body = cast("Callable[..., Value]", function)
            declaration = Builtin(self.name, name, body, takes, returns, **options)
            for dialect in declaration.dialects:
                earlier = BUILTINS[dialect].get(name)
                if earlier is not None and len(earlier.dialects) < len(declaration.dialects):
                    continue  # A dialect's own version wins, whichever is declared first.
                BUILTINS[dialect][name] = declaration
                setattr(NAMESPACES[dialect], declaration.identifier, function)
            return function

        return declare


def builtins_of(dialect: Dialect) -> dict[str, Builtin]:
    """All the functions of a dialect, by name."""
    families.load_all()
    return BUILTINS[dialect.name]


def wrong_count(name: str, least: int, most: int | None, given: int) -> str | None:
    """What is wrong with this number of arguments, if anything."""
    if given >= least and (most is None or given <= most):
        return None
    count = least if given < least else most
    bound = "" if least == most else "at least " if given < least else "at most "
    return f"`{name}` takes {bound}{count} argument{'s' * (count != 1)}, but is given {given}"


class WrongArgument(ClipsError):
    """An argument has none of the `types`. `found` describes it."""

    def __init__(self, function: str, position: int, types: int, found: str) -> None:
        self.function, self.position, self._types, self._found = function, position, types, found
        super().__init__("ARGACCES2", self.naming(""))

    def naming(self, written: str) -> str:
        """The message, with the variable or the call that stands for the argument."""
        subject = f"`{written}` {'gave' if written[0] == '(' else 'is'}" if written else "it is"
        wanted = f"argument {self.position} of `{self.function}` must be"
        return f"{wanted} {describe_types(self._types)}, but {subject} {self._found}"


_ACCEPTED: Final[dict[str, set[type]]] = {}  # the classes that are known to fit some words


@overload
def argument(value: Value, words: Literal["integer"], function: str, position: int) -> int: ...
@overload
def argument(value: Value, words: Literal["number"], function: str, position: int) -> float: ...
@overload
def argument(value: Value, words: Literal["symbol|name"], function: str, position: int) -> str: ...
@overload
def argument(value: Value, words: str, function: str, position: int) -> Value: ...
def argument(value: Value, words: str, function: str, position: int) -> Value:
    """The argument, once it is known to have one of the types. Positions count from 1."""
    if words in _ACCEPTED and type(value) in _ACCEPTED[words]:
        return value
    types = types_of_words(words)
    if type_of(value) & types:
        _ACCEPTED.setdefault(words, set()).add(type(value))
        return value
    if words == "truncated" and type_of(value) == values.FLOAT:
        return values.truncate(value)  # type: ignore[arg-type]
    raise WrongArgument(function, position, types, describe(value))
