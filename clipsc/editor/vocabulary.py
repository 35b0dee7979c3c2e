"""The constructs that a document can name, from its program's texts as they are now.

The last check gives only the files, the dialect and the ordered facts, so nothing waits for one.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from clipsc_runtime.constructs.catalog import Catalog, Module, Port
from clipsc_runtime.engine.engine import new_catalog
from clipsc_runtime.language.declarations import builtins_of
from clipsc_runtime.language.dialects import MODERN, Dialect
from clipsc_runtime.language.scanner import Token
from clipsc_runtime.objects.classes import Class

from ..building.compilation import EXTERNS
from ..syntax.source import CompileError, Source
from .declarations import HANDLER, Declaration, Part, parts_of
from .documents import Document
from .loose_forms import Form
from .workspace import Analysis, Workspace


class _Checked(NamedTuple):
    dialect: Dialect
    sources: list[Source]
    first_modules: dict[str, str]  # by the name of the source
    relations: list[tuple[str, str]]  # the module and the name of each kind of ordered fact


def _checked(analysis: Analysis) -> _Checked:
    program = analysis.compilation
    headers = (one.header for one in reversed(program.definitions))
    first = {one.span.source.name: one.module for one in headers if one.kind != "command"}
    templates = program.catalog.existing("deftemplate")
    relations = [(one.module.name, one.name) for one in templates if one.implied]
    relations += [("MAIN", "initial-fact")] * program.dialect.initial_fact
    return _Checked(program.dialect, program.sources, first, relations)


def _last_checked(workspace: Workspace, document: Document) -> _Checked:
    """What the last check has found, with each open text as it is now."""
    checked = _Checked(MODERN, [], {}, [])
    with suppress(CompileError):  # The settings are wrong, as the document's messages say.
        checked = workspace.last_analysis(document).derived(_checked)
    now = {one.source.name: one.source for one in workspace.documents.values()}
    sources = {one.name: now.get(one.name, one) for one in checked.sources}
    sources[document.source.name] = document.source
    return checked._replace(sources=list(sources.values()))


def sources_of(workspace: Workspace, document: Document) -> list[Source]:
    return _last_checked(workspace, document).sources


@cache
def _system_classes(dialect: Dialect) -> dict[str, Class]:
    return new_catalog(dialect).current.tables[Class.kind]


def _ports(form: Form) -> list[Port]:
    """What an `import` or an `export` names."""
    words, last = form.words, form.items[-1]
    module = words.pop(0) if form.head == "import" and words else None
    if isinstance(last, Token) and last.value == "ALL":
        return [Port(words[0] if words else None, None, module)]
    return [Port(words[0], name, module) for name in words[1:]]


class Vocabulary:
    """The declarations are in a catalog, which knows what each module sees.

    `part` is the last top-level form that begins before the offset, and its module is the current.
    """

    def __init__(self, workspace: Workspace, document: Document, offset: int) -> None:
        checked = _last_checked(workspace, document)
        self.builtins = builtins_of(checked.dialect)
        self.part: Part | None = None
        self._catalog = catalog = Catalog(checked.dialect)
        self._system = _system_classes(checked.dialect)
        catalog.current.tables[Class.kind] = {
            name: Declaration(Class.kind, name, system=True) for name in self._system
        }
        self._modules = {"MAIN": Declaration("defmodule", "MAIN", system=True)}
        self._methods: dict[tuple[str, str], list[Declaration]] = {}
        self._handlers: dict[str, list[Declaration]] = {}  # by class
        module = current = "MAIN"
        for source in sorted(checked.sources, key=lambda one: one.name != EXTERNS):
            module = first = checked.first_modules.get(source.name, module)
            current = first if source is document.source else current
            for part in parts_of(source):
                module = part.module or first
                if source is document.source and part.top.start < offset:
                    self.part, current = part, module
                for declaration in part.declarations:
                    self._add(declaration, self._module(module))
        for home, name in checked.relations:
            table = self._module(home).tables["deftemplate"]
            table.setdefault(name, Declaration("deftemplate", name, module=home))
        catalog.current = self._module(current)

    def _module(self, name: str) -> Module:
        if name not in self._catalog.modules:
            self._catalog.modules[name] = Module(name)
        return self._catalog.modules[name]

    def _add(self, one: Declaration, module: Module) -> None:
        one.module = module.name
        if one.kind == "defmodule":
            self._modules[one.name] = one
            imports, exports = (
                [port for form in one.form.forms if form.head == head for port in _ports(form)]
                for head in ("import", "export")
            )
            module.imports = tuple(port for port in imports if port.module)
            module.exports = tuple(exports)
            for port in module.imports:
                self._module(port.module or "")
        elif one.kind == HANDLER:
            self._handlers.setdefault(one.owner, []).append(one)
        elif one.kind == "defmethod":
            self._methods.setdefault((module.name, one.name), []).append(one)
            module.tables["defgeneric"].setdefault(one.name, one)
        else:
            module.tables[one.kind][one.name] = one

    def find(self, name: str, *kinds: str) -> Declaration | None:
        """What a name means in the current module, as the first of some kinds that has it."""
        for kind in kinds:
            is_module = kind == "defmodule"
            found = self._modules.get(name) if is_module else self._catalog.look_up(kind, name)
            if found:
                return found
        return None

    def visible(self, *kinds: str) -> list[Declaration]:
        """All of some kinds that the current module sees."""
        found = list(self._modules.values()) if "defmodule" in kinds else []
        modules = self._catalog.modules.values()
        named = {port.name for one in modules for port in (*one.imports, *one.exports)}
        for kind in kinds:
            for module in self._wholly_seen(kind):
                found += (one for one in module.tables[kind].values() if one.name not in named)
            found += filter(None, (self.find(name, kind) for name in sorted(filter(None, named))))
        if Class.kind in kinds:
            found += filter(None, (self.find(name, Class.kind) for name in self._system))
        return list(dict.fromkeys(found))

    def _wholly_seen(self, kind: str) -> list[Module]:
        """The modules whose constructs of a kind are seen, though no import or export names them.

        One search, for a name that each module is given, stands for a search for each construct.
        """
        modules = self._catalog.modules.values()
        for module in modules:
            module.tables[kind][""] = Declaration(kind, "", module=module.name)
        seen = [self._catalog.modules[one.module] for one in self._catalog.visible(kind, "")]
        for module in modules:
            del module.tables[kind][""]
        return seen

    def methods(self, generic: Declaration) -> list[Declaration]:
        return self._methods.get((generic.module, generic.name), [])

    def _lineage(self, owners: Iterable[Declaration]) -> list[Declaration]:
        """Some templates or classes, and after them the classes that they inherit from."""
        found = list(dict.fromkeys(owners))
        seen = set(found)
        for one in found:
            names = [name for form in one.form.forms if form.head == "is-a" for name in form.words]
            if one.system:
                names = [above.name for above in self._system[one.name].superclasses]
            for name in names:
                home = self._catalog.modules[one.module]
                for above in self._catalog.visible(Class.kind, name.rpartition("::")[2], home):
                    if above not in seen:
                        seen.add(above)
                        found.append(above)
        return found

    def slots(self, owners: Iterable[Declaration]) -> list[Declaration]:
        """The slots of some templates or classes, the nearest first."""
        given = dict.fromkeys(owners)
        return [
            slot
            for one in self._lineage(given)
            for slot in one.slots
            if one in given or _facet(slot, "propagation") != "no-inherit"
        ]

    def handlers(self, classes: Iterable[Declaration]) -> list[Declaration]:
        """What the instances of some classes answer. A slot stands for its `get-` and `put-`."""
        found = []
        for one in self._lineage(classes):
            found += self._handlers.get(one.name, [])
            for slot in one.slots:
                default = "read" if _facet(slot, "access") == "read-only" else "read-write"
                made = _facet(slot, "create-accessor") or default
                found += [
                    Declaration("accessor", prefix + slot.name, slot.span, slot.written, one.name)
                    for prefix, access in (("get-", "read"), ("put-", "write"))
                    if access in made
                ]
            if one.system:
                messages = (message for message, _ in self._system[one.name].handlers)
                found += [
                    Declaration(HANDLER, name, None, None, one.name, True) for name in messages
                ]
        return found


def _facet(slot: Declaration, name: str) -> str:
    forms = (form for form in slot.form.forms if form.head == name)
    return next((slot.text(form.items[-1]) for form in forms), "")
