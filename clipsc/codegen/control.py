"""Code for `bind` and the control forms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Final

from clipsc_runtime.language.values import INTEGER, MULTIFIELD, VOID

from ..semantics import tree
from .calls import builtin_arguments, call_text, checked, outermost, surviving
from .emitter import FALSE, Binding, Code, Emitter, Sink, expression, statement
from .integers import bounds_of
from .literals import text_literal
from .maps import marker
from .operators import compare

VOID_CODE: Final = Code("None", VOID, stable=True)


def _bound_value(emitter: Emitter, node: tree.Bind) -> Code:
    if len(node.values) == 1:
        return emitter.value(node.values[0])
    return emitter.multifield(node.values)


@expression(tree.Bind)
def _bind(emitter: Emitter, node: tree.Bind) -> Code:
    target = node.target
    if isinstance(target, tree.GlobalVariable):
        variable = emitter.unit.construct(target.variable)
        emitter.risks += 1  # A watched global prints, which must come after any output so far.
        code = Code(f"{variable}.initial()")
        if node.values:
            function = outermost(node.values[0]) if len(node.values) == 1 else '"create$"'
            recovery = f"env.assign_after_error({variable}, error, {function})"
            code = surviving(emitter, partial(_bound_value, emitter, node), recovery)
        return Code(f"env.assign({variable}, {code.text})", code.types)
    if isinstance(target, tree.TopLevelVariable):
        name = text_literal(target.name)
        if not node.values:
            emitter.line(f"env.bindings.pop({name}, None)")
            return FALSE
        code = emitter.hold(_bound_value(emitter, node))
        emitter.line(f"env.bindings[{name}] = {code.text}")
        return code
    name = emitter.name(target.var, target.var.name)
    if node.values:
        code = _bound_value(emitter, node)
        emitter.line(f"{name} = {code.text}")
        return Code(name, code.types)
    first = emitter.named.get((target.var, "first"))
    emitter.lines += [f"{name} = {first}", *[f"del {name}"] * (first is None)]
    return FALSE


@statement(tree.Bind)
def _bind_statement(emitter: Emitter, node: tree.Bind, sink: Sink) -> None:
    code = _bind(emitter, node)
    if sink is not None or isinstance(node.target, tree.GlobalVariable):
        emitter.give(code, sink)


@statement(tree.Progn)
def _progn(emitter: Emitter, node: tree.Progn, sink: Sink) -> None:
    emitter.body(node.body, sink)


def _choose(
    emitter: Emitter, arms: Sequence[tuple[list[str], Code, list[str]]], otherwise: list[str]
) -> None:
    """A chain of `if` and `elif`. Each arm has its test's statements, its test, and its body."""
    with ExitStack() as elses:
        for position, (preparation, test, body) in enumerate(arms):
            if position and preparation:
                elses.enter_context(emitter.suite("else"))
            emitter.lines += preparation
            keyword = "elif" if position and not preparation else "if"
            emitter.add_suite(f"{keyword} {test.text}", body)
        if not arms:
            emitter.lines += otherwise
        elif otherwise:
            emitter.add_suite("else", otherwise)


def _written(emitter: Emitter, body: tree.Body, sink: Sink) -> list[str]:
    with emitter.aside() as lines:
        emitter.body(body, sink)
    return lines


@statement(tree.If)
def _if(emitter: Emitter, node: tree.If, sink: Sink) -> None:
    arms: list[tuple[list[str], Code, list[str]]] = []
    rest: tree.Body = (node,)
    while len(rest) == 1 and isinstance(rest[0], tree.If):
        if arms:  # An error in the next test is placed by the last comment above it.
            arms[-1][2].append(marker(rest[0].span))
        with emitter.aside() as preparation:
            test = emitter.condition(rest[0].condition)
        arms.append((preparation, test, _written(emitter, rest[0].then, sink)))
        rest = rest[0].otherwise
    _choose(emitter, arms, _written(emitter, rest, sink))


@expression(tree.If)
def _if_value(emitter: Emitter, node: tree.If) -> Code:
    test = emitter.condition(node.condition)
    arms = []
    for body in (node.then, node.otherwise):
        with emitter.aside() as lines:
            emitter.body(body[:-1], None)
            arms.append((lines, emitter.value(body[-1]) if body else FALSE))
    (before_then, then), (before_otherwise, otherwise) = arms
    types = then.types | otherwise.types
    if not before_then and not before_otherwise:
        parts = (code.inside(Binding.OR) for code in (then, test, otherwise))
        return Code("{} if {} else {}".format(*parts), types, Binding.CHOICE)
    name = emitter.names.new("value")
    emitter.add_suite(f"if {test.text}", [*before_then, f"{name} = {then.text}"])
    emitter.add_suite("else", [*before_otherwise, f"{name} = {otherwise.text}"])
    return Code(name, types, stable=True)


