"""Compiles CLIPS text into a running environment. The runtime reaches this through one hook."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import Template, imply
from clipsc_runtime.engine.engine import Engine, new_catalog
from clipsc_runtime.formats.construct_image import Step
from clipsc_runtime.language.dialects import DIALECTS, MODERN
from clipsc_runtime.language.errors import ClipsError, Halted
from clipsc_runtime.language.scanner import scan
from clipsc_runtime.language.values import Value, show, string, truth
from clipsc_runtime.program import Program

from ..building.compilation import EXTERNS, Compilation, instantiate, module_text
from ..building.output import write_module
from ..codegen.module import formatted
from ..semantics.constructs import check, check_command
from ..semantics.context import Context
from ..semantics.definitions import Definition
from ..semantics.scopes import Scope, Unknown
from ..syntax import nodes
from ..syntax.files import read_source
from ..syntax.forms import RawForm, split
from ..syntax.parser import parse
from ..syntax.source import CompileError, Source, error
from .defining import Definer, compile_unit, excerpt, objection, report, warn_of_overflows


def part(name: str) -> ModuleType:
    """A tool that the runtime offers, and that needs the compiler."""
    return import_module(f"clipsc.{name}")


def define(env: Engine, raw: RawForm) -> bool:
    """Compile a construct and link it. Say whether that worked."""
    return Definer(env).define(raw)


def _run(env: Engine, form: nodes.Form) -> tuple[Value, bool]:
    return compile_unit(env, next(check(env.catalog, form))).execute(env)


def _first_form(text: str, name: str, first_line: int = 1) -> RawForm:
    raw = next(split(Source(name, text, first_line)), None)
    if raw is None:
        raise error("EXPRNPSR2", "expected an expression, but the text is empty", None)
    return raw


def evaluate(env: Engine, text: str) -> tuple[Value, bool]:
    """The value of the text's first expression, and whether it came without an error."""
    try:
        raw = _first_form(text, "<eval>")
        if raw.is_construct:
            raise error("EXPRNPSR3", f"a {raw.word(1)} is for `build`, not for `eval`", raw.span)
        warn_of_overflows(env, raw)
        form = parse(raw)
        _only_form(env, raw, "eval")
        return _run(env, form)
    except CompileError as problem:
        report(env, problem)
        return "FALSE", False


def assert_text(env: Engine, text: str) -> tuple[Value, bool]:
    """Assert the text's first fact, which may hold calls."""
    try:
        fact = parse(_first_form(text, "<assert-string>"))
        if not isinstance(fact, nodes.Expression):
            raise error("PRNTUTIL2", "expected a fact here", fact.span)
        call = nodes.Call(fact.span, (nodes.Constant(fact.span, "assert"), fact))
        scope = Scope(Unknown.ERROR, "the text of a fact", "PRNTUTIL6")
        return compile_unit(env, check_command(Context(env.catalog), call, scope)).execute(env)
    except CompileError as problem:
        report(env, problem)
        return "FALSE", False


def _only_form(env: Engine, raw: RawForm, function: str) -> None:
    """Refuse text after the form. CLIPS 6.30 ignores it."""
    extra = next(scan(raw.source.text, raw.span.end), None)
    if extra is not None and env.catalog.dialect is MODERN:
        message = f"`{function}` takes one form, but more text follows it"
        raise error("STRNGFUN2", message, raw.span_of(extra))


def build(env: Engine, text: str, only_first: bool = False) -> bool:
    """Define the constructs of a text. The function `build` takes `only_first`."""
    source = Source("<build>", text)
    if not only_first:
        return Definer(env).define_all(source)
    raw = next(split(source), None)
    if raw is None or not raw.is_construct or env.memory.matching or not define(env, raw):
        return False
    try:
        _only_form(env, raw, "build")
    except CompileError as problem:
        report(env, problem)
        raise Halted("FALSE") from None
    return True


def load(env: Engine, path: str, announce: bool = False) -> bool:
    """Define the constructs of a file. To `announce` them is to print a sign for each."""
    try:
        source = read_source(path, env.code_page, env.routers.host)
    except CompileError as problem:
        report(env, problem)
        return False
    for note in source.notes:
        env.routers.write("stderr", str(note))
    return Definer(env, announce).define_all(source)


