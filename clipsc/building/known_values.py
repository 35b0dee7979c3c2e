"""What can be known of the top-level commands without running them: values, and file names."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, Final, NamedTuple

from clipsc_runtime.constructs.catalog import Catalog, Module
from clipsc_runtime.constructs.definitions import Function, Global
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.declarations import builtins_of
from clipsc_runtime.language.errors import ClipsError
from clipsc_runtime.language.values import Value, text_of

from ..semantics import definitions, tree
from ..semantics.purity import only_computes
from ..syntax import nodes
from ..syntax.source import Span
from .footprints import INCLUDING, SETTINGS, calls_in
from .sources import joined

_MOST_STEPS: Final = 2000  # for one form, since a deffunction may never end
_DEEPEST: Final = 20
_LONGEST: Final = 4096  # of a value, since each global may double the one before


class Include(NamedTuple):
    """The name of a file, and the expression that gives it."""

    name: str
    span: Span


class _Unknown(Exception):
    """Raised for an expression whose value only running the program would tell."""


class _Frame(NamedTuple):
    module: Module
    variables: Mapping[str, Value]
    depth: int = 0  # in calls of deffunctions


def _only_formats(arguments: Sequence[Value]) -> bool:
    """Whether a `format` prints nothing, not even `%c`'s error, and has no huge width."""
    match arguments:
        case ["nil", bytes(control), *_]:
            return not re.search(rb"%[^a-z%]*(c|\d{4})", control)
    return False


