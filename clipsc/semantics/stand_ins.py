"""Stand-ins for constructs that have an error, so that their uses cause no further errors."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise, takewhile

from clipsc_runtime.catalog import Catalog, Module, Port
from clipsc_runtime.constructs import Function, Global, Slot, Template
from clipsc_runtime.declarations import builtins_of
from clipsc_runtime.generics import Generic, Method
from clipsc_runtime.objects.classes import Class, ClassSlot
from clipsc_runtime.objects.schema import enter_class

from ..syntax.forms import RawForm
from .suggestions import near_misses


class FaultyTemplate(Template):
    """A template whose slots are not known. It has any that is asked for, and that takes all."""

    def admit(self, name: str) -> None:
        if name not in self.positions:
            self.positions[name] = len(self.slots)
            self.slots += (Slot(name, multifield=True),)


def declare_stand_ins(catalog: Catalog, raw: RawForm) -> None:
    """Declare what a refused form was meant to define. For a build, never a live environment."""
    keyword, written = raw.word(1), raw.word(2) or ""
    if keyword == "defmodule" and written:
        _module(catalog, written, raw)
    elif keyword == Global.kind:
        home = catalog.modules.get(written, catalog.current)
        for name in _assigned(raw):
            if not catalog.visible(Global.kind, name, home):
                catalog.add(Global(home, name))
    elif keyword in (Class.kind, Generic.kind, Method.kind) and written:
        module, _, name = written.rpartition("::")
        home = catalog.modules.get(module, catalog.current)
        if keyword == Class.kind:
            if not catalog.visible(keyword, name, home):
                enter_class(catalog, _class(catalog, home, name, raw), ())
        elif name not in builtins_of(catalog.dialect) and not any(
            catalog.visible(kind, name, home) for kind in (Generic.kind, Function.kind)
        ):
            catalog.add(Generic(home, name))
    elif keyword in (Template.kind, Function.kind) and written:
        module, _, name = written.rpartition("::")
        home = catalog.modules.get(module, catalog.current)
        old = home.tables[keyword].get(name)
        if old is None and catalog.visible(keyword, name, home):
            return
        if keyword == Template.kind:
            catalog.add(FaultyTemplate(home, name, None, ()))
        elif old or name not in builtins_of(catalog.dialect):
            function = old or catalog.add(Function(home, name))
            function.least, function.most = 0, None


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


def _assigned(raw: RawForm) -> Iterator[str]:
    """The global variables that a defglobal names outside its calls."""
    depth = 0
    for token in raw.tokens:
        depth += (token.kind == "(") - (token.kind == ")")
        text = raw.span_of(token).text
        if depth == 1 and text.startswith("?*") and text.endswith("*"):
            yield text[2:-1]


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
