"""Calling shadowed methods, and listing, printing and removing methods."""

from __future__ import annotations

from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING

from ..language.declarations import Family
from ..language.errors import ClipsError, Halted
from ..language.values import Multifield, Single, Value, Values, string, truth
from ..operations.evaluation import given
from .listings import total
from .printing import logical_name, writable

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..generics.dispatch import Generic, Method

builtin = Family("generics")


@cache
def _generics() -> ModuleType:
    """Imported at the first use, and only once: an import statement is slow beside a call."""
    from ..generics import dispatch

    return dispatch


def _lookup(env: Engine, name: str) -> Generic | None:
    return env.catalog.find(_generics().Generic, name)


def _generic(env: Engine, name: str) -> Generic:
    generic = _lookup(env, name)
    if generic is None:
        raise ClipsError("GENRCFUN3", f"there is no generic function `{name}`")
    return generic


def _method(generic: Generic, index: int) -> Method:
    method = generic.method(index)
    if method is None:
        raise ClipsError("GENRCFUN2", f"generic function `{generic.name}` has no method #{index}")
    return method


def _chosen(env: Engine, name: str | None) -> list[Generic]:
    if name is None:
        return list(env.catalog.current.tables["defgeneric"].values())
    return [_generic(env, name)]


def _running(env: Engine, function: str) -> tuple[Method, Values]:
    if env.method_call is None:
        raise ClipsError("GENRCEXE2", f"`{function}` can be called only while a method runs")
    return env.method_call


@builtin("next-methodp", "", "boolean")
def next_methodp(env: Engine) -> bool:
    """Whether the running method shadows another that applies to its arguments."""
    try:
        method, arguments = _running(env, "next-methodp")
    except ClipsError:
        return False
    return method.generic.next_method(method, arguments) is not None


@builtin("call-next-method", "", "any")
def call_next_method(env: Engine) -> Value:
    """Run the method that the running one shadows, with the same arguments."""
    method, arguments = _running(env, "call-next-method")
    return method.call_next(arguments)


@builtin("override-next-method", "any*", "any")
def override_next_method(env: Engine, *arguments: Value) -> Value:
    """Run the first method after the running one that applies to other arguments."""
    method, _ = _running(env, "override-next-method")
    return method.generic.call_after(method, _given(method.generic, arguments))


def _given(generic: Generic, arguments: Values) -> Values:
    return tuple(given(value, generic) for value in arguments)


@builtin("call-specific-method", "symbol integer any*", "any")
def call_specific_method(env: Engine, name: str, index: int, *arguments: Value) -> Value:
    """Run the method of a generic function that has an index, whatever its precedence."""
    generic = _generic(env, name)
    return generic.call_specific(_method(generic, index), _given(generic, arguments))


@builtin("preview-generic", "symbol any*")
def preview_generic(env: Engine, name: str, *arguments: Value) -> None:
    """List the methods of a generic function that apply to some arguments, by precedence."""
    generic = _lookup(env, name)
    if generic is None:
        env.report("GENRCFUN3", f"there is no generic function `{name}`")
        return
    found = failed = False
    for candidate in generic.candidates(_given(generic, arguments)):
        try:
            if generic.applies(candidate, arguments):
                env.write(f"{candidate.method.heading}\n")
                found = True
        except Exception as error:  # CLIPS goes through the other methods before it halts
            env.fail(error)
            failed = True
    if not found:
        env.write(f"No applicable methods for {generic.name}.\n")
    if failed:
        raise Halted


@builtin("list-defmethods", "symbol?")
def list_defmethods(env: Engine, name: str | None = None) -> None:
    """List the methods of a generic function, or of all in the current module, by precedence."""
    generics = _chosen(env, name)
    groups = ["".join(f"{method.heading}\n" for method in one.methods) for one in generics]
    env.write("\n".join(groups) + total(sum(len(one.methods) for one in generics), "method"))


@builtin("get-defmethod-list", "symbol?", "multifield")
def get_defmethod_list(env: Engine, name: str | None = None) -> Multifield:
    """The name and the index of each method of a generic function, or of all in the module."""
    methods = (method for generic in _chosen(env, name) for method in generic.methods)
    return tuple(field for method in methods for field in (method.name, method.index))


@builtin("get-method-restrictions", "symbol integer", "multifield")
def get_method_restrictions(env: Engine, name: str, index: int) -> Multifield:
    """A method's numbers of arguments, then where each restriction is described, then those."""
    signature = _method(_generic(env, name), index).signature
    count = len(signature.restrictions)
    starts: list[int] = []
    described: list[Single] = []
    for one in signature.restrictions:
        starts.append(4 + count + len(described))
        described += [truth(one.query_text), len(one.classes), *(cls.name for cls in one.classes)]
    return (signature.least, -1 if signature.wildcard else count, count, *starts, *described)


@builtin("ppdefmethod", "symbol integer router?", "string|void", on_error=None)
def ppdefmethod(env: Engine, name: str, index: int, router: Value = "stdout") -> Value:
    """Print a method to a logical name, or with `nil` give its text."""
    target = logical_name(router, "ppdefmethod")
    text = _method(_generic(env, name), index).text or ""
    if target == "nil":
        return string(text)
    if writable(env, target):
        env.routers.write(target, text)
    return None


@builtin("undefmethod", "symbol integer|symbol")
def undefmethod(env: Engine, name: str, index: int | str) -> None:
    """Remove a method by its index. `*` stands for all methods, or for all generic functions."""
    generic = _lookup(env, name)
    if generic is None and name != "*":
        env.report("GENRCCOM1", f"there is no generic function `{name}`")
    elif index == "*":
        for one in [generic] if generic else _chosen(env, None):
            if _can_change(env, one) if generic else not one.is_executing():
                one.remove_explicit_methods()
    elif type(index) is not int or index == 0:
        env.report("GENRCCOM2", f"`undefmethod` needs a method's index or `*`, not `{index}`")
    elif generic is None:
        env.report("GENRCCOM3", "an index needs the name of one generic function, not `*`")
    elif _can_change(env, generic):
        method = _method(generic, index)
        if method.system:
            message = f"method {method.number} is the built-in `{name}`, and cannot be removed"
            raise ClipsError("GENRCCOM4", message)
        generic.remove([method])


def _can_change(env: Engine, generic: Generic) -> bool:
    if running := generic.is_executing():
        env.report("GENRCFUN1", f"the methods of `{generic.name}` cannot change while one runs")
    return not running