class KnownValues:
    """Follows a program from form to form, in the order in which it is written."""

    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._builtins = builtins_of(catalog.dialect)
        self._initial: dict[Global, nodes.Expression] = {}
        self._globals: dict[Global, Value] = {}
        self._variables: dict[str, Value] = {}
        self._functions: dict[Function, nodes.Deffunction] = {}
        self._assigned: set[Global] = set()  # by the code of some construct
        self._unsearched: list[tree.Node] = []  # the code that `_assigned` does not cover yet
        self._resets_globals: bool | None = True
        self._folder = ""  # where `chdir` has led
        self._steps = 0

    def define(self, form: nodes.Form, definition: definitions.Definition) -> None:
        header = definition.header
        self._unsearched += definition.actions
        table = self._catalog.current.tables[header.kind] if header.kind != "defmodule" else {}
        if isinstance(form, nodes.Deffunction):
            self._functions[table[header.name]] = form
        elif isinstance(form, nodes.Defglobal):
            variable = table[header.name]
            written = next(one for one in form.assignments if one.span == header.span)
            self._initial[variable] = written.value
            self._initialise(variable)

    def obey(self, command: nodes.Expression) -> None:
        """Note what a command does to the variables."""
        match command:
            case nodes.Call(head="bind", arguments=[nodes.GlobalVariable() as target, given]):
                variable, value = self._global(target, self._catalog.current), self.value(given)
                self._forget(command)
                if variable is not None and value is not None:
                    self._globals[variable] = value
            case nodes.Call(head="bind", arguments=[nodes.Variable(name=name), given]):
                value = self.value(given)
                self._forget(command)
                if value is not None:
                    self._variables[name] = value
            case nodes.Call(head="reset"):
                self._variables.clear()
                if self._resets_globals is None:
                    self._globals.clear()
                elif self._resets_globals:
                    for variable in self._initial:
                        self._initialise(variable)
            case nodes.Call(head="set-reset-globals", arguments=[given]):
                value = self.value(given)
                self._resets_globals = None if value is None else value != "FALSE"
            case nodes.Call(head="chdir", arguments=[given]):
                if isinstance(value := self.value(given), bytes | str):
                    self._folder = joined(self._folder, text_of(value)) + "/"
            case _:
                self._forget(command)

    def value(self, node: nodes.Expression, module: Module | None = None) -> Value:
        """The value of an expression, or None if that is not known."""
        self._steps = 0
        with suppress(_Unknown, RecursionError):
            return self._value(node, _Frame(module or self._catalog.current, self._variables))
        return None

    def includes(self, command: nodes.Expression) -> list[Include] | None:
        """The files that a command loads, if that is all that it does and their names are known."""
        self._steps = 0
        with suppress(_Unknown, RecursionError):
            return list(self._includes([command], _Frame(self._catalog.current, self._variables)))
        return None

    def _initialise(self, variable: Global) -> None:
        value = self.value(self._initial[variable], variable.module)
        self._globals.pop(variable, None)
        if value is not None:
            self._globals[variable] = value

    def _forget(self, command: nodes.Expression) -> None:
        """Give up the values that a command may change."""
        for call in calls_in(command):
            match call:
                case nodes.Call(head="bind", arguments=[nodes.Variable(name=name), *_]):
                    self._variables.pop(name, None)
                case nodes.Call(head="bind", arguments=[nodes.GlobalVariable() as target, *_]):
                    if variable := self._global(target, self._catalog.current):
                        self._globals.pop(variable, None)
                case nodes.Call(head="eval" | "build" | "reset"):
                    self._globals.clear()
                case nodes.Call(head=str(name)) if self._may_run_constructs(name):
                    for variable in self._assigned_by_constructs():
                        self._globals.pop(variable, None)

    def _may_run_constructs(self, name: str) -> bool:
        builtin = self._builtins.get(name)
        if builtin is None or self._catalog.look_up("defgeneric", name):
            return any(self._catalog.look_up(kind, name) for kind in (Function.kind, "defgeneric"))
        return not (name in SETTINGS or name in ("assert", "format") or only_computes(builtin))

    def _assigned_by_constructs(self) -> set[Global]:
        for part in tree.walk(*self._unsearched):
            if isinstance(part, tree.Bind) and isinstance(part.target, tree.GlobalVariable):
                self._assigned.add(part.target.variable)
        self._unsearched.clear()
        return self._assigned

    def _global(self, node: nodes.GlobalVariable, module: Module) -> Global | None:
        found: Global | None = self._look_up(Global.kind, node.name, module)
        return found

    def _look_up(self, kind: str, name: str, module: Module) -> Any:
        if "::" in name:
            return self._catalog.look_up(kind, name)
        return next(iter(self._catalog.visible(kind, name, module)), None)

    def _step(self) -> None:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise _Unknown

    def _includes(self, body: Sequence[nodes.Expression], frame: _Frame) -> Iterator[Include]:
        for node in body:
            self._step()
            match node:
                case nodes.Call(head=head, arguments=[given]) if head in INCLUDING:
                    if not isinstance(name := self._value(given, frame), bytes | str):
                        raise _Unknown
                    yield Include(joined(self._folder, text_of(name)), given.span)
                case nodes.Call(
                    head="foreach", arguments=[nodes.Variable(name=variable), given, *actions]
                ):
                    if not isinstance(fields := self._value(given, frame), tuple):
                        raise _Unknown
                    if actions and nodes.symbol_of(actions[0]) == "do":
                        del actions[0]
                    for field in fields:
                        inner = frame._replace(variables={**frame.variables, variable: field})
                        yield from self._includes(actions, inner)
                case nodes.Call():
                    yield from self._includes(*self._actions(node, frame))
                case _:
                    raise _Unknown

    def _actions(
        self, call: nodes.Call, frame: _Frame
    ) -> tuple[Sequence[nodes.Expression], _Frame]:
        """What a `progn`, an `if` or the call of a deffunction comes down to."""
        arguments = call.arguments
        words = [nodes.symbol_of(one) for one in arguments]
        if call.head == "progn":
            return arguments, frame
        if call.head == "if" and words[1:2] == ["then"]:
            end = words.index("else") if "else" in words else len(words)
            holds = self._value(arguments[0], frame) != "FALSE"
            return arguments[2:end] if holds else arguments[end + 1 :], frame
        function = self._look_up(Function.kind, call.head or "", frame.module)
        form = self._functions.get(function)
        if form is None or not function.least == function.most == len(arguments):
            raise _Unknown
        if frame.depth == _DEEPEST:
            raise _Unknown
        given = zip(form.parameters, arguments, strict=False)
        variables = {parameter.name: self._value(one, frame) for parameter, one in given}
        return form.actions, _Frame(function.module, variables, frame.depth + 1)

    def _value(self, node: nodes.Expression, frame: _Frame) -> Value:
        self._step()
        value: Value = None
        match node:
            case nodes.Constant():
                value = node.value
            case nodes.Variable():
                value = frame.variables.get(node.name)
            case nodes.GlobalVariable() if variable := self._global(node, frame.module):
                value = self._globals.get(variable)
            case nodes.Call():
                value = self._result(node, frame)
        if value is None or (isinstance(value, bytes | str | tuple) and len(value) > _LONGEST):
            raise _Unknown
        return value

    def _result(self, call: nodes.Call, frame: _Frame) -> Value:
        name = call.head or ""
        builtin = self._builtins.get(name)
        if self._look_up("defgeneric", name, frame.module):
            return None
        if not (builtin and builtin.callable) or self._look_up(Function.kind, name, frame.module):
            actions, inner = self._actions(call, frame)
            return [None, *(self._value(action, inner) for action in actions)][-1]
        if name != "format" and (builtin.needs_engine or not only_computes(builtin)):
            return None
        arguments = [self._value(one, frame) for one in call.arguments]
        if name == "format" and not _only_formats(arguments):
            return None
        with suppress(ClipsError, ArithmeticError):
            return builtin.call(self._engine, arguments)
        return None

    @cached_property
    def _engine(self) -> Engine:
        return Engine(self._catalog.dialect, restricted=True)
