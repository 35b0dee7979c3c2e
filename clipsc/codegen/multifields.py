"""Code for `member$` and `nth$`, as Python's own search and subscript."""

from __future__ import annotations

from clipsc_runtime.language.values import INTEGER, MULTIFIELD, SINGLE

from ..semantics import tree
from ..semantics.types import declared_types
from .calls import arguments_and_checks, builtin_arguments, call_text, intrinsic
from .emitter import SHORT, Binding, Code, Emitter, Frequency, boolean
from .integers import bounds_of
from .operators import compare


def _is_run(node: tree.Node) -> bool:
    """Whether a node surely gives a multifield that is not empty."""
    if not isinstance(node, tree.BuiltinCall) or node.builtin.name != "create$":
        return False
    return any(not declared_types(field) & ~SINGLE for field in node.arguments)


@intrinsic("member$", "member")
def _member(emitter: Emitter, node: tree.BuiltinCall) -> Code:
    """Where only its truth matters, the position is not worked out."""
    wanted, fields = builtin_arguments(emitter, node.builtin, node.arguments)
    call = Code(call_text(node.builtin, [wanted, fields]), node.builtin.result_types)
    if _is_run(node.arguments[0]):
        found = boolean(f"end_of_run({wanted.text}, {fields.text}) > 0")
        missed = boolean(f"end_of_run({wanted.text}, {fields.text}) == 0")
        return call._replace(truth=found._replace(opposite=missed))
    search = compare(wanted, "in", fields)._replace(opposite=compare(wanted, "not in", fields))
    if not wanted.types & MULTIFIELD:
        return call._replace(truth=search)
    if emitter.frequency == Frequency.ONCE or not wanted.repeatable or call.size > SHORT:
        return call
    text = f"{search.text} if type({wanted.text}) is not tuple else {call.as_bool().text}"
    return call._replace(truth=boolean(text, Binding.CHOICE))


@intrinsic("nth$", "nth")
def _nth(emitter: Emitter, node: tree.BuiltinCall) -> Code:
    builtin = node.builtin
    given, arguments = arguments_and_checks(emitter, builtin, node.arguments)
    call, (position, fields) = call_text(builtin, arguments), given
    usable = position.types & INTEGER and fields.types & MULTIFIELD and bounds_of(position)[1] > 0
    if emitter.frequency == Frequency.ONCE or not (
        usable and position.repeatable and fields.repeatable
    ):
        return Code(call, builtin.result_types)
    (low, high), at = bounds_of(position), position.text
    tests = [f"type({at}) is int"] * (position.types != INTEGER)
    tests += [f"type({fields.text}) is tuple"] * (fields.types != MULTIFIELD)
    tests.append(f"{'0 < ' * (low < 1)}{at} <= len({fields.text})")
    field = f"{fields.inside(Binding.ATOM)}[{low - 1 if low == high else f'{at} - 1'}]"
    otherwise = call if len(tests) > 1 else '"nil"'
    text = f"{field} if {' and '.join(tests)} else {otherwise}"
    return Code(text, builtin.result_types, Binding.CHOICE)
