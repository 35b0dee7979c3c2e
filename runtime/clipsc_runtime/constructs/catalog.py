"""Modules, the constructs that they hold, and what each can see of the others."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar, NamedTuple, TypeVar

from ..kernel import HasModule
from ..language.dialects import Dialect
from ..language.state import not_state


class Port(NamedTuple):
    """One item of an import or an export. None stands for ?ALL; `module` is for imports."""

    kind: str | None = None
    name: str | None = None
    module: str | None = None

    def covers(self, kind: str, name: str) -> bool:
        return self.kind in (None, kind) and self.name in (None, name)


_ALL = Port()


@not_state
class ConstructSource(NamedTuple):
    """What it takes to define a construct again: its source, and how `$?` in a call was read."""

    source: Callable[[], str]
    sequence_operator: bool
    conservative: bool = False  # the mode that a class took its defaults from
    unit: Any = None  # the `Unit` that linked it, which a copy of the environment links again


class Tables(dict[str, dict[str, Any]]):
    """A module's constructs by kind and name. The system classes come at the first look."""

    def __init__(self, module: Module, catalog: Catalog | None) -> None:
        self.module = module
        self.catalog = catalog  # None for a module that only the compiler sees

    def __missing__(self, kind: str) -> dict[str, Any]:
        table = self[kind] = {}
        if self.catalog is None or self.module.name != "MAIN":  # which holds what is predefined
            return table
        if kind == "defclass":
            from ..objects.classes import system_classes
            from ..objects.handlers import add_system_handlers

            table.update(system_classes(self.module, self.catalog.dialect.initial_fact))
            add_system_handlers(table)
            watching = self.catalog.watching
            for one in table.values():
                one.watched, one.slots_watched = "instances" in watching, "slots" in watching
                for handler in one.handlers.values():
                    handler.watched = "message-handlers" in watching
        elif kind == "definstances" and self.catalog.dialect.initial_fact:
            from ..objects.instances import INITIAL_OBJECT, Definstances

            table[INITIAL_OBJECT] = Definstances(self.module, INITIAL_OBJECT)
        return table


class Module:
    """A defmodule. `tables` holds its constructs by kind and name, in order of definition."""

    def __init__(self, name: str, catalog: Catalog | None = None) -> None:
        self.name = name
        self.text: str | None = None
        self.imports: tuple[Port, ...] = ()
        self.exports: tuple[Port, ...] = ()
        self.tables = Tables(self, catalog)
        self.awaited: dict[str, Any] = {}  # the removed globals that some construct still names
        self.origin: ConstructSource | None = None
        self.serial = 0

    def offers(self, kind: str, name: str) -> bool:
        """Whether the module exports a construct of this kind and name, if it should see one."""
        return _ALL in self.exports or any(port.covers(kind, name) for port in self.exports)


class Construct:
    """Anything defined by name in a module. `text` is its pretty-printed form.

    `serial` rises with each definition in a catalog, of whatever kind.
    """

    kind: ClassVar[str]
    system = False  # whether it is predefined
    is_seen = True  # whether the code of other forms can depend on it

    def __init__(self, module: Module, name: str, text: str | None = None) -> None:
        self.module = module
        self.name = name
        self.text = text
        self.uses: tuple[Construct, ...] = ()
        self.users = 0
        self.watched = False
        self.origin: ConstructSource | None = None
        self.serial = 0

    @property
    def full_name(self) -> str:
        return f"{self.module.name}::{self.name}"

    def in_use(self) -> bool:
        """Whether something would break if the construct went away."""
        return self.users > 0

    def use(self, constructs: Iterable[Construct]) -> None:
        """Record what this construct refers to, in place of what it referred to before."""
        for used in self.uses:
            used.users -= 1
        self.uses = tuple([used for used in constructs if used is not self])
        for used in self.uses:
            used.users += 1

    def dispose(self) -> None:
        """Let go of everything, on being removed or replaced."""
        self.use(())


AnyConstruct = TypeVar("AnyConstruct", bound=Construct)


