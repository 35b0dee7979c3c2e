"""Defines a construct again though it is in use: what depends on it is set aside and put back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import takewhile
from typing import Final

from clipsc_runtime.constructs.catalog import Catalog, Construct, Module
from clipsc_runtime.constructs.definitions import STATIC, Deffacts, Function, Global, Rule, Template
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.generics.dispatch import Generic, Method
from clipsc_runtime.objects.classes import Class
from clipsc_runtime.objects.handlers import Handler
from clipsc_runtime.objects.instances import Definstances
from clipsc_runtime.operations.construct_kinds import KINDS, forward_declaration, members

from ..reuse.prepared import compile_unit
from ..semantics.context import Context
from ..semantics.modules import check_module
from ..syntax import nodes
from ..syntax.forms import RawForm, balanced, split
from ..syntax.parser import parse
from ..syntax.source import CompileError, Source, error
from .carrying import Cargo
from .defining import Definer, report

_LEAVES: Final = Rule, Deffacts, Definstances  # which no other construct can need


def all_constructs(catalog: Catalog) -> list[Construct]:
    """With the handlers and methods that were written out."""
    named = [one for kind in KINDS for one in catalog.existing(kind)]
    return [*named, *(member for one in named for member in members(one) if member.origin)]


def _needs(construct: Construct) -> list[Construct]:
    if isinstance(construct, Handler):
        return [construct.cls, *construct.uses]
    if isinstance(construct, Method):
        return list(construct.needs)
    if isinstance(construct, Generic):  # Its `uses` are those of its methods, which go alone.
        return []
    return [*getattr(construct, "superclasses", ()), *construct.uses]


def _form(construct: Construct | Module) -> RawForm:
    """A construct's source, at its own lines."""
    assert construct.origin is not None
    unit = construct.origin.unit
    file, line = unit.place() if unit else (f"<{construct.name}>", 1)
    return next(split(Source(file, construct.origin.source(), line)))


def _is_unchanged(old: Construct | Module, raw: RawForm) -> bool:
    """A default that is computed once may now come out otherwise."""
    slots = [one.slot for one in old.own_slots] if isinstance(old, Class) else []
    slots += old.slots if isinstance(old, Template) else ()
    if old.origin is None or any(one.compute and one.default_kind == STATIC for one in slots):
        return False
    before, now = (
        [form.span_of(one).text for one in form.tokens[3:]] for form in (_form(old), raw)
    )
    return before == now


def _heading(raw: RawForm) -> list[str]:
    """What tells a handler or a method from the others."""
    tokens = list(takewhile(lambda token: token.kind != "(", raw.tokens[1:]))
    if raw.word(1) == Method.kind:
        tokens += balanced(raw.tokens[1 + len(tokens) :], raw.source.text)[0]
    words = (raw.span_of(token).text.rpartition("::")[2] for token in tokens)
    return [word for word in words if word != "primary" and not word.startswith('"')]


def _importers(catalog: Catalog, module: Module) -> list[Module]:
    """The module, and those that import from it, directly or not."""
    found = [module]
    for source in found:
        found += [
            one
            for one in catalog.modules.values()
            if one not in found and any(port.module == source.name for port in one.imports)
        ]
    return found


