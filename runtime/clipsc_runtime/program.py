"""A generated module as the runtime sees it: its units, its source, and how to load it."""

from __future__ import annotations

import linecache
import sys
from collections.abc import Callable, Iterator
from functools import partial
from types import ModuleType
from typing import Any, Final, NamedTuple, NoReturn

from .constructs.catalog import Origin
from .engine.compiler_hook import compiler
from .engine.engine import Engine
from .language.declarations import NAMESPACES
from .language.dialects import DIALECTS
from .language.errors import Place
from .language.families import load
from .language.values import Value
from .linker import Linker
from .stack.tracebacks import marked_name
from .watching.tracing import warn_of_halt

# Raise this with any change to what generated code may rely on. Modules built for another number
# are compiled again from the source that they carry.
INTERFACE: Final = 2

Link = Callable[[Linker], None]


class Unit(NamedTuple):
    """One construct or top-level command, and the function that links it."""

    kind: str
    module: str
    name: str
    text: str | None
    link: Link
    source: Callable[[], str]

    def link_into(self, env: Engine, traces_joins: bool = False) -> Linker:
        catalog = env.catalog
        if self.kind != "command" and self.module in catalog.modules:
            catalog.current = catalog.modules[self.module]
        linker = Linker(env, self.name, self.text, Origin(self.source, catalog.sequence_operator))
        linker.traces_joins = traces_joins
        self.link(linker)
        return linker

    def execute(self, env: Engine) -> tuple[Value, bool]:
        """Run a command, and give its value, and whether it ended without an error."""
        if env.history is not None and not env.history.depth:
            with env.step(self.text or "a command of the program"):
                return self.execute(env)
        linker = self.link_into(env)
        command = linker.command
        assert command is not None
        env.commands.append(linker.uses)
        for construct in linker.uses:
            construct.users += 1
        try:
            return command[0](), not env.forgive()
        except Exception as error:
            value = env.recover(error, command[1])
            env.forgive()
            warn_of_halt(env, error)
            return value, False
        finally:
            for construct in env.commands.pop():
                construct.users -= 1


class Program:
    """The methods that a generated module calls must go on taking what older modules pass."""

    def __init__(
        self, namespace: dict[str, Any], interface: int, dialect: str, code_page: str | None = None
    ) -> None:
        namespace["__clips_program__"] = self
        self.module_name: str = namespace.get("__name__", "")
        self.interface = interface
        self.dialect = DIALECTS[dialect]
        self.code_page = code_page  # that of its source, which its data files may share
        self.units: list[Unit] = []
        self.labels: dict[str, str] = {}  # for messages, by the name of the linking function
        self.sources: dict[str, str] = {}
        self.files: list[str] = []  # the sources that were named, and not loaded by another
        self.python: str | None = None  # its own text, if that is in no file
        self.excerpts: list[str] | None = None  # the source of each unit, once it is asked for
        self._replacement: Program | None = None

    def unit(
        self, kind: str, module: str, name: str, text: str | None = None
    ) -> Callable[[Link], Link]:
        def add(link: Link) -> Link:
            source = partial(self._excerpt, len(self.units))
            self.units.append(Unit(kind, module, name, text, link, source))
            word = "rule" if kind == "defrule" else kind
            self.labels[link.__name__] = "" if kind == "command" else f"{word} `{name}`"
            return link

        return add

    def _excerpt(self, position: int) -> str:
        if self.excerpts is None:
            self.excerpts = compiler().excerpts(self.sources, self.files, self.dialect.name)
        return self.excerpts[position]

    def functions(self, *families: str) -> ModuleType:
        """The built-in functions by their identifiers, with at least those of some families."""
        if self.interface == INTERFACE:
            load(families)
        return NAMESPACES[self.dialect.name]

    def add_source(self, name: str, text: str, loaded: bool = False) -> None:
        self.sources[name] = text
        if not loaded:
            self.files.append(name)

    def python_lines(self, filename: str) -> list[str]:
        return self.python.split("\n") if self.python else linecache.getlines(filename)

    def place(self, file: str, line: int, column: int) -> Place:
        """The place that a comment in the generated code names."""
        if file not in self.sources:
            file = next((name for name in self.sources if marked_name(name) == file), file)
        text = "".join(self.sources.get(file, "").split("\n", line)[line - 1 : line])
        rest = text[column - 1 :].split(maxsplit=1)
        return Place(file, line, column, text, len(rest[0]) if rest else 1)

    def current(self) -> Program:
        """This program, built for this runtime."""
        if self.interface == INTERFACE:
            return self
        if self._replacement is None:
            self._replacement = compiler().recompile(self.sources, self.files, self.dialect.name)
        return self._replacement

    def load(self, env: Engine) -> None:
        """Link the constructs."""
        env.code_page = self.code_page
        for unit in self.current().units:
            if unit.kind != "command":
                unit.link_into(env)

    def commands(self) -> Iterator[Unit]:
        return (unit for unit in self.current().units if unit.kind == "command")

    def environment_class(self) -> type:
        from .environment import Environment

        namespace = {
            "__doc__": "An environment with the program loaded, not yet reset.",
            "__module__": self.module_name,
            "_program": self,
        }
        return type("Environment", (Environment,), namespace)

    def main(self, resets: bool = False) -> NoReturn:
        """Run as a script. `resets` says that the program's own commands do a (reset)."""
        from .script import main

        sys.exit(main(self, resets))
