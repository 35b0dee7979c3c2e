"""Resolves and checks expressions: constants, variables and ordinary calls."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Final, TypeAlias

from clipsc_runtime.constructs.definitions import Function, Global
from clipsc_runtime.constructs.externs import find_extern
from clipsc_runtime.generics.dispatch import Generic
from clipsc_runtime.language.declarations import BUILTINS, Builtin, wrong_count
from clipsc_runtime.language.dialects import CLASSIC
from clipsc_runtime.language.scanner import read_word
from clipsc_runtime.language.suggestions import suggestion
from clipsc_runtime.language.values import MULTIFIELD, describe, describe_types

from ..syntax import nodes
from ..syntax.blanks import Hole
from ..syntax.source import CompileError, Span, error
from . import tree
from .context import Context
from .scopes import Scope, Unknown
from .types import declared_types

FormResolver: TypeAlias = Callable[["Resolver", nodes.Call], tree.Node]

# The functions whose arguments have a syntax of their own. Each family adds to this.
SPECIAL_FORMS: Final[dict[str, FormResolver]] = {}


def special_form(*names: str) -> Callable[[FormResolver], FormResolver]:
    def register(resolver: FormResolver) -> FormResolver:
        SPECIAL_FORMS.update(dict.fromkeys(names, resolver))
        return resolver

    return register


class Resolver:
    """Turns the expressions of one scope into checked trees."""

    def __init__(self, context: Context, scope: Scope) -> None:
        self.context = context
        self.scope = scope

    def body(self, actions: Iterable[nodes.Expression]) -> tree.Body:
        """A sequence of actions. A mistake in one does not hide those in the next."""
        resolved = []
        for action in actions:
            try:
                resolved.append(_unexpanded(self._expanding(action)))
            except CompileError as problem:
                self.context.note(problem)
        return tuple(resolved)

    def value(self, node: nodes.Expression) -> tree.Node:
        """An expression whose value is used by a form with a syntax of its own."""
        return _unexpanded(self.argument(node))

    def argument(self, node: nodes.Expression) -> tree.Node:
        """An expression that may be an expansion. After an error, one that fits anywhere."""
        # This is `context.attempt()` and `scope.argument()` spelt out, in a third of their time.
        scope = self.scope
        saved = scope.can_return, scope.can_break
        scope.can_return = scope.can_break = False
        try:
            return self._expanding(node)
        except CompileError as problem:
            self.context.note(problem)
            return tree.Failure(node.span, "", "")
        finally:
            scope.can_return, scope.can_break = saved

    def _expanding(self, node: nodes.Expression) -> tree.Node:
        resolved = self.action(node)
        if self.context.catalog.sequence_operator and getattr(node, "multifield", False):
            return tree.Expand(node.span, resolved)
        return resolved

    def action(self, node: nodes.Expression) -> tree.Node:
        """Any expression. Unlike `value`, this raises its error, and may take a `return`."""
        if isinstance(node, nodes.Constant):
            if type(node) is Hole:
                return tree.Hole(node.span, node.blank)
            return tree.Constant(node.span, node.value)
        if isinstance(node, (nodes.Variable, nodes.Call)):
            found = self._call(node) if isinstance(node, nodes.Call) else self.variable(node)
            if noted := self.context.resolutions:
                noted.expressions.append((node, found, self.context.catalog.current.name))
            return found
        if isinstance(node, nodes.GlobalVariable):
            if self.scope.unknown is Unknown.TOP_LEVEL and not self.find_global(node):
                return tree.Failure(node.span, "GLOBLDEF1", _no_global(node))
            return self.global_variable(node)
        message = f"`{node.text}` belongs in a pattern; here it takes a constant, variable or call"
        raise error("EXPRNPSR2", message, node.span)

    def variable(self, node: nodes.Variable) -> tree.Node:
        scope, name = self.scope, node.name
        if var := scope.inner(name):
            return tree.Local(node.span, var)
        member, _, slot = name.partition(":")
        if slot and (var := scope.inner(member)) and var.owner == "query":
            if type(read_word(slot)) is not str:
                raise error("PRNTUTIL14", f"`{slot}` cannot be the name of a slot", node.span)
            return tree.MemberSlot(node.span, var, slot)
        if reference := scope.slot_reference(node):
            return reference
        if scope.unknown is Unknown.TOP_LEVEL:
            return tree.TopLevelVariable(node.span, name)
        if name not in scope.variables and scope.unknown is Unknown.ERROR:
            if name in scope.excused:
                return tree.Local(node.span, tree.Var(name))
            scope.excused.add(name)
            message = f"variable `?{name}` is not bound in {scope.where}"
            notes = scope.hints(name, scope.names() if self.context.gives_hints else ())
            if not notes and self.context.catalog.visible(Global.kind, name):
                notes = [suggestion(f"did you mean the global variable `?*{name}*`?", f"?*{name}*")]
            raise error(scope.code, message, node.span, *notes)
        return tree.Local(node.span, scope.declare(name))

    def find_global(self, node: nodes.GlobalVariable) -> Global | None:
        return None if "::" in node.name else self.context.find(Global, node.name, node.span)

    def global_variable(self, node: nodes.GlobalVariable) -> tree.GlobalVariable:
        variable = self.find_global(node)
        if variable is None:
            notes = self.context.hints(Global.kind, node.name, form="?*{}*")
            raise error(
                self.scope.global_code,
                _no_global(node),
                node.span,
                *notes,
                lacks=(Global.kind, node.name),
            )
        return tree.GlobalVariable(node.span, variable)

    def is_function(self, name: str, span: Span) -> bool:
        return name in self.context.builtins or bool(self._find_function(name, span))

    def _find_function(self, name: str, span: Span) -> Function | Generic | None:
        callee = self.context.callee if "::" in name else self.context.find
        found = callee(Generic, name, span) or callee(Function, name, span)
        # Externs are declared in MAIN, but every module may call them.
        if found is None and (found := find_extern(self.context.catalog.modules["MAIN"], name)):
            self.context.uses[self.context.resolved(found, span)] = None
        return found

    def _call(self, node: nodes.Call) -> tree.Node:
        name = node.head
        if name is None:
            span = node.items[0].span if node.items else node.span
            raise error("EXPRNPSR1", "a call must begin with the name of a function", span)
        function = self._find_function(name, node.items[0].span)
        if function is not None:
            arguments = tuple(map(self.argument, node.arguments))
            check_count(name, function.least, function.most, arguments, node.span)
            return tree.FunctionCall(node.span, function, arguments)
        if name not in self.context.builtins:
            notes = ["the 6.3 dialect has it"] * (name in BUILTINS[CLASSIC.name])
            notes = notes or self.context.hints(Function.kind, name, self.context.builtins)
            notes = notes or self.context.hints(Generic.kind, name)
            raise error(
                "EXPRNPSR3",
                f"there is no function `{name}`",
                node.items[0].span,
                *notes,
                lacks=(Function.kind, name),
            )
        builtin = self.context.builtins[name]
        if builtin.needs_engine or builtin.reaches_outside:
            self.context.calls.append(node)
        if name in SPECIAL_FORMS:
            return SPECIAL_FORMS[name](self, node)
        if self.context.catalog.checks_statically:
            return self.builtin_call(builtin, node)
        # Without static checking, a wrong count is an error only when the call is made.
        arguments = tuple(map(self.argument, node.arguments))
        try:
            check_count(name, builtin.least, builtin.most, arguments, node.span)
        except CompileError as problem:
            return tree.Failure(node.span, "ARGACCES1", problem.diagnostics[0].message)
        return tree.BuiltinCall(node.span, builtin, arguments)

    def builtin_call(self, builtin: Builtin, node: nodes.Call) -> tree.BuiltinCall:
        arguments = tuple(map(self.argument, node.arguments))
        check_count(builtin.name, builtin.least, builtin.most, arguments, node.span)
        if not _expands(arguments):
            for position, argument in enumerate(arguments):
                try:
                    check_type(argument, builtin.accepts(position), builtin.name, position + 1)
                except CompileError as problem:
                    self.context.note(problem)
        return tree.BuiltinCall(node.span, builtin, arguments)


@special_form("expand$")
def _expand(resolver: Resolver, node: nodes.Call) -> tree.Node:
    arguments = tuple(map(resolver.value, node.arguments))
    check_count("expand$", 1, 1, arguments, node.span)
    check_type(arguments[0], MULTIFIELD, "expand$", 1)
    return tree.Expand(node.span, arguments[0])


def _no_global(node: nodes.GlobalVariable) -> str:
    return f"there is no global variable `?*{node.name}*`"


def _unexpanded(node: tree.Node) -> tree.Node:
    if isinstance(node, tree.Expand):
        message = "a multifield can be expanded only among the arguments of a function"
        raise error("EXPRNPSR4", message, node.span)
    return node


def spliced(node: tree.Node) -> tree.Node:
    """An argument of a form that takes in a multifield's fields, expanded or not."""
    return node.multifield if isinstance(node, tree.Expand) else node


def _expands(arguments: tree.Body) -> bool:
    return tree.Expand in map(type, arguments)


def check_count(name: str, least: int, most: int | None, arguments: tree.Body, span: Span) -> None:
    """Refuse a wrong number of arguments, unless an expansion leaves it open."""
    if (problem := wrong_count(name, least, most, len(arguments))) and not _expands(arguments):
        raise error("ARGACCES1", problem, span)


def check_type(
    argument: tree.Node, accepted: int, function: str, position: int, code: str = "ARGACCES2"
) -> None:
    """Refuse an argument that cannot have any of the accepted types."""
    if not declared_types(argument) & accepted:
        wanted = f"argument {position} of `{function}` must be {describe_types(accepted)}"
        raise error(code, f"{wanted}, but {what_it_is(argument)}", argument.span)


def what_it_is(node: tree.Node) -> str:
    """The end of a message about an expression of the wrong type."""
    if isinstance(node, tree.Constant):
        return f"this is {describe(node.value)}"
    return f"this gives {describe_types(declared_types(node))}"
