"""Code for `printout`, `print` and `println`: one write for each stretch that cannot fail."""

from __future__ import annotations

from clipsc_runtime.language.values import INTEGER
from clipsc_runtime.library.printing import printed, printed_in_classic

from ..semantics import tree
from .calls import intrinsic
from .control import VOID_CODE
from .emitter import Code, Emitter
from .literals import text_literal


@intrinsic("printout")
def _printout(emitter: Emitter, node: tree.BuiltinCall) -> Code:
    router, *arguments = node.arguments
    if isinstance(router, tree.Constant) and router.value in ("t", "stdout", "stderr"):
        _write(emitter, text_literal(router.value), arguments)
        return VOID_CODE
    emitter.risks += 1
    name = emitter.hold(Code(f"output(env, {emitter.value(router).text})"), "router").text
    with emitter.suite(f"if {name} is not None"):
        _write(emitter, name, arguments)
    return VOID_CODE


@intrinsic("print", "println")
def _print(emitter: Emitter, node: tree.BuiltinCall) -> Code:
    risks = emitter.risks
    with emitter.aside() as lines:
        _write(emitter, '"stdout"', list(node.arguments))
    if node.builtin.name == "print":
        emitter.lines += lines
    elif emitter.risks == risks and len(lines) <= 1:
        _write(emitter, '"stdout"', [*node.arguments, tree.Constant(node.span, "crlf")])
    else:  # CLIPS ends the line even after an error.
        emitter.add_suite("try", lines)
        emitter.add_suite("finally", [f'{emitter.unit.shortcut("write")}("stdout", "\\n")'])
    return VOID_CODE


def _write(emitter: Emitter, router: str, arguments: list[tree.Node]) -> None:
    """CLIPS prints each argument before it evaluates the next, which might print or fail."""
    parts: list[str] = []
    text = ""
    as_text = printed_in_classic if emitter.unit.dialect.plain_symbols else printed

    def flush() -> None:
        nonlocal text
        if parts or text:
            joined = " + ".join(parts + [text_literal(text)] * bool(text))
            emitter.line(f"{emitter.unit.shortcut('write')}({router}, {joined})")
        parts.clear()
        text = ""

    for argument in arguments:
        if type(argument) is tree.Constant:
            text += as_text(argument.value)
            continue
        risks = emitter.risks
        with emitter.aside() as lines:
            code = emitter.value(argument)
        if lines or emitter.risks > risks or len(parts) > 20:
            flush()
        emitter.lines += lines
        parts += [text_literal(text)] * bool(text)
        parts.append(f"{'str' if code.types == INTEGER else as_text.__name__}({code.text})")
        text = ""
    flush()
