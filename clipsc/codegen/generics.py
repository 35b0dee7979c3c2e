"""Code for generic functions and their methods."""

from __future__ import annotations

from clipsc_runtime.generics.dispatch import Generic
from clipsc_runtime.language.declarations import builtins_of

from ..semantics import tree
from ..semantics.generics import GenericDefinition, MethodDefinition
from ..semantics.purity import Effect
from ..syntax.records import record
from .emitter import Code, Emitter, expression
from .literals import text_literal, tuple_text
from .parts import Parts, parts_of, procedure
from .unit import UnitBuilder


@record
class _NextMethod(tree.Node):
    """A `call-next-method` that knows its method and arguments, and need not ask the engine."""

    method: str
    arguments: tree.Body


@expression(_NextMethod)
def _next_method(emitter: Emitter, node: _NextMethod) -> Code:
    emitter.risks += 1
    texts = [code.text for code in emitter.values(node.arguments)]
    if len(texts) == 1:
        return Code(f"{node.method}.call_next_one({texts[0]})")
    return Code(f"{node.method}.call_next({tuple_text(texts)})")


def _calling_next(unit: UnitBuilder, method: MethodDefinition, name: str) -> tree.Body:
    """The method's actions, with direct calls where its parameters still hold its arguments."""
    overloads = method.generic.name in builtins_of(unit.dialect)  # a built-in may need the module
    if overloads or method.wildcard or any(var.assigned for var in method.parameters):
        return method.body

    def change(node: tree.Node) -> tree.Node | None:
        if isinstance(node, tree.BuiltinCall) and node.builtin.name == "call-next-method":
            given = tuple(tree.Local(node.span, var) for var in method.parameters)
            return _NextMethod(node.span, name, given)
        return None

    body: tree.Body = tree.rewrite(method.body, change)
    return body


def _may_ask_for_method(actions: tree.Body) -> bool:
    """Whether code may run that asks which method is running. Another method answers for itself."""
    for part in tree.walk(*actions):
        match part:
            case _NextMethod() | tree.FunctionCall(function=Generic()):
                pass
            case _ if part.effect == Effect.ANY:
                return True
    return False


@parts_of(GenericDefinition)
def _generic(unit: UnitBuilder, definition: GenericDefinition) -> Parts:
    return {"generic": unit.construct(definition.generic)}


@parts_of(MethodDefinition)
def _method(unit: UnitBuilder, method: MethodDefinition) -> Parts:
    generic = unit.construct(method.generic)
    name = unit.names.new("method")
    actions = _calling_next(unit, method, name)
    noted = name if _may_ask_for_method(actions) else None
    body = procedure(unit, method.parameters, method.wildcard, actions, method=noted)
    functions, arguments = [body], [body.name]
    for restriction, query in zip(method.signature.restrictions, method.queries, strict=True):
        fields = [tuple_text(map(unit.construct, restriction.classes))]
        if query is not None:
            functions.append(procedure(unit, query.parameters, query.wildcard, (query.test,)))
            fields += [text_literal(restriction.query_text), functions[-1].name]
        arguments.append(tuple_text(fields))
    arguments += ["wildcard=True"] * method.signature.wildcard
    arguments += [f"index={method.index}"] * (method.index is not None)
    return {"generic": generic, "name": name, "functions": functions, "arguments": arguments}
