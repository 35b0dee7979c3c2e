"""The shape that CLIPS's listings share: by module, with a total."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from ..constructs.catalog import AnyConstruct, Module

if TYPE_CHECKING:
    from ..engine.engine import Engine


def chosen_modules(env: Engine, name: str | None, function: str) -> list[Module]:
    """What a command's optional argument means: the current module, a named one, or all."""
    modules = env.catalog.modules
    if name is None:
        return [env.catalog.current]
    if name == "*":
        return list(modules.values())
    if name not in modules:
        env.report("ARGACCES2", f"`{function}` needs a module, but there is no `{name}`")
        return []
    return [modules[name]]


def total(count: int, noun: str, plural: str = "") -> str:
    """The last line of a listing. An empty listing has none."""
    if not count:
        return ""
    return f"For a total of {count} {noun if count == 1 else plural or noun + 's'}.\n"


def list_by_module(
    env: Engine,
    modules: Iterable[Module],
    lines_of: Callable[[Module], Iterable[str]],
    noun: str,
    plural: str = "",
    headed: bool = False,
) -> None:
    """Print each module's lines: if `headed`, indented under its name."""
    count = 0
    for module in modules:
        lines = [f"{'   ' * headed}{line}\n" for line in lines_of(module)]
        env.write(f"{module.name}:\n" * headed + "".join(lines))
        count += len(lines)
    env.write(total(count, noun, plural))


def named(env: Engine, kind: type[AnyConstruct], name: str) -> AnyConstruct | None:
    """The construct that an argument names. If there is none, that is reported."""
    construct = env.catalog.find(kind, name)
    if construct is None:
        env.report("PRNTUTIL1", f"there is no {kind.kind} `{name}`")
    return construct
