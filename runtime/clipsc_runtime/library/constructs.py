"""Listing, printing and removing constructs. Each command is made for every kind in KINDS."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..constructs.definitions import Function, Global
from ..language.declarations import Family
from ..language.values import Multifield, Value, show, string
from ..operations import construct_kinds, construct_removal
from .listings import chosen_modules, list_by_module, named, total
from .printing import logical_name, writable

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("constructs")


def _pretty_print(env: Engine, function: str, router: Value, text: Callable[[], str]) -> Value:
    name = logical_name(router, function)
    if name == "nil":
        return string(text())
    if writable(env, name):
        env.routers.write(name, text())
    return None


def _declare_commands(kind: construct_kinds.Kind) -> None:
    word, plural = kind.construct.kind, kind.plural

    def pretty_print(env: Engine, name: str, router: Value = "stdout") -> Value:
        def text() -> str:
            construct = named(env, kind.construct, name)
            return (construct and construct.text) or ""

        return _pretty_print(env, f"pp{word}", router, text)

    def list_names(env: Engine, module: str | None = None) -> None:
        modules = chosen_modules(env, module, f"list-{plural}")
        list_by_module(env, modules, lambda one: one.tables[word], word, plural, module == "*")

    def get_names(env: Engine, module: str | None = None) -> Multifield:
        return tuple(
            construct.full_name if module == "*" else construct.name
            for one in chosen_modules(env, module, f"get-{word}-list")
            for construct in one.tables[word].values()
        )

    def undefine(env: Engine, name: str) -> None:
        everything = name == "*" and env.catalog.find(kind.construct, name) is None
        if everything:
            listed = env.catalog.current.tables[word].values()
            chosen = [one for one in listed if not getattr(one, "system", False)]
        else:
            chosen = list(filter(None, [named(env, kind.construct, name)]))
        for kept in construct_removal.remove(env, chosen):
            if (
                everything
                and isinstance(kept, Function)
                and not construct_removal.is_executing(env, kept)
            ):
                construct_removal.empty(env, kept)
                env.warn("DFFNXFUN1", f"`{kept.name}` is in use, so only its actions are removed")
            else:
                env.report("PRNTUTIL4", f"{word} `{kept.name}` is in use, so it is not removed")

    def module_of(env: Engine, name: str) -> str:
        module, separator, _ = name.partition("::")
        if separator and module in env.catalog.modules:  # CLIPS looks no further
            return module
        construct = named(env, kind.construct, name)
        return construct.module.name if construct else "FALSE"

    pretty_print.__doc__ = f"Print a {word} to a logical name, or with `nil` give its text."
    list_names.__doc__ = f"List the {plural} of the current module, a named one, or `*`."
    get_names.__doc__ = f"The names of the {plural} of the current module, a named one, or `*`."
    undefine.__doc__ = f"Remove a {word}, or with `*` all those of the current module."
    module_of.__doc__ = f"The module that defines a {word}."
    builtin(f"pp{word}", "symbol router?", "string|void", on_error=None)(pretty_print)
    builtin(f"list-{plural}", "symbol?")(list_names)
    builtin(f"get-{word}-list", "symbol?", "multifield")(get_names)
    builtin(f"un{word}", "symbol")(undefine)
    builtin(f"{word}-module", "symbol", "symbol", on_error="FALSE")(module_of)


for _kind in construct_kinds.KINDS.values():
    _declare_commands(_kind)


@builtin("rules", "symbol?")
def rules(env: Engine, module: str | None = None) -> None:
    """The same as `list-defrules`."""
    env.builtins["list-defrules"].function(env, module)


@builtin("ppdefmodule", "symbol router?", "string|void", on_error=None)
def ppdefmodule(env: Engine, name: str, router: Value = "stdout") -> Value:
    """Print a defmodule to a logical name, or with `nil` give its text."""

    def text() -> str:
        if name in env.catalog.modules:
            return env.catalog.modules[name].text or ""
        env.report("PRNTUTIL1", f"there is no module `{name}`")
        return ""

    return _pretty_print(env, "ppdefmodule", router, text)


@builtin("list-defmodules")
def list_defmodules(env: Engine) -> None:
    """List the modules."""
    names = env.catalog.modules
    env.write("".join(f"{name}\n" for name in names) + total(len(names), "defmodule"))


@builtin("get-defmodule-list", "", "multifield", total=True)
def get_defmodule_list(env: Engine) -> Multifield:
    """The names of the modules."""
    return tuple(env.catalog.modules)


@builtin("show-defglobals", "symbol?")
def show_defglobals(env: Engine, module: str | None = None) -> None:
    """List the globals of the current module, a named one, or `*`, with their values."""
    headed = module == "*"
    for one in chosen_modules(env, module, "show-defglobals"):
        env.write(f"{one.name}:\n" * headed)
        for variable in one.tables[Global.kind].values():
            env.write(f"{'   ' * headed}?*{variable.name}* = {show(variable.value)}\n")


@builtin("get-reset-globals", "", "boolean", total=True)
def get_reset_globals(env: Engine) -> bool:
    """Whether a reset gives the globals their first values."""
    return env.resets_globals


@builtin("set-reset-globals", "any", "boolean")
def set_reset_globals(env: Engine, setting: Value) -> bool:
    """Say whether a reset gives the globals their first values, and give the old setting."""
    old, env.resets_globals = env.resets_globals, setting != "FALSE"
    return old
