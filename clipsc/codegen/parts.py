"""The parts that a definition's template is given: its Python functions, and its slots."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, Final, TypeVar

from clipsc_runtime.constructs.definitions import DERIVED
from clipsc_runtime.language.constraints import UNCONSTRAINED
from clipsc_runtime.language.declarations import Builtin, builtins_of
from clipsc_runtime.language.errors import UNSET
from clipsc_runtime.language.values import SINGLE, TYPE_NAMES

from ..semantics import definitions, tree
from ..semantics.instances import ChangeInstance, Initialize
from .emitter import Emitter
from .literals import literal, text_literal, tuple_text
from .maps import marker
from .nesting import shallow
from .unit import Unit

Parts = dict[str, Any]
_Maker = TypeVar("_Maker", bound=Callable[[Unit, Any], Parts])
# For the definitions whose code has a module of its own.
MAKERS: Final[dict[type, Callable[[Unit, Any], Parts]]] = {}

_SAME_IN_ANY_MODULE: Final = frozenset({
    "printout", "print", "println", "format", "read", "readline", "random", "gensym", "gensym*",
    "halt", "/", "explode$", "insert$", "fact-index", "fact-existp", "fact-relation",
    "fact-slot-value", "sqrt", "**", "exp", "log",
})  # fmt: skip


@dataclass(frozen=True, slots=True)
class Function:
    """A Python function inside a linking function."""

    name: str
    parameters: Sequence[str]
    lines: Sequence[str]

    @property
    def statements(self) -> list[str]:
        return shallow(self.lines)

    @property
    def is_idle(self) -> bool:
        return all(line.startswith("#") for line in self.lines)


def computing(unit: Unit, name: str, value: tree.Node) -> Function:
    emitter = Emitter(unit, (value,))
    emitter.body((value,), emitter.returner)
    return Function(unit.names.new(name), (), emitter.lines)


def parts_of(kind: type[definitions.Definition]) -> Callable[[_Maker], _Maker]:
    def register(maker: _Maker) -> _Maker:
        MAKERS[kind] = maker
        return maker

    return register


def _minds_module(builtin: Builtin | None) -> bool:
    return builtin is not None and builtin.needs_engine and builtin.name not in _SAME_IN_ANY_MODULE


def _depends_on_module(unit: Unit, body: tree.Body) -> bool:
    builtins = builtins_of(unit.dialect)
    for part in tree.walk(*body):
        match part:
            case tree.BuiltinCall(builtin=builtin) if _minds_module(builtin):
                return True
            case tree.FunctionCall(function=called) if _minds_module(builtins.get(called.name)):
                return True  # a generic function, which may pass the call on to the built-in
            case tree.Assert() | tree.Change():  # matching runs tests, and may move the focus
                return True
            case tree.Bind(target=tree.GlobalVariable(), values=()):  # it runs the first value
                return True
            case tree.Member() if not all(
                isinstance(one, tree.KnownTemplate) for one in part.sources
            ):
                return True
            case Initialize() | ChangeInstance():  # they look names up in the current module
                return True
    return False


def procedure(
    unit: Unit,
    regular: Sequence[tree.Var],
    wildcard: tree.Var | None,
    body: tree.Body,
    module: str = "link.module",
    method: str | None = None,
) -> Function:
    """The Python function for a deffunction, a handler or a method, which runs in `module`.

    A `method` is noted in the engine while it runs.
    """
    emitter = Emitter(unit, body)
    parameters = [emitter.name(var, var.name) for var in regular]
    for var in regular:
        emitter.start_with(var)
    if wildcard:
        parameters.append(f"*{emitter.name(wildcard, wildcard.name)}")
    settings = {}  # of the engine, for as long as it runs
    if method:
        settings["env.method_call"] = "outer", f"({method}, {tuple_text(parameters)})"
    if _depends_on_module(unit, body):  # It runs in its own module, which only some code can tell.
        settings["env.catalog.current"] = "caller", unit.linked("home", module)
    restoring = []
    for setting, (wanted, value) in settings.items():
        old = emitter.names.new(wanted)
        emitter.line(f"{old}, {setting} = {setting}, {value}")
        restoring.append(f"{setting} = {old}")
    with emitter.suite("try") if restoring else nullcontext():
        if wildcard:
            emitter.start_with(wildcard, f"flatten({emitter.named[wildcard]})")
        emitter.body(body, emitter.returner)
    if restoring:
        emitter.add_suite("finally", restoring)
    return Function(unit.names.new("body"), parameters, emitter.lines)


def _types_text(types: int) -> str:
    names = (name.replace("-", "_") for bit, name in TYPE_NAMES.items() if bit & types)
    return "SINGLE" if types == SINGLE else " | ".join(names)


def slot_text(unit: Unit, definition: definitions.SlotDefinition, functions: list[Function]) -> str:
    """The `Slot(...)` for a definition. A function for its default goes to `functions`."""
    slot = definition.slot
    arguments = [text_literal(slot.name), *["multifield=True"] * slot.multifield]
    limits = [
        f"{name}={_types_text(value) if name in ('types', 'restricted') else literal(value)}"
        for name, value in slot.constraint._asdict().items()
        if value != getattr(UNCONSTRAINED, name)
    ]
    if limits:
        arguments.append(f"constraint=Constraint({', '.join(limits)})")
    for name, pairs in (("facets", slot.facets), ("places", slot.places)):
        arguments += [f"{name}={literal(pairs)}"] * bool(pairs)
    if slot.default_kind != DERIVED:
        arguments.append(f"default_kind={text_literal(slot.default_kind)}")
    if slot.default is not UNSET:
        arguments.append(f"default={literal(slot.default)}")
    if default := definition.default:
        emitter = Emitter(unit, default.values)
        emitter.line(marker(default.span))
        if slot.multifield:
            emitter.returner(emitter.multifield(default.values))
        else:
            value = emitter.value(default.values[0]).text
            emitter.line(f"return single_default({value}, {text_literal(slot.name)})")
        functions.append(Function(unit.names.new(f"default_{slot.name}"), (), emitter.lines))
        arguments.append(f"compute={functions[-1].name}")
    return f"Slot({', '.join(arguments)})"