@statement(tree.Switch)
def _switch(emitter: Emitter, node: tree.Switch, sink: Sink) -> None:
    subject = emitter.hold(emitter.value(node.subject), "subject")
    arms = []
    for case in node.cases:
        with emitter.aside() as preparation:
            test = compare(subject, "==", emitter.value(case.value))
        arms.append((preparation, test, _written(emitter, case.body, sink)))
    _choose(emitter, arms, _written(emitter, node.default, sink))


@statement(tree.While)
def _while(emitter: Emitter, node: tree.While, sink: Sink) -> None:
    with emitter.looping(), emitter.aside() as preparation:
        test = emitter.condition(node.condition)
    with emitter.looping(), emitter.suite(f"while {'True' if preparation else test.text}"):
        emitter.lines += emitter.pulse()
        if preparation:
            emitter.lines += preparation
            emitter.add_suite(f"if {test.negated().text}", ["break"])
        emitter.body(node.body, None)
    emitter.give(FALSE, sink)


@statement(tree.Count)
def _count(emitter: Emitter, node: tree.Count, sink: Sink) -> None:
    first, last = (
        checked(emitter, code, INTEGER, "integer", "loop-for-count", position)
        for position, code in enumerate(emitter.values((node.first, node.last)), 1)
    )
    counter = emitter.name(node.counter, node.counter.name) if node.counter else "_"
    if node.counter and not node.counter.assigned:
        least = bounds_of(first)[0]
        emitter.bounds[node.counter] = least, max(least, bounds_of(last)[1])
    header = f"for {counter} in range({first.text}, {last.inside(Binding.SUM)} + 1)"
    with emitter.looping(), emitter.suite(header):
        emitter.lines += emitter.pulse()
        emitter.body(node.body, None)
    emitter.give(FALSE, sink)


@contextmanager
def last_value(emitter: Emitter, sink: Sink) -> Iterator[tuple[Sink, list[str]]]:
    """For a loop whose value is that of its last action: FALSE for none, void after `break`.

    Gives the sink for the body, and the lines to begin each round with.
    """
    if sink is None:
        yield None, []
        return
    name = emitter.names.new("last")
    emitter.line(f"{name} = {FALSE.text}")
    yield emitter.assigner(name), [f"{name} = None"]
    sink(Code(name, stable=True))


@statement(tree.Foreach)
def _foreach(emitter: Emitter, node: tree.Foreach, sink: Sink) -> None:
    source = checked(
        emitter, emitter.value(node.multifield), MULTIFIELD, "multifield", node.name, 1
    )
    field = emitter.name(node.field, node.field.name or "field")
    with emitter.looping(), last_value(emitter, sink) as (keep, opening):
        body = [*emitter.pulse(), *opening, *_written(emitter, node.body, keep)]
        if node.index in emitter.named:
            index = emitter.named[node.index]
            emitter.add_suite(f"for {index}, {field} in enumerate({source.text}, 1)", body)
        else:
            emitter.add_suite(f"for {field} in {source.inside(Binding.OR)}", body)


@statement(tree.Return)
def _return(emitter: Emitter, node: tree.Return, sink: Sink) -> None:
    # Out of a `try`, CLIPS returns what the `try` gives.
    instead = Code("True") if emitter.in_rule else emitter.try_result
    if node.value is not None:
        emitter.deliver(node.value, None if instead else emitter.returner)
    if instead or node.value is None:
        emitter.returner(instead or VOID_CODE)


@statement(tree.Break)
def _break(emitter: Emitter, node: tree.Break, sink: Sink) -> None:
    emitter.line("break")


@statement(tree.Try)
def _try(emitter: Emitter, node: tree.Try, sink: Sink) -> None:
    failed = emitter.names.new("failed")
    emitter.line(f"{failed} = False")
    result, outer = Code(failed, is_bool=True, stable=True), emitter.try_result
    emitter.try_result = outer or result
    with emitter.suite("try"):
        emitter.body(node.body, None)
    emitter.add_suite("except Exception as error", [f"{failed} = caught(env, error)"])
    if node.handler:
        emitter.add_suite(f"if {failed}", _written(emitter, node.handler, None))
    emitter.try_result = outer
    emitter.give(result, sink)


@statement(tree.Enclosed)
def _enclosed(emitter: Emitter, node: tree.Enclosed, sink: Sink) -> None:
    call = call_text(node.builtin, builtin_arguments(emitter, node.builtin, node.arguments))
    name = emitter.names.new("enclosure")
    emitter.risks += 1
    with (
        emitter.suite(f"with {emitter.placed(call)} as {name}"),
        emitter.suite(f"if {name}.entered"),
    ):
        emitter.body(node.body, emitter.assigner(f"{name}.value"))
    emitter.give(Code(f"{name}.value", stable=True), sink)
