"""What the checker knows while it works on one construct, and how it looks names up."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from clipsc_runtime.constructs.catalog import AnyConstruct, Catalog, Construct, Module
from clipsc_runtime.constructs.definitions import Template, imply
from clipsc_runtime.formats.fact_text import RESERVED_RELATIONS
from clipsc_runtime.language.declarations import builtins_of
from clipsc_runtime.language.suggestions import did_you_mean

from ..syntax import nodes
from ..syntax.pretty import Printer
from ..syntax.source import CompileError, Diagnostic, Span, error
from .header import Header
from .resolutions import MODULE, NOTING, Named

# The errors that CLIPS finds only after it has read all of a construct, and made its relations.
_FOUND_LATE: Final = ("ANALYSIS", "PRCCODE3", "RULECSTR", "RULEPSR")
# After so many errors the search for fixes ends, since each goes through much of the program.
MOST_HINTS: Final = 100


class _Attempt:
    """A class, since `contextmanager` takes four times as long."""

    __slots__ = ("context", "late")

    def __init__(self, context: Context, late: bool) -> None:
        self.context = context
        self.late = late

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, problem: object, traceback: object) -> bool:
        if isinstance(problem, CompileError):
            self.context.note(problem, self.late)
            return True
        return False


class Context:
    """The catalog that names resolve in, what the construct uses, and its errors so far."""

    def __init__(self, catalog: Catalog, earlier_errors: int = 0, defines: bool = True) -> None:
        self.catalog = catalog
        self.defines = defines  # False where a construct that the catalog has is only read again
        self._earlier_errors = earlier_errors
        self._noted: set[tuple[str, Span | None]] = set()
        self.builtins = builtins_of(catalog.dialect)
        self.uses: dict[Construct, None] = {}
        self.calls: list[nodes.Call] = []
        self.errors: list[Diagnostic] = []
        self.stopped = False  # whether CLIPS would have given up reading by now
        self.defining: Construct | None = None  # visible to itself before the catalog has it
        self.resolutions = NOTING.get()

    @property
    def printer(self) -> Printer:
        return Printer(self._has_slots)

    @property
    def gives_hints(self) -> bool:
        return self._earlier_errors + len(self.errors) < MOST_HINTS

    def attempt(self, late: bool = False) -> _Attempt:
        """Note an error in this part of the construct, and go on with the next part."""
        return _Attempt(self, late)

    def note(self, problem: CompileError, late: bool = False) -> None:
        """Record errors, each once. `late` says that CLIPS reads the whole construct first."""
        for one in problem.diagnostics:
            self.stopped |= not (late or one.code.startswith(_FOUND_LATE))
            if (one.code, one.span) not in self._noted:
                self._noted.add((one.code, one.span))
                self.errors.append(one)

    def finish(self) -> None:
        """Raise the errors that have been noted."""
        if self.errors and self.defines:
            raise CompileError(*self.errors)

    def header(self, node: nodes.Construct, name: str) -> Header:
        """What every definition has, once its construct has been checked without an error."""
        self.finish()
        kind, module = node.keyword, self.catalog.current.name
        text = self.printer.construct(node, f"{module}::{name}") if self.defines else None
        return Header(node.span, kind, module, name, text, tuple(self.uses), tuple(self.calls))

    def module(self, name: str, span: Span) -> Module:
        if name not in self.catalog.modules:
            notes = did_you_mean(name, self.catalog.modules)
            raise error(
                "PRNTUTIL1", f"there is no module `{name}`", span, *notes, lacks=("defmodule", name)
            )
        if self.resolutions:
            self.resolutions.note(span, Named(MODULE, "", name))
        return self.catalog.modules[name]

    def enter(self, kind: str, name: nodes.Name) -> str:
        """Make the module of a new construct the current one, and give the construct's own name."""
        module, separator, bare = name.text.partition("::")
        if not separator:
            bare = module
        elif not module or not bare or "::" in bare:
            raise error("PRNTUTIL2", f"`{name.text}` is not of the form MODULE::name", name.span)
        else:
            self.catalog.current = self.module(module, name.span)
        if self.resolutions:
            self.resolutions.note(name.span, Named(kind, self.catalog.current.name, bare), True)
        self.check_conflict(kind, bare, name.span)
        return bare

    def check_conflict(self, kind: str, name: str, span: Span) -> None:
        """Refuse a definition that would give some module two constructs of one name."""
        catalog, home = self.catalog, self.catalog.current
        if kind in ("defrule", "deffacts", "definstances") or len(catalog.modules) == 1:
            return
        if all(one is home or name not in one.tables[kind] for one in catalog.modules.values()):
            return
        table = home.tables[kind]
        placed = name not in table
        if placed:  # for a moment, to ask who would see it
            table[name] = Construct(home, name)
        try:
            for module in catalog.modules.values():
                seen = catalog.visible(kind, name, module)
                if len(seen) > 1:
                    other = next(one for one in seen if one.module is not home).module.name
                    message = f"{kind} `{name}` would clash with that of module `{other}`"
                    raise error("CSTRCPSR3", message, span, f"`{module.name}` would see both")
        finally:
            if placed:
                del table[name]

    def resolved(self, construct: AnyConstruct, span: Span) -> AnyConstruct:
        """Tell whoever asks that the name at a span means this construct."""
        if self.resolutions:
            self.resolutions.note(span, Named.of(construct))
        return construct

    def find(self, kind: type[AnyConstruct], name: str, span: Span) -> AnyConstruct | None:
        """The construct in scope that a name refers to. The name may include its module."""
        module, separator, bare = name.rpartition("::")
        own = self.defining
        if own and own.name == bare and isinstance(own, kind) and module in ("", own.module.name):
            return self.resolved(own, span)
        found: list[AnyConstruct] = self.catalog.visible(kind.kind, bare)
        if not found:
            return None
        if separator and module:
            found = [one for one in found if one.module.name == module]
        if len(found) > 1:
            homes = " and ".join(f"`{one.module.name}`" for one in found)
            raise error("MODULDEF1", f"{kind.kind} `{bare}` is imported from both {homes}", span)
        if not found:
            return None
        self.uses[found[0]] = None
        if self.resolutions:
            self.resolutions.note(span, Named.of(found[0]))
        return found[0]

    def callee(self, kind: type[AnyConstruct], name: str, span: Span) -> AnyConstruct | None:
        """The function that a call names. With its module, it need not be in scope."""
        module, separator, _ = name.rpartition("::")
        if separator and not module:
            raise error("EXPRNPSR7", f"`{name}` lacks the name of a module before `::`", span)
        if not separator or (self.defining and self.defining.full_name == name):
            return self.find(kind, name, span)
        if found := self.catalog.callee(kind, name):
            self.uses[self.resolved(found, span)] = None
        return found

    def relation(self, name: str, span: Span) -> Template:
        """The template of a fact or a pattern. That of an ordered fact is made here if need be."""
        if "::" in name:
            raise error("MODULDEF1", "a relation cannot name its module", span)
        if name in RESERVED_RELATIONS:
            raise error("PATTERN1", f"`{name}` is a keyword, and cannot name a relation", span)
        if name in ("=", ":"):
            raise error("PRNTUTIL2", f"`{name}` cannot name a relation", span)
        template = self.find(Template, name, span)
        if template is None:
            self.check_conflict(Template.kind, name, span)
            if self.stopped:  # CLIPS would not have read this far, so no template stays behind
                return self.resolved(Template(self.catalog.current, name, None, None), span)
            template = imply(self.catalog, self.catalog.current, name)
            self.uses[self.resolved(template, span)] = None
        return template

    def hints(
        self, kind: str, name: str, others: Iterable[str] = (), form: str = "{}"
    ) -> list[str]:
        """Notes on a name that is not in scope: where it is defined, or what may be meant."""
        if not self.gives_hints:
            return []
        catalog, names = self.catalog, list(others)
        named = catalog.look_up(kind, name) if "::" in name else None
        if named and not named.module.offers(kind, named.name):
            return [f"module `{named.module.name}` does not export it"]
        for module in catalog.modules.values():
            for one in module.tables[kind].values():
                if getattr(one, "implied", False):
                    continue
                if catalog.sees(one):
                    names.append(one.name)
                elif one.name == name:
                    lack = f"`{catalog.current.name}` does not import it"
                    if not module.offers(kind, name):
                        lack = "is not exported"
                    return [f"it is defined in module `{module.name}`, but {lack}"]
        if self.defining is not None and self.defining.kind == kind:
            names.append(self.defining.name)
        return did_you_mean(name, names, form)

    def _has_slots(self, name: str) -> bool:
        return any(not one.implied for one in self.catalog.visible(Template.kind, name))


def check_once(name: str, earlier: Iterable[str], what: str, span: Span) -> None:
    """Refuse a second slot, attribute or property of one name."""
    if name in earlier:
        raise error("PRNTUTIL5", f"{what} `{name}` is given twice", span)