class Catalog(HasModule):
    """All modules of an environment. The compiler resolves names against one of these."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self.current = Module("MAIN", self)
        self.modules = {"MAIN": self.current}
        self.main_is_redefinable = True
        self.sequence_operator = False
        self.checks_statically = True
        self.class_defaults = "convenience"
        self.watching: set[str] = set()  # the watch items that new constructs start with
        self.serial = 0
        self.serial_at_reset = 0
        self.rule_base: object = None  # the rules as the compiler last read them backward
        self.removals = 0
        self.record_layouts: object = None  # how rows last became facts
        # For the compiler's caches: what has come or gone since it took a digest of all before.
        self.digest = b""
        self.changes: list[tuple[Construct | Module, bool]] = []
        self.looks_at_instances = 0  # how many checks have depended on which instances exist

    @property
    def version(self) -> int:
        """This rises whenever a construct comes or goes."""
        return self.serial + self.removals

    def draft(self) -> Catalog:
        """A copy with the same constructs, in which a form can be checked without a trace."""
        from copy import copy

        draft = copy(self)
        draft.changes = self.changes[:]
        draft.modules = {name: copy(module) for name, module in self.modules.items()}
        for module in draft.modules.values():
            tables = {kind: dict(table) for kind, table in module.tables.items()}
            module.tables = Tables(module, module.tables.catalog)
            module.tables.update(tables)
        draft.current = draft.modules[self.current.name]
        return draft

    def define_module(
        self, name: str, text: str | None, imports: Iterable[Port], exports: Iterable[Port]
    ) -> None:
        """Add a module, or give MAIN its ports, and make it the current one."""
        if name == "MAIN":
            self.main_is_redefinable = False
        module = self.current = self.modules.setdefault(name, Module(name, self))
        module.text, module.imports, module.exports = text, tuple(imports), tuple(exports)
        module.serial = self.serial = self.serial + 1
        self.changes.append((module, True))

    def add(self, construct: AnyConstruct, uses: Iterable[Construct] = ()) -> AnyConstruct:
        """Put a construct last in its module, in place of any other of that name."""
        table = construct.module.tables[construct.kind]
        old = table.pop(construct.name, None)
        if old is not None and old is not construct:
            old.dispose()
        table[construct.name] = construct
        self.stamp(construct, uses)
        return construct

    def stamp(self, construct: Construct, uses: Iterable[Construct] = ()) -> None:
        """Note a definition. A handler or a method, which is in no table, needs only this."""
        construct.serial = self.serial = self.serial + 1
        construct.use(uses)
        if construct.is_seen:
            self.changes.append((construct, True))

    def remove(self, construct: Construct) -> None:
        del construct.module.tables[construct.kind][construct.name]
        construct.dispose()
        self.removals += 1
        if construct.is_seen:
            self.changes.append((construct, False))

    def every(self, kind: type[AnyConstruct]) -> Iterator[AnyConstruct]:
        """The constructs of a kind, module by module."""
        for module in list(self.modules.values()):
            yield from list(module.tables[kind.kind].values())

    def existing(self, kind: str) -> list[Any]:
        """The same by the kind's name, without bringing the system classes into being."""
        return [one for home in self.modules.values() for one in home.tables.get(kind, {}).values()]

    def suggestion(self, kind: str, name: str) -> str:
        """The end of the message for an unknown name: a like one, in any module, or nothing."""
        from ..language.suggestions import near_misses

        others_first = sorted(self.existing(kind), key=lambda one: one.module is self.current)
        named, bare = {one.name: one for one in others_first}, name.rpartition("::")[2]
        for meant in [bare] if bare in named else near_misses(bare, named):
            is_here = named[meant].module is self.current
            return f"; did you mean `{meant if is_here else named[meant].full_name}`?"
        return ""

    def visible(self, kind: str, name: str, module: Module | None = None) -> list[Any]:
        """The constructs that a plain name could mean in a module: its own first, then imports."""
        if kind == "defclass":
            system = self.modules["MAIN"].tables[kind].get(name)
            if system is not None and system.system:
                return [system]
        home = module or self.current
        if not home.imports:
            table = home.tables[kind]
            return [table[name]] if name in table else []
        found = []
        waiting = [home]
        seen = set(waiting)
        for searched in waiting:
            if name in searched.tables[kind]:
                found.append(searched.tables[kind][name])
            for port in searched.imports:
                source = self.modules[port.module or ""]
                if source not in seen and port.covers(kind, name) and source.offers(kind, name):
                    seen.add(source)
                    waiting.append(source)
        return found

    def sees(self, construct: Construct, module: Module | None = None) -> bool:
        """Whether a construct is in scope in a module."""
        return construct in self.visible(construct.kind, construct.name, module)

    def find(self, kind: type[AnyConstruct], name: str) -> AnyConstruct | None:
        """The construct that a command's argument names: `MODULE::name`, or a name in scope."""
        found: AnyConstruct | None = self.look_up(kind.kind, name)
        return found

    def callee(self, kind: type[AnyConstruct], name: str) -> AnyConstruct | None:
        """The same for a call. Another module's function must be exported, but not imported."""
        found = self.find(kind, name)
        if found is None or "::" not in name or found.module.name == self.current.name:
            return found
        return found if found.module.offers(kind.kind, found.name) else None

    def look_up(self, kind: str, name: str) -> Any:
        """The same by the name of the kind."""
        module, separator, bare = name.rpartition("::")
        if not separator:
            return next(iter(self.visible(kind, name)), None)
        if module not in self.modules:
            return None
        return self.modules[module].tables[kind].get(bare)