class Redefinition:
    """Constructs that are defined together. After an error the caller must undo it all."""

    def __init__(self, env: Engine) -> None:
        self.env = env
        self._aside: dict[Construct, str] = {}  # each with the reason why it is not back yet
        self._cargo = Cargo(env)

    def withdraw(self, constructs: list[Construct]) -> None:
        """Remove constructs for good. What depends on them comes back if it can."""
        self._set_aside(constructs)
        for one in constructs:
            self._aside.pop(one, None)

    def define(self, raw: RawForm) -> bool:
        """Say whether the construct could be defined."""
        catalog, kind = self.env.catalog, raw.word(1) or ""
        prefix, _, name = (raw.word(2) or "").rpartition("::")
        home = catalog.modules.get(prefix) if prefix else catalog.current
        if kind == "defmodule" and not prefix and name in catalog.modules:
            defined = self._define_module(catalog.modules[name], raw)
        else:
            old = home.tables[kind].get(name) if home and kind in KINDS else None
            if isinstance(old, Template | Class) and not old.system:
                if _is_unchanged(old, raw):
                    catalog.current = old.module
                    return True
                self.withdraw([old])
            elif kind in (Handler.kind, Method.kind):
                for one in [one for one in self._aside if one.kind == kind]:
                    if _heading(_form(one)) == _heading(raw):
                        del self._aside[one]
            defined = Definer(self.env, raw.source, cached=False).define(raw)
        if defined:  # The next form may need them.
            self._put_back([one for one in self._aside if not isinstance(one, _LEAVES)])
        return defined

    def finish(self) -> None:
        """Put back all that can be, and warn of the rest."""
        self._put_back(self._aside)
        for construct, reason in self._aside.items():
            owner = f" of `{construct.cls.name}`" if isinstance(construct, Handler) else ""
            what = f"{construct.kind} `{construct.name}`{owner}"
            message = f"{what} no longer compiles, and is removed; correct it and define it again"
            self.env.warn("REDEFINE1", f"{message}\n{reason}")
        self._cargo.unload()

    def _define_module(self, module: Module, raw: RawForm) -> bool:
        env, catalog = self.env, self.env.catalog
        if _is_unchanged(module, raw):
            catalog.current = module
            return True
        affected = _importers(catalog, module)
        self._set_aside(
            one
            for one in all_constructs(catalog)
            if one.module in affected
            and (
                any(used.module is not one.module and not used.system for used in _needs(one))
                or (isinstance(one, Template) and one.implied and one.name != "initial-fact")
            )
        )
        try:
            form = parse(raw, catalog.dialect)
            assert isinstance(form, nodes.Defmodule)
            definition = check_module(Context(catalog), form, again=True)
            sources = [catalog.modules[port.module or ""] for port in definition.imports]
            moves = any(source.serial >= module.serial for source in sources)
            if module in sources or (moves and affected[1:]):
                message = f"module `{module.name}` can import only from those defined before it"
                raise error("CSTRCPSR4", message, form.name.span)
        except CompileError as problem:
            report(env, problem)
            return False
        serial = module.serial
        compile_unit(catalog, definition).link_into(env)
        if not moves:  # It stays ahead of its importers, in whatever is saved.
            module.serial = serial
        return True

    def _set_aside(self, constructs: Iterable[Construct]) -> None:
        """Remove some constructs, and all that depend on them."""
        env, going = self.env, list(constructs)
        users = defaultdict[Construct, set[Construct]](set)
        for one in all_constructs(env.catalog):
            for used in _needs(one):
                users[used].add(one)
        seen = set(going)
        for one in going:
            going += users[one] - seen
            seen |= users[one]
        going.sort(key=lambda one: one.serial)
        self._aside |= {one: "" for one in going if one.origin}
        # Rules go first, so that what they support does not go with the facts that they matched.
        for one in going:
            if isinstance(one, Handler):
                one.detach()
            elif isinstance(one, Method):
                one.generic.remove([one])
            elif not isinstance(one, Template | Class):
                env.catalog.remove(one)
        holders = [one for one in going if isinstance(one, Template | Class)]
        self._cargo.load(holders)
        for one in reversed(holders):
            env.catalog.remove(one)
        env.memory.review()

    def _put_back(self, constructs: Iterable[Construct]) -> None:
        waiting = []
        for one in sorted(constructs, key=lambda one: one.serial):
            if _successor(one) is None:
                waiting.append(one)
            else:  # it has been defined anew
                del self._aside[one]
        functions = [one for one in waiting if isinstance(one, Function)]
        for function in functions:  # They may call each other.
            self._attempt(function, next(split(Source("<stub>", forward_declaration(function)))))
        while waiting:
            reasons = {one: self._attempt(one, _form(one)) for one in waiting}
            for one, reason in reasons.items():
                self._aside[one] = reason
                if not reason:
                    del self._aside[one]
                    if isinstance(one, Global) and isinstance(new := _successor(one), Global):
                        new.value = one.value
            failed = [one for one in waiting if reasons[one]]
            waiting = failed if len(failed) < len(waiting) else []
        stubs = [stub for one in functions if one in self._aside and (stub := _successor(one))]
        if stubs:
            self.withdraw(stubs)
            self._aside = {
                one: reason or "it needs a deffunction that is removed"
                for one, reason in self._aside.items()
            }

    def _attempt(self, old: Construct, raw: RawForm) -> str:
        """Define a form as the old construct was defined. Give the text of its errors."""
        env, catalog = self.env, self.env.catalog
        assert old.origin is not None
        settings = catalog.current, catalog.sequence_operator, catalog.class_defaults
        outer, env.captured_errors = env.captured_errors, []
        catalog.sequence_operator = old.origin.sequence_operator
        catalog.class_defaults = "conservation" if old.origin.conservative else "convenience"
        try:
            Definer(env, raw.source, cached=False).define(raw)
            return "".join(text for _, text in env.captured_errors).rstrip()
        finally:
            env.captured_errors = outer
            catalog.current, catalog.sequence_operator, catalog.class_defaults = settings


def _successor(old: Construct) -> Construct | None:
    """What now has the name of a construct that was set aside."""
    found: Construct | None = old.module.tables.get(old.kind, {}).get(old.name)
    return None if isinstance(found, Template) and found.implied else found
