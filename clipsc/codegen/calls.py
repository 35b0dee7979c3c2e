"""Code for constants, variables and calls."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Final

from clipsc_runtime.language.declarations import Builtin
from clipsc_runtime.language.values import INTEGER, MULTIFIELD, VOID

from ..network.laziness import may_draw
from ..semantics import tree
from ..semantics.types import result_types
from .emitter import Binding, Code, Emitter, Frequency, expression
from .literals import text_literal, tuple_text

# Built-ins that have better code than a call. One may give None to fall back on the call.
Intrinsic = Callable[[Emitter, tree.BuiltinCall], Code | None]
_INTRINSICS: Final[dict[str, Intrinsic]] = {}
_LENGTHS: Final = dict.fromkeys(("length$", "length", "str-length"), (0, 1 << 48))
_GENERIC_CALLS: Final = {1: "call_one", 2: "call_two"}


def intrinsic(*names: str) -> Callable[[Intrinsic], Intrinsic]:
    def register(emit: Intrinsic) -> Intrinsic:
        _INTRINSICS.update(dict.fromkeys(names, emit))
        return emit

    return register


def outermost(node: tree.Node) -> str:
    """Python text for the name of the built-in that gives a node its value after an error."""
    match node:
        case (
            tree.BuiltinCall(builtin=Builtin(name=name))
            | tree.Change(name=name)
            | tree.Query(name=name)
        ):
            return text_literal(name)
        case tree.Assert(facts=[_]):
            return text_literal("assert")
    return "None"


def surviving(emitter: Emitter, make: Callable[[], Code], recovery: str) -> Code:
    """A value for a slot or a global, which CLIPS stores in spite of an error before it halts."""
    risks = emitter.risks
    with emitter.aside() as lines:
        code = make()
    if emitter.risks == risks:
        emitter.lines += lines
        return code
    name = emitter.names.new("value")
    emitter.add_suite("try", [*lines, f"{name} = {code.text}"])
    emitter.add_suite("except Exception as error", [f"{name} = {recovery}"])
    return Code(name, code.types, stable=True)


@expression(tree.Constant)
def _constant(emitter: Emitter, node: tree.Constant) -> Code:
    return emitter.constant(node.value)


@expression(tree.Hole)
def _hole(emitter: Emitter, node: tree.Hole) -> Code:
    return Code(emitter.unit.written(node), node.blank.types, stable=True)


@expression(tree.Local)
def _local(emitter: Emitter, node: tree.Local) -> Code:
    var = node.var
    types = emitter.inference.of_variable(var)
    emitter.risks += var in emitter.maybe_unbound
    name = emitter.name(var, var.name)
    return Code(name, types, stable=not var.assigned, bounds=emitter.bounds.get(var))


@expression(tree.TopLevelVariable)
def _top_level(emitter: Emitter, node: tree.TopLevelVariable) -> Code:
    emitter.risks += 1
    return Code(f"bound(env, {text_literal(node.name)})")


@expression(tree.GlobalVariable)
def _global(emitter: Emitter, node: tree.GlobalVariable) -> Code:
    return Code(f"{emitter.unit.construct(node.variable)}.value", is_global=True)


@expression(tree.Failure)
def _failure(emitter: Emitter, node: tree.Failure) -> Code:
    emitter.risks += 1
    return Code(f"fail({text_literal(node.code)}, {text_literal(node.message)})")


def checked(emitter: Emitter, code: Code, types: int, words: str, name: str, position: int) -> Code:
    """An argument that has one of the types, which `words` names, or else stops with an error."""
    if not code.types & ~types:
        return code
    emitter.risks += 1
    check = f"argument({code.text}, {text_literal(words)}, {text_literal(name)}, {position})"
    check = emitter.placed(check)
    usual = "tuple" if types == MULTIFIELD else "int" if types & INTEGER else None
    if usual and code.repeatable and code.types & types and emitter.frequency > Frequency.ONCE:
        check = f"{code.inside(Binding.OR)} if type({code.text}) is {usual} else {check}"
        return Code(check, code.types & types or types, Binding.CHOICE)
    return Code(check, code.types & types or types)


def checked_argument(emitter: Emitter, builtin: Builtin, position: int, code: Code) -> Code:
    types, words = builtin.accepts(position), builtin.words(position)
    if words == "router":
        return code
    return checked(emitter, code, types, words, builtin.name, position + 1)


def _argument(emitter: Emitter, builtin: Builtin, position: int, node: tree.Node) -> Code:
    return checked_argument(emitter, builtin, position, emitter.value(node))


def arguments_and_checks(
    emitter: Emitter, builtin: Builtin, arguments: tree.Body
) -> tuple[list[Code], list[Code]]:
    """The arguments as they come, and as `builtin_arguments` has them. Use one of the two."""
    given: list[Code] = []
    made: list[Code] = []

    def make(position: int, node: tree.Node) -> Code:
        given.append(emitter.value(node))
        made.append(checked_argument(emitter, builtin, position, given[-1]))
        return made[-1]

    codes = emitter.in_order([partial(make, *pair) for pair in enumerate(arguments)])
    triples = zip(given, made, codes, strict=True)
    return [plain if code is unheld else code for plain, unheld, code in triples], codes


def builtin_arguments(emitter: Emitter, builtin: Builtin, arguments: tree.Body) -> list[Code]:
    makers = [partial(_argument, emitter, builtin, *pair) for pair in enumerate(arguments)]
    return emitter.in_order(makers)


def call_text(builtin: Builtin, arguments: list[Code]) -> str:
    texts = ["env"] * builtin.needs_engine + [code.text for code in arguments]
    return f"clips.{builtin.identifier}({', '.join(texts)})"


def expanded(emitter: Emitter, arguments: tree.Body) -> str | None:
    """All the arguments as one tuple, if any is an expansion. CLIPS evaluates those first."""
    expansions = [one for one in arguments if isinstance(one, tree.Expand)]
    if not expansions:
        return None
    emitter.risks += 1
    spliced = [emitter.hold(emitter.value(one), "fields") for one in expansions]
    others = emitter.values([one for one in arguments if not isinstance(one, tree.Expand)])
    return tuple_text(
        f"*{spliced.pop(0).text}" if isinstance(one, tree.Expand) else others.pop(0).text
        for one in arguments
    )


@expression(tree.Expand)
def _expand(emitter: Emitter, node: tree.Expand) -> Code:
    return checked(emitter, emitter.value(node.multifield), MULTIFIELD, "multifield", "expand$", 1)


@expression(tree.BuiltinCall)
def _builtin_call(emitter: Emitter, node: tree.BuiltinCall) -> Code:
    builtin = node.builtin
    emitter.unit.may_draw |= may_draw(node)
    if listed := expanded(emitter, node.arguments):
        call = f"env.builtins[{text_literal(builtin.name)}].call(env, {listed})"
        return Code(call, builtin.result_types)
    if builtin.name in _INTRINSICS and (special := _INTRINSICS[builtin.name](emitter, node)):
        return special
    arguments = builtin_arguments(emitter, builtin, node.arguments)
    emitter.risks += not builtin.total
    text = call_text(builtin, arguments)
    if builtin.name in ("override-next-method", "call-specific-method"):
        emitter.unit.map_notes.callees.add(f"clips.{builtin.identifier}")
    if builtin.inline:
        text = builtin.inline.format(*(code.inside(Binding.ATOM) for code in arguments))
    types = result_types(builtin, [code.types for code in arguments])
    return Code(
        text, types, is_bool=builtin.returns == "boolean", bounds=_LENGTHS.get(builtin.name)
    )


@intrinsic("create$")
def _create(emitter: Emitter, node: tree.BuiltinCall) -> Code:
    return emitter.multifield(node.arguments)


@intrinsic("sub-string")
def _sub_string(emitter: Emitter, node: tree.BuiltinCall) -> Code:
    """CLIPS does not evaluate the text if the end is before its first character."""
    builtin = node.builtin
    start, end = map(emitter.hold, builtin_arguments(emitter, builtin, node.arguments[:2]))
    with emitter.aside() as lines:
        text = _argument(emitter, builtin, 2, node.arguments[2])
    name = emitter.names.new("part")
    call = f"{name} = {call_text(builtin, [start, end, text])}"
    emitter.add_suite(f"if {end.text} > 0", [*lines, call])
    emitter.add_suite("else", [f'{name} = b""'])
    return Code(name, builtin.result_types, stable=True)


@expression(tree.FunctionCall)
def _function_call(emitter: Emitter, node: tree.FunctionCall) -> Code:
    function = emitter.unit.construct(node.function)
    if listed := expanded(emitter, node.arguments):
        return emitter.procedure_call("apply", function, listed)
    with emitter.arguments():
        codes = emitter.values(node.arguments)
    texts = [
        f"given({code.text}, {function})" if code.types & VOID else code.text for code in codes
    ]
    entry = _GENERIC_CALLS.get(len(texts), "call") if node.function.kind == "defgeneric" else "call"
    return emitter.procedure_call(f"{function}.{entry}", *texts)
