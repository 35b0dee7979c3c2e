"""Checks a defmodule."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from clipsc_runtime.constructs.catalog import Module, Port
from clipsc_runtime.language.suggestions import did_you_mean

from ..syntax import nodes
from ..syntax.nodes import symbol_of
from ..syntax.source import error, syntax_error
from .context import Context
from .definitions import ModuleDefinition
from .header import Header

PORTABLE: Final = ("deftemplate", "defglobal", "deffunction", "defgeneric", "defclass")


def check_module(context: Context, node: nodes.Defmodule, again: bool = False) -> ModuleDefinition:
    """With `again`, the module may exist already."""
    name, catalog = node.name.text, context.catalog
    if "::" in name:
        raise syntax_error("the name of a module cannot hold `::`", node.name.span)
    if name in catalog.modules and not (again or (name == "MAIN" and catalog.main_is_redefinable)):
        raise error("CSTRCPSR4", f"module `{name}` is already defined", node.name.span)
    imports: list[Port] = []
    exports: list[Port] = []
    for port in node.ports:
        with context.attempt():
            match port.name.text, port.values:
                case "export", items:
                    exports += _items(port, items, None)
                case "import", [first, *items] if source := symbol_of(first):
                    exporter = context.module(source, first.span)
                    imports += _imports(context, port, items, exporter)
                case _:
                    message = "expected `(export ...)` or `(import MODULE ...)`"
                    raise syntax_error(message, port.span)
    context.finish()
    _check_clashes(context, node, imports)
    header = Header(node.span, "defmodule", name, name, context.printer.construct(node, name), ())
    return ModuleDefinition(header, tuple(imports), tuple(exports))


def _items(
    port: nodes.Attribute, items: Sequence[nodes.Expression], module: str | None
) -> list[Port]:
    kind = symbol_of(items[0]) if items else None
    if kind in PORTABLE or kind is None:
        rest = items[1:] if kind else items
        match rest:
            case [nodes.Variable(name="ALL", multifield=False)]:
                return [Port(kind, None, module)]
            case [nodes.Variable(name="NONE", multifield=False)]:
                return []
        if kind and rest and all(map(symbol_of, rest)):
            return [Port(kind, symbol_of(name), module) for name in rest]
    note = f"the kinds are {', '.join(PORTABLE)}"
    raise syntax_error("expected ?ALL, ?NONE, or a kind of construct and names", port.span, note)


def _imports(
    context: Context, port: nodes.Attribute, items: Sequence[nodes.Expression], source: Module
) -> list[Port]:
    problem = f"module `{source.name}` exports"
    if not source.exports:
        raise error("MODULPSR1", f"{problem} nothing", port.span)
    imports = _items(port, items, source.name)
    for kind, name, _ in imports:
        if kind and not any(export.kind in (None, kind) for export in source.exports):
            raise error("MODULPSR1", f"{problem} no {kind}", port.span)
        if not kind or not name:
            continue
        if not source.offers(kind, name) or not context.catalog.visible(kind, name, source):
            offered = (one for one in source.tables[kind] if source.offers(kind, one))
            notes = did_you_mean(name, offered)
            raise error("MODULPSR1", f"{problem} no {kind} `{name}`", port.span, *notes)
    return imports


def _check_clashes(context: Context, node: nodes.Defmodule, imports: Sequence[Port]) -> None:
    catalog = context.catalog
    trial = Module(node.name.text, catalog)
    trial.imports = tuple(imports)
    if trial.name in catalog.modules:
        trial.tables = catalog.modules[trial.name].tables
    for module in catalog.modules.values() if imports else ():
        for kind in PORTABLE:
            for name in module.tables[kind]:
                seen = set(catalog.visible(kind, name, trial))
                if len(seen) > 1:
                    homes = " and ".join(sorted(f"`{one.module.name}`" for one in seen))
                    message = f"this module would see {kind} `{name}` of both {homes}"
                    raise error("CSTRCPSR3", message, node.name.span)
