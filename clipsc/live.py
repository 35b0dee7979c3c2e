"""Compiles CLIPS text into a running environment. The runtime reaches this through one hook."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from clipsc_runtime.dialects import DIALECTS
from clipsc_runtime.engine import Engine
from clipsc_runtime.errors import ClipsError
from clipsc_runtime.program import Program, Unit
from clipsc_runtime.values import Value, show

from .codegen.definitions import definition_text
from .codegen.literals import Names
from .codegen.module import fragment_text
from .driver import Compilation, instantiate, module_text
from .semantics.constructs import check, check_command
from .semantics.context import Context
from .semantics.definitions import Definition
from .semantics.scopes import Scope, Unknown
from .syntax import nodes
from .syntax.files import read_source
from .syntax.forms import RawForm, split
from .syntax.parser import parse
from .syntax.source import CompileError, Source, error


def _unit(env: Engine, definition: Definition) -> Unit:
    dialect, source = env.catalog.dialect, definition.header.span.source
    program = instantiate(fragment_text(definition_text(definition, dialect, Names()), dialect))
    program.add_source(source.name, source.text)
    return program.units[0]


def _report(env: Engine, problem: CompileError) -> None:
    for diagnostic in problem.diagnostics:
        env.emit(ClipsError(diagnostic.code, diagnostic.message), str(diagnostic))


def define(env: Engine, raw: RawForm) -> bool:
    """Compile a construct and link it. Say whether that worked."""
    try:
        for definition in check(env.catalog, parse(raw)):
            _unit(env, definition).link_into(env)
    except CompileError as problem:
        _report(env, problem)
    except Exception as failure:
        env.fail(failure)
        env.forgive()
    else:
        return True
    return False


def _run(env: Engine, form: nodes.Form) -> tuple[Value, bool]:
    return _unit(env, next(check(env.catalog, form))).execute(env)


def _first_form(text: str, name: str) -> RawForm:
    raw = next(split(Source(name, text)), None)
    if raw is None:
        raise error("EXPRNPSR2", "expected an expression, but the text is empty", None)
    return raw


def evaluate(env: Engine, text: str) -> tuple[Value, bool]:
    """The value of the text's first expression, and whether it came without an error."""
    try:
        raw = _first_form(text, "<eval>")
        if raw.is_construct:
            raise error("EXPRNPSR3", f"a {raw.word(1)} is for `build`, not for `eval`", raw.span)
        return _run(env, parse(raw))
    except CompileError as problem:
        _report(env, problem)
        return "FALSE", False


def assert_text(env: Engine, text: str) -> tuple[Value, bool]:
    """Assert the text's first fact, which may hold calls."""
    try:
        fact = parse(_first_form(text, "<assert-string>"))
        if not isinstance(fact, nodes.Expression):
            raise error("PRNTUTIL2", "expected a fact here", fact.span)
        call = nodes.Call(fact.span, (nodes.Constant(fact.span, "assert"), fact))
        scope = Scope(Unknown.ERROR, "the text of a fact", "PRNTUTIL6")
        return _unit(env, check_command(Context(env.catalog), call, scope)).execute(env)
    except CompileError as problem:
        _report(env, problem)
        return "FALSE", False


def _define_all(env: Engine, forms: Iterator[RawForm]) -> bool:
    """Go on after a bad construct. Stray text gives one error until the next construct."""
    succeeded, stray = True, False
    for raw in forms:
        if not raw.is_construct and not stray:
            _report(env, error("CSTRCPSR1", "expected a construct here", raw.span))
        stray = not raw.is_construct
        succeeded &= not stray and define(env, raw)
    return succeeded


def build(env: Engine, text: str, only_first: bool = False) -> bool:
    """Define the constructs of a text."""
    forms = list(split(Source("<build>", text)))
    if only_first:
        return bool(forms) and forms[0].is_construct and define(env, forms[0])
    return _define_all(env, iter(forms))


def load(env: Engine, path: str) -> bool:
    """Define the constructs of a file."""
    try:
        source = read_source(path)
    except CompileError as problem:
        _report(env, problem)
        return False
    return _define_all(env, split(source))


def execute(env: Engine, text: str, name: str = "<input>") -> None:
    """Do what the prompt does with a line: define a construct, or print an expression's value."""
    try:
        raw = _first_form(text, name)
        if raw.is_construct:
            define(env, raw)
        elif (value := _run(env, parse(raw))[0]) is not None:
            env.write(show(value) + "\n")
    except CompileError as problem:
        _report(env, problem)


def recompile(sources: Mapping[str, str], files: Sequence[str], dialect: str) -> Program:
    """Build a module that was made for another runtime again, from the source that it carries."""

    def read(name: str) -> Source:
        if name not in sources:
            raise error("ARGACCES3", f"the module does not carry `{name}`", None)
        return Source(name, sources[name])

    compilation = Compilation(files, DIALECTS[dialect], read)
    if compilation.failed:
        raise ClipsError("COMPILER2", "".join(map(str, compilation.diagnostics)).rstrip())
    return instantiate(module_text(compilation.module_parts()))
