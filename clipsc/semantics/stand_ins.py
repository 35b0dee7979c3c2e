"""Stand-ins for constructs that have an error, so that their uses cause no further errors."""

from __future__ import annotations

from itertools import pairwise, takewhile

from clipsc_runtime.constructs.catalog import Catalog, Module, Port
from clipsc_runtime.constructs.definitions import Function, Global, Slot, Template
from clipsc_runtime.generics.dispatch import Generic, Method
from clipsc_runtime.language import scanner
from clipsc_runtime.language.declarations import builtins_of
from clipsc_runtime.language.suggestions import near_misses
from clipsc_runtime.objects.classes import Class, ClassSlot
from clipsc_runtime.objects.schema import enter_class

from ..syntax.forms import RawForm, depth_change


class FaultyTemplate(Template):
    """A template whose slots are not known. It has any that is asked for, and that takes all."""

    def admit(self, name: str) -> None:
        if name not in self.positions:
            self.positions[name] = len(self.slots)
            self.slots += (Slot(name, multifield=True),)


def declare_stand_ins(catalog: Catalog, raw: RawForm) -> None:
    """Declare what a refused form was meant to define. For a build, never a live environment."""
    keyword, written = raw.word(1), raw.word(2) or ""
    if keyword == Global.kind:
        _globals(catalog, catalog.modules.get(written, catalog.current), raw)
    elif keyword == "defmodule" and written:
        _module(catalog, written, raw)
    elif written:
        module, _, name = written.rpartition("::")
        home = catalog.modules.get(module, catalog.current)
        if keyword == Class.kind and not catalog.visible(Class.kind, name, home):
            enter_class(catalog, _class(catalog, home, name, raw), ())
        elif keyword in (Generic.kind, Method.kind):
            _generic(catalog, home, name)
        elif keyword == Template.kind and not _is_imported(catalog, Template.kind, home, name):
            catalog.add(FaultyTemplate(home, name, None, ()))
        elif keyword == Function.kind and not _is_imported(catalog, Function.kind, home, name):
            _function(catalog, home, name)


def _is_imported(catalog: Catalog, kind: str, home: Module, name: str) -> bool:
    return name not in home.tables[kind] and bool(catalog.visible(kind, name, home))


def _function(catalog: Catalog, home: Module, name: str) -> None:
    """A deffunction that takes any number of arguments."""
    old = home.tables[Function.kind].get(name)
    if old or name not in builtins_of(catalog.dialect):
        function = old or catalog.add(Function(home, name))
        function.least, function.most = 0, None


def _generic(catalog: Catalog, home: Module, name: str) -> None:
    taken = any(catalog.visible(kind, name, home) for kind in (Generic.kind, Function.kind))
    if not taken and name not in builtins_of(catalog.dialect):
        catalog.add(Generic(home, name))


def _class(catalog: Catalog, home: Module, name: str, raw: RawForm) -> Class:
    """A class with the slots that the form names, and its first superclass that exists."""
    words = [raw.word(at) or "" for at in range(len(raw.tokens))]
    named = takewhile(bool, words[words.index("is-a") + 1 :]) if "is-a" in words else ()
    known = (catalog.find(Class, word) for word in (*named, "USER"))
    slots = [
        ClassSlot(Slot(slot, multifield=keyword == "multislot"), public=True)
        for keyword, slot in pairwise(words)
        if keyword in ("slot", "single-slot", "multislot") and slot
    ]
    return Class(home, name, [next(filter(None, known))], slots)


def _globals(catalog: Catalog, home: Module, raw: RawForm) -> None:
    """The global variables that a defglobal names outside its calls."""
    depth = 0
    for token in raw.tokens:
        depth += depth_change(token)
        is_assigned = depth == 1 and token.kind == scanner.GLOBAL
        if is_assigned and not catalog.visible(Global.kind, token.word, home):
            catalog.add(Global(home, token.word))


def _module(catalog: Catalog, name: str, raw: RawForm) -> None:
    """A module that exports everything, and imports everything from the modules that it names."""
    if name in catalog.modules and not (name == "MAIN" and catalog.main_is_redefinable):
        catalog.current = catalog.modules[name]
        return
    imports = []
    for word, source in pairwise(raw.word(at) for at in range(len(raw.tokens))):
        if word == "import" and source:
            meant = [source] if source in catalog.modules else near_misses(source, catalog.modules)
            imports += [Port(module=module) for module in meant[:1]]
    catalog.define_module(name, None, imports, [Port()])
