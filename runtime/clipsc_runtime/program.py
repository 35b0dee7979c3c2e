"""A generated module as the runtime sees it: its units, its source, and how to load it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from types import ModuleType
from typing import TYPE_CHECKING, Any, Final, NamedTuple, NoReturn

from .constructs.catalog import ConstructSource
from .engine.compiler_hook import compiler
from .engine.engine import Engine
from .language.declarations import NAMESPACES
from .language.dialects import DIALECTS
from .language.families import load
from .language.state import not_state
from .language.values import Value
from .linker import Linker
from .stack.code_maps import MODULE_MAPS, ModuleMaps
from .watching.coverage import Coverage
from .watching.tracing import warn_of_halt

if TYPE_CHECKING:
    from .api.deciding import Decider
    from .api.decision import Decision
    from .api.decision_engine import Functions
    from .records.usage import UnitUsage

# Raise this with any change to what generated code may rely on. Modules built for another number
# are compiled again from the source that they carry.
INTERFACE: Final = 4

Link = Callable[[Linker], None]


class Unit(NamedTuple):
    """One construct or top-level command, and the function that links it."""

    kind: str
    module: str
    name: str
    text: str | None
    link: Link
    source: Callable[[], str]
    place: Callable[[], tuple[str, int]]  # the file and the line at which that begins
    usage: Callable[[], UnitUsage] | None = None  # of its slots, if it belongs to a module
    branches: Callable[[], Sequence[Any]] | None = None  # a rule's `BranchNotes`, likewise

    def link_into(self, env: Engine, traces_joins: bool = False) -> Linker:
        catalog = env.catalog
        if self.kind != "command" and self.module in catalog.modules:
            catalog.current = catalog.modules[self.module]
        origin = ConstructSource(self.source, catalog.sequence_operator, False, self)
        linker = Linker(env, self.name, self.text, origin)
        linker.traces_joins = traces_joins
        self.link(linker)
        return linker

    def execute(self, env: Engine) -> tuple[Value, bool]:
        """Run a command, and give its value, and whether it ended without an error."""
        if env.history is not None and not env.history.depth:
            with env.step(self.text or "a command of the program"):
                return self.execute(env)
        if env.pulse.due:
            env.pulse.check()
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


def _json_lines(text: str) -> Callable[[int], Any]:
    """What reads one line of the text, by its position. Nothing is split or imported before."""
    lines = cache(text.splitlines)

    def read(position: int) -> Any:
        import json

        return json.loads(lines()[position])

    return read


@not_state
class Program:
    """The methods that a generated module calls must go on taking what older modules pass."""

    def __init__(
        self,
        namespace: dict[str, Any],
        interface: int,
        dialect: str,
        code_page: str | None = None,
        resets: bool = False,
    ) -> None:
        namespace["__clips_program__"] = self
        self.module_name: str = namespace.get("__name__", "")
        self.interface = interface
        self.dialect = DIALECTS[dialect]
        self.code_page = code_page  # that of its source, which its data files may share
        self.units: list[Unit] = []
        self.resets = resets  # whether its own commands call (reset)
        self.sources: dict[str, str] = {}
        self.module_maps = namespace[MODULE_MAPS] = ModuleMaps(self.sources)
        self.files: list[str] = []  # the sources that were named, and not loaded by another
        self.python: str | None = None  # its own text, if the import hook made it
        self.excerpts: list[str] | None = None  # the source of each unit, once it is asked for
        self.may_last = True  # whether a built-in that it calls may affect a later decision
        self._read_usage: Callable[[int], Any] = lambda _: ((), (), ())
        self.reaches_outside = True  # whether it may read a clock or use a file
        self._read_rule_notes: Callable[[int], Any] = lambda _: ()
        self._replacement: Program | None = None
        self._decider: Decider | None = None
        self._namespace = namespace

    def unit(
        self, kind: str, module: str, name: str, text: str | None = None
    ) -> Callable[[Link], Link]:
        def add(link: Link) -> Link:
            source = partial(self._excerpt, len(self.units))
            place = partial(self._place, len(self.units))
            usage = partial(self._usage, len(self.units))
            branches = partial(self._branches, len(self.units))
            self.units.append(Unit(kind, module, name, text, link, source, place, usage, branches))
            self.module_maps.units.append((kind, name, link.__code__))
            return link

        return add

    def _excerpt(self, position: int) -> str:
        if self.excerpts is None:
            self.excerpts = compiler().excerpts(self.sources, self.files, self.dialect.name)
        return self.excerpts[position]

    def _place(self, position: int) -> tuple[str, int]:
        code_map = self.module_maps.map(position)
        return code_map["file"], code_map["places"][0][1]

    def _usage(self, position: int) -> Any:
        return self._read_usage(position)

    def _branches(self, position: int) -> Any:
        return self._read_rule_notes(position)

    def functions(self, *families: str) -> ModuleType:
        """The built-in functions by their identifiers, with at least those of some families."""
        if self.interface == INTERFACE:
            load(families)
        return NAMESPACES[self.dialect.name]

    def add_source(self, name: str, text: str, loaded: bool = False) -> None:
        self.sources[name] = text
        if not loaded:
            self.files.append(name)

    def add_maps(self, text: str) -> None:
        """The `CodeMap` of each unit, as a line of JSON."""
        self.module_maps.read_map = _json_lines(text)
        if Coverage.everywhere is not None:
            Coverage.everywhere.expect(self)

    def add_usage(self, text: str, may_last: bool) -> None:
        """The `UnitUsage` of each unit, as a line of JSON."""
        self._read_usage, self.may_last = cache(_json_lines(text)), may_last

    def add_rule_notes(self, text: str, reaches_outside: bool) -> None:
        """The `BranchNotes` of each unit, as a line of JSON."""
        self._read_rule_notes, self.reaches_outside = _json_lines(text), reaches_outside

    def current(self) -> Program:
        """This program, built for this runtime."""
        if self.interface == INTERFACE:
            return self
        if self._replacement is None:
            self._replacement = compiler().recompile(self.sources, self.files, self.dialect.name)
        return self._replacement

    def load(self, env: Engine) -> None:
        """Link the constructs."""
        env.code_page = env.code_page or self.code_page
        for unit in self.current().units:
            if unit.kind != "command":
                unit.link_into(env)

    def commands(self) -> Iterator[Unit]:
        return (unit for unit in self.current().units if unit.kind == "command")

    def open(self, env: Engine) -> Iterator[Unit]:
        """Reset, unless the program's own commands do, and give those."""
        if not self.current().resets:
            env.reset()
        return self.commands()

    def decide(
        self,
        records: Mapping[str, Any],
        *,
        limit: int | None = None,
        timeout: float | None = None,
        functions: Functions | None = None,
        ignore_extra: bool = False,
        seed: int | None = None,
        nested: Mapping[str, str] | None = None,
        explain: bool = False,
    ) -> Decision:
        """Reset, assert the records and run, in an environment that no other call sees."""
        if self._decider is None:
            from .api.deciding import Decider

            is_wrapped = self._namespace.get("decide") != self.decide  # as in all but older modules
            self._decider = Decider(self, stacklevel=3 + is_wrapped)
        return self._decider.decide(
            records, limit, timeout, functions, ignore_extra, seed, nested, explain
        )

    def environment_class(self) -> type:
        """For an older module, which defines neither its `Environment` nor its `decide`."""
        from .environment import Environment

        self._namespace.setdefault("decide", self.decide)
        namespace = {
            "__doc__": "An environment with the program loaded, not yet reset.",
            "__module__": self.module_name,
            "_program": self,
        }
        return type("Environment", (Environment,), namespace)

    def main(self, resets: bool = False) -> NoReturn:
        """Run as a script. Modules before interface 3 pass `resets`, which `current` knows too."""
        from .script import main

        sys.exit(main(self))