def check_syntax(env: Engine, text: str) -> Value:
    """What the function `check-syntax` gives for a text."""
    forms = split(Source("<check-syntax>", text))
    raw = next(forms, None)
    if raw is None or raw.tokens[0].kind != "(":
        return "MISSING-LEFT-PARENTHESIS"
    if raw.word(1) is None:
        return "EXPECTED-SYMBOL_TYPE-AFTER-LEFT-PARENTHESIS"
    if problem := objection(env.catalog, raw, replacing=True):
        return string(str(problem)), "FALSE"
    return "EXTRANEOUS-INPUT-AFTER-LAST-PARENTHESIS" if next(forms, None) else "FALSE"


def _class_defaults(step: Step) -> str:
    return "conservation" if step.conservative else "convenience"


def _replay(
    catalog: Catalog, steps: Sequence[Step], name: str, add: Callable[[Definition], object]
) -> None:
    settings = catalog.sequence_operator, catalog.class_defaults
    try:
        for step in steps:
            module, _, relation = step.relation.partition("::")
            home = catalog.modules.get(module)
            if home is not None and relation not in home.tables[Template.kind]:
                imply(catalog, home, relation)
            catalog.sequence_operator = step.sequence_operator
            catalog.class_defaults = _class_defaults(step)
            for raw in split(Source(name, step.source)):
                if not raw.is_construct:
                    raise error("CSTRCPSR1", "expected a construct here", raw.span)
                for definition in check(catalog, parse(raw, catalog.dialect)):
                    add(definition)
    finally:
        catalog.sequence_operator, catalog.class_defaults = settings
        catalog.current = catalog.modules["MAIN"]


def restore(env: Engine, steps: Sequence[Step], name: str) -> bool:
    """Replace all constructs by those of an image, unless they do not compile."""
    trial = new_catalog(env.catalog.dialect)
    trial.checks_statically = False
    try:
        _replay(trial, steps, name, lambda one: one.declare(trial))
        env.clear()
        checks, env.catalog.checks_statically = env.catalog.checks_statically, False
        try:
            _replay(env.catalog, steps, name, lambda one: compile_unit(env, one).link_into(env))
        finally:
            env.catalog.checks_statically = checks
    except CompileError as problem:
        report(env, problem)
        return False
    return True


def write_constructs(env: Engine, steps: Sequence[Step], path: str) -> bool:
    """Write a module that defines what the steps define."""
    texts, expands = [], False
    for step in steps:
        if step.source and step.sequence_operator != expands:
            expands = step.sequence_operator
            texts.append(f"(set-sequence-operator-recognition {truth(expands)})")
        if step.conservative:
            texts.append("(set-class-defaults-mode conservation)")
        texts += [step.source] * bool(step.source)
        texts += ["(set-class-defaults-mode convenience)"] * step.conservative
    source = Source(f"{Path(path).stem}.clp", "\n\n".join(texts) + "\n")
    compilation = Compilation([source.name], env.catalog.dialect, lambda _: source)
    try:
        if compilation.failed:
            raise CompileError(*compilation.diagnostics)
        parts = formatted(compilation.module_parts(), lambda done, total: None)
        write_module(Path(path), module_text(parts))
    except CompileError as problem:
        report(env, problem)
        return False
    return True


def execute(
    env: Engine, text: str, name: str = "<input>", first_line: int = 1, quiet: bool = False
) -> None:
    """Do what the prompt does with a line: define a construct, or print an expression's value."""
    try:
        raw = _first_form(text, name, first_line)
        with env.step(text):
            if raw.is_construct:
                define(env, raw)
                return
            warn_of_overflows(env, raw)
            if (value := _run(env, parse(raw, env.catalog.dialect))[0]) is not None and not quiet:
                env.write(show(value) + "\n")
    except CompileError as problem:
        report(env, problem)


def _carried(sources: Mapping[str, str], files: Sequence[str], dialect: str) -> Compilation:
    def read(name: str) -> Source:
        if name not in sources:
            raise error("ARGACCES3", f"the module does not carry `{name}`", None)
        return Source(name, sources[name])

    compilation = Compilation(files, DIALECTS[dialect], read, externs=sources.get(EXTERNS, ""))
    if compilation.failed:
        raise ClipsError("COMPILER2", "".join(map(str, compilation.diagnostics)).rstrip())
    return compilation


def recompile(
    sources: Mapping[str, str], files: Sequence[str], dialect: str, code_page: str | None = None
) -> Program:
    """Build a module that was made for another runtime again, from the source that it carries."""
    compilation = _carried(sources, files, dialect)
    compilation.code_page = code_page
    return instantiate(module_text(compilation.module_parts()))


def excerpts(sources: Mapping[str, str], files: Sequence[str], dialect: str) -> list[str]:
    """The source of each unit of a module."""
    return list(map(excerpt, _carried(sources, files, dialect).definitions))
