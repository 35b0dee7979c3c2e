"""The syntax of `bind`, of the control forms, and of the built-ins that enclose actions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from clipsc_runtime.language.values import FLOAT, INTEGER, MULTIFIELD, SINGLE

from ..syntax import nodes
from ..syntax.nodes import Call, Expression, Variable, symbol_of
from ..syntax.source import CompileError, error, syntax_error
from . import tree
from .expressions import Resolver, check_count, check_type, special_form, spliced
from .sameness import expression_text
from .types import declared_types

_SHAPES: Final = {
    "bind": "(bind ?variable value...)",
    "if": "(if condition then action... [else action...])",
    "while": "(while condition [do] action...)",
    "loop-for-count": "(loop-for-count (?variable [first] last) [do] action...)",
    "foreach": "(foreach ?variable multifield action...)",
    "progn$": "(progn$ (?variable multifield) action...)",
    "switch": "(switch value (case value then action...)... [(default action...)])",
    "return": "(return [value])",
    "break": "(break)",
    "with-open-file": "(with-open-file (file logical-name [mode]) action...)",
}
# The code of the error for a `bind` of a form's own variable, by the variable's owner.
_REBINDING: Final = {"loop-for-count": "PRCDRPSR1", "query": "FACTQPSR3"}


def _malformed(node: Call, problem: str, at: nodes.Node | None = None) -> CompileError:
    shape = _SHAPES[node.head or ""]
    return syntax_error(f"this `{node.head}` {problem}", (at or node).span, f"write {shape}")


def _cut_short(node: Call, missing: str) -> CompileError:
    """CLIPS has a code of its own for a form that ends where its first expression is due."""
    message = f"this `{node.head}` needs {missing}"
    return error("EXPRNPSR2", message, node.span, f"write {_SHAPES[node.head or '']}")


def _split_at(word: str, items: Sequence[Expression]) -> tuple[Sequence[Expression], ...]:
    """The items before the first occurrence of a symbol, and those after it."""
    position = next((at for at, item in enumerate(items) if symbol_of(item) == word), len(items))
    return items[:position], items[position + 1 :]


def _loop_body(node: Call) -> Sequence[Expression]:
    match node.items[2:]:
        case [nodes.Constant(value="do"), *body]:
            return body
        case [Call(), *_] as body:
            return body
        case [first, *_] as body if node.head == "while":
            return body
        case [] if node.head == "while":
            return ()
        case [first, *_]:
            raise _malformed(node, "needs `do` or a call here", first)
    raise _malformed(node, "has no actions")


@special_form("bind")
def _bind(resolver: Resolver, node: Call) -> tree.Node:
    def values() -> tree.Body:
        return tuple(spliced(resolver.argument(value)) for value in node.items[2:])

    target: tree.Node
    match node.arguments:
        case [nodes.GlobalVariable() as variable, *_]:
            target = resolver.global_variable(variable)
        case [Variable() as local, *_]:
            if var := resolver.scope.inner(local.name):
                message = f"`?{var.name}` belongs to the {var.owner}, and cannot be bound again"
                raise error(_REBINDING.get(var.owner, "MULTIFUN2"), message, local.span)
            if write := resolver.scope.slot_binding(node, values):
                return write
            resolver.scope.declare(local.name).assigned = True
            target = resolver.variable(local)
        case _:
            raise _malformed(node, "needs a variable", next(iter(node.arguments), None))
    if not isinstance(target, tree.Local | tree.TopLevelVariable | tree.GlobalVariable):
        raise _malformed(node, "cannot change a slot", node.items[1])
    return tree.Bind(node.span, target, values())


@special_form("and", "or", "not")
def _logic(resolver: Resolver, node: Call) -> tree.Node:
    call = resolver.builtin_call(resolver.context.builtins[node.head or ""], node)
    if any(isinstance(argument, tree.Expand) for argument in call.arguments):
        return call
    if node.head == "not":
        return tree.Negation(node.span, call.arguments[0])
    return (tree.AllOf if node.head == "and" else tree.AnyOf)(node.span, call.arguments)


@special_form("progn")
def _progn(resolver: Resolver, node: Call) -> tree.Node:
    return tree.Progn(node.span, resolver.body(node.arguments))


@special_form("if")
def _if(resolver: Resolver, node: Call) -> tree.Node:
    if not node.arguments:
        raise _cut_short(node, "a condition")
    condition = resolver.value(node.items[1])
    if len(node.items) < 3 or symbol_of(node.items[2]) != "then":
        raise _malformed(node, "needs `then` after its condition", node.items[:3][-1])
    then, otherwise = map(resolver.body, _split_at("else", node.items[3:]))
    return tree.If(node.span, condition, then, otherwise)


@special_form("switch")
def _switch(resolver: Resolver, node: Call) -> tree.Node:
    if not node.arguments:
        raise _cut_short(node, "a value")
    subject = resolver.value(node.items[1])
    cases: list[tree.Case] = []
    seen = set()
    default: tree.Body | None = None
    for clause in node.items[2:]:
        match clause:
            case _ if default is not None:
                raise _malformed(node, "goes on after its default", clause)
            case Call(head="case", items=[_, value, nodes.Constant(value="then"), *body]):
                cases.append(tree.Case(clause.span, resolver.value(value), resolver.body(body)))
                text = expression_text(value)
                if text in seen:
                    raise error("PRCDRPSR3", f"there is already a case for `{text}`", value.span)
                seen.add(text)
            case Call(head="default"):
                default = resolver.body(clause.arguments)
            case _:
                raise _malformed(node, "needs a case or a default here", clause)
    return tree.Switch(node.span, subject, tuple(cases), default or ())


@special_form("while")
def _while(resolver: Resolver, node: Call) -> tree.Node:
    if not node.arguments:
        raise _cut_short(node, "a condition")
    condition = resolver.value(node.items[1])
    with resolver.scope.inside(loop=True):
        return tree.While(node.span, condition, resolver.body(_loop_body(node)))


def _truncated(resolver: Resolver, limit: tree.Node) -> tree.Node:
    """The limit of a loop, cut to an integer in a dialect that takes a float for one."""
    context = resolver.context
    if context.catalog.dialect.truncates_floats and declared_types(limit) & FLOAT:
        return tree.BuiltinCall(limit.span, context.builtins["integer"], (limit,))
    return limit


@special_form("loop-for-count")
def _loop_for_count(resolver: Resolver, node: Call) -> tree.Node:
    counter = None
    match node.arguments:
        case [Call(items=[Variable(multifield=False) as variable, *limits]), *_]:
            counter = tree.Var(variable.name, INTEGER, owner="loop-for-count")
        case _:
            limits = list(node.arguments[:1])
    if not limits:
        raise _cut_short(node, "a range")
    if len(limits) > 2:
        raise _malformed(node, "needs a range", node.items[1])
    first, last = [tree.Constant(node.span, 1), *map(resolver.value, limits)][-2:]
    check_type(first, INTEGER, "loop-for-count", 1, "PRNTUTIL2")
    check_type(last, INTEGER, "loop-for-count", 2, "PRNTUTIL2")
    first, last = _truncated(resolver, first), _truncated(resolver, last)
    with resolver.scope.inside(*filter(None, [counter]), loop=True):
        return tree.Count(node.span, counter, first, last, resolver.body(_loop_body(node)))


@special_form("foreach", "progn$")
def _foreach(resolver: Resolver, node: Call) -> tree.Node:
    form = node.head or ""
    match form, node.arguments:
        case ("foreach", [Variable(name=name, multifield=False), source, *body]) | (
            "progn$",
            [Call(items=[Variable(name=name, multifield=False), source]), *body],
        ):
            pass
        case "progn$", [source, *body] if not isinstance(source, Call) or source.head:
            name = ""
        case ("foreach", [Variable(multifield=False)]) | (
            "progn$",
            [] | [Call(items=[Variable(multifield=False)]), *_],
        ):
            raise _cut_short(node, "a multifield")
        case _:
            raise _malformed(node, "needs a variable and a multifield")
    multifield = resolver.value(source)
    check_type(multifield, MULTIFIELD, form, 1, "PRNTUTIL2")
    field = tree.Var(name, SINGLE, owner=form)
    index = tree.Var(f"{name}-index", INTEGER, owner=form)
    with resolver.scope.inside(field, index, loop=True):
        return tree.Foreach(node.span, form, field, index, multifield, resolver.body(body))


@special_form("return")
def _return(resolver: Resolver, node: Call) -> tree.Node:
    if not resolver.scope.can_return:
        raise error("PRCDRPSR2", "`return` must be an action of a rule or a function", node.span)
    if len(node.arguments) > 1:
        raise _malformed(node, "has more than one value", node.items[2])
    return tree.Return(node.span, resolver.value(node.items[1]) if node.arguments else None)


@special_form("break")
def _break(resolver: Resolver, node: Call) -> tree.Node:
    if not resolver.scope.can_break:
        raise error("PRCDRPSR2", "`break` must be an action of a loop", node.span)
    if node.arguments:
        raise _malformed(node, "takes no value", node.items[1])
    return tree.Break(node.span)


@special_form("try")
def _try(resolver: Resolver, node: Call) -> tree.Node:
    return tree.Try(node.span, *map(resolver.body, _split_at("catch", node.arguments)))


@special_form("timer")
def _timer(resolver: Resolver, node: Call) -> tree.Node:
    body = tuple(map(resolver.value, node.arguments))
    return tree.Enclosed(node.span, resolver.context.builtins["timer"], (), body)


@special_form("object-pattern-match-delay")
def _delay(resolver: Resolver, node: Call) -> tree.Node:
    builtin = resolver.context.builtins["object-pattern-match-delay"]
    with resolver.scope.argument():
        return tree.Enclosed(node.span, builtin, (), resolver.body(node.arguments))


@special_form("with-open-file")
def _with_open_file(resolver: Resolver, node: Call) -> tree.Node:
    if not node.arguments or not isinstance(node.items[1], Call):
        raise _malformed(node, "needs a file and a logical name")
    builtin = resolver.context.builtins["with-open-file"]
    arguments = tuple(map(resolver.value, node.items[1].items))
    check_count(builtin.name, builtin.least, builtin.most, arguments, node.items[1].span)
    with resolver.scope.argument():
        return tree.Enclosed(node.span, builtin, arguments, resolver.body(node.items[2:]))
