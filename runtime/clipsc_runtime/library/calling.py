"""Calling a function that is named only at run time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from ..constructs.definitions import Function
from ..language.declarations import Builtin, Family, wrong_count
from ..language.errors import UNSET, ClipsError, Halted
from ..language.values import (
    Lexeme,
    Single,
    Value,
    Values,
    WholeFloat,
    flatten,
    text_of,
)
from ..operations.evaluation import apply

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..generics.dispatch import Generic

builtin = Family("calling")


def _defined(env: Engine, name: str) -> Function | Generic | None:
    function = env.catalog.callee(Function, name)
    if function or not any(module.tables["defgeneric"] for module in env.catalog.modules.values()):
        return function
    from ..generics.dispatch import Generic

    return env.catalog.callee(Generic, name)


def _find(env: Engine, name: str, caller: str, count: int) -> Function | Generic | Builtin | None:
    """The function of this name, if it takes so many arguments. If not, that is reported."""
    refused = "::" in name and (caller == "sort" or not env.catalog.dialect.qualified_funcall)
    function = None if refused else _defined(env, name) or env.builtins.get(name)
    if refused:
        env.report("ARGACCES2", f"`{caller}` takes no name with a module, such as `{name}`")
    elif function is None:
        env.report("ARGACCES2", f"`{caller}` needs a function, but there is no `{name}`")
    elif isinstance(function, Builtin) and not function.callable:
        env.report("ARGACCES2", f"`{caller}` cannot call `{name}`, which has a syntax of its own")
    elif problem := wrong_count(name, function.least, function.most, count):
        env.report("ARGACCES2" if caller == "sort" else "ARGACCES1", problem)
    else:
        return function
    return None


def _caller(env: Engine, function: Function | Generic | Builtin) -> Callable[[Values], Value]:
    if isinstance(function, Builtin):
        return partial(function.call, env)
    return partial(apply, function)


@builtin("funcall", "lexeme any*", "any")
def funcall(env: Engine, name: Lexeme, *arguments: Value) -> Value:
    """Call a function by its name."""
    name = text_of(name)
    if name == "timer":  # Its arguments have been evaluated already.
        return WholeFloat(0)
    if name == "expand$":
        raise ClipsError("MISCFUN1", "`expand$` belongs among the arguments of a call")
    function = _find(env, name, "funcall", len(arguments))
    try:
        return "FALSE" if function is None else _caller(env, function)(arguments)
    except ClipsError as error:
        # CLIPS checks the types before the call, which then gives no placeholder.
        if error.value is UNSET and isinstance(function, Builtin) and error.code != "ARGACCES2":
            error.value = function.on_error
        raise


def _merge_sort(items: Sequence[Single], swaps: Callable[[Single, Single], bool]) -> list[Single]:
    """Programs can see the comparisons. As in CLIPS, the first half is the larger one."""
    if len(items) < 2:
        return list(items)
    middle = (len(items) + 1) // 2
    left, right = _merge_sort(items[:middle], swaps), _merge_sort(items[middle:], swaps)
    merged = []
    left.reverse()
    right.reverse()
    while left and right:
        merged.append((right if swaps(left[-1], right[-1]) else left).pop())
    return merged + (left or right)[::-1]


@builtin("sort", "symbol any*", "multifield|boolean")
def sort(env: Engine, name: str, *values: Value) -> Value:
    """Sort values by a function that says whether two of them are in the wrong order."""
    function = _find(env, name, "sort", 2)
    if function is None:
        return "FALSE"
    items = flatten(values)
    is_builtin = isinstance(function, Builtin)
    if is_builtin and name in ("<", ">") and all(type(item) is int for item in items):
        return tuple(sorted(items, reverse=name == "<"))  # type: ignore[type-var]
    compare, failed = _caller(env, function), False

    def swaps(first: Value, second: Value) -> bool:
        # CLIPS finishes the sort after an error, but by then only built-in functions still run.
        nonlocal failed
        if env.pulse.due:
            env.pulse.check()
        if failed and not is_builtin:
            return False
        try:
            return bool(compare((first, second)) != "FALSE")
        except Exception as error:
            if not failed:
                env.fail(error)
            failed = True
            return False

    result = tuple(_merge_sort(items, swaps))
    if failed:
        raise Halted(result)
    return result


@builtin("get-sequence-operator-recognition", "", "boolean")
def get_sequence_operator_recognition(env: Engine) -> bool:
    """Whether `$?name` among the arguments of a call stands for `(expand$ ?name)`."""
    return env.catalog.sequence_operator


@builtin("set-sequence-operator-recognition", "symbol", "boolean")
def set_sequence_operator_recognition(env: Engine, setting: str) -> bool:
    """Set whether `$?name` is expanded in the calls that are read from now on; give the old one."""
    old, env.catalog.sequence_operator = env.catalog.sequence_operator, setting != "FALSE"
    return old
