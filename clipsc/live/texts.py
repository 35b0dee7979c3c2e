"""Evaluates, builds and loads the CLIPS text that a running environment is given."""

from __future__ import annotations

from typing import Final

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.dialects import MODERN
from clipsc_runtime.language.errors import Halted
from clipsc_runtime.language.scanner import scan
from clipsc_runtime.language.values import Value, show, string
from clipsc_runtime.program import Unit

from ..caching import store
from ..reuse import shapes, source_cache
from ..reuse.catalog_keys import key_of
from ..reuse.prepared import compile_unit
from ..reuse.recent import Recent
from ..reuse.shapes import FORM, FrontEnd, prepare_by_shape
from ..semantics.constructs import check_command
from ..semantics.context import Context
from ..semantics.definitions import Definition
from ..semantics.scopes import Scope, Unknown
from ..syntax import nodes
from ..syntax.forms import RawForm, split
from ..syntax.parser import parse
from ..syntax.source import CompileError, Source, error
from .defining import Definer, objection, report, warn_of_overflows
from .guessed_pages import read_program
from .reloading import note_load

_LONGEST: Final = 10_000  # characters in an expression that is worth remembering


def _checked_fact(catalog: Catalog, fact: nodes.Form) -> Definition:
    if not isinstance(fact, nodes.Expression):
        raise error("PRNTUTIL2", "expected a fact here", fact.span)
    call = nodes.Call(fact.span, (nodes.Constant(fact.span, "assert"), fact))
    scope = Scope(Unknown.ERROR, "the text of a fact", "PRNTUTIL6")
    return check_command(Context(catalog), call, scope)


_EXPRESSION: Final = FrontEnd("expression", lambda _, raw: parse(raw), FORM.check)
_FACT: Final = FrontEnd("fact", _EXPRESSION.parse, _checked_fact)
_evaluated: Final = Recent[Unit](256)  # by text and catalog key


def forget() -> None:
    """Drop all that this process remembers of what it has compiled."""
    _evaluated.clear()
    shapes.forget()
    source_cache.forget()


def define(env: Engine, raw: RawForm) -> bool:
    """Compile a construct and link it. Say whether that worked."""
    definer = Definer(env, raw.source)
    defined = definer.define(raw)
    definer.cache.save()
    return defined


def _command(catalog: Catalog, raw: RawForm, front_end: FrontEnd) -> Unit:
    if prepared := prepare_by_shape(catalog, key_of(catalog), raw, front_end):
        return prepared.unit(raw.source)
    return compile_unit(catalog, front_end.check(catalog, front_end.parse(catalog, raw)))


def _first_form(text: str, name: str, first_line: int = 1) -> RawForm:
    raw = next(split(Source(name, text, first_line)), None)
    if raw is None:
        raise error("EXPRNPSR2", "expected an expression, but the text is empty", None)
    return raw


def evaluate(env: Engine, text: str) -> tuple[Value, bool]:
    """The value of the text's first expression, and whether it came without an error."""
    catalog = env.catalog
    key = text, key_of(catalog)
    if unit := _evaluated.get(key):
        return unit.execute(env)
    raw = None
    try:
        raw = _first_form(text, "<eval>")
        if raw.is_construct:
            raise error("EXPRNPSR3", f"a {raw.word(1)} is for `build`, not for `eval`", raw.span)
        warned, looks = warn_of_overflows(env, raw), catalog.looks_at_instances
        if raw.span.end < len(text.rstrip(" \n")):
            parse(raw)  # whose errors come first
            _only_form(env, raw, "eval")
        unit = _command(catalog, raw, _EXPRESSION)
        is_plain = not warned and catalog.looks_at_instances == looks
        if is_plain and len(text) <= _LONGEST and store.enabled():
            _evaluated.put(key, unit)
        return unit.execute(env)
    except CompileError as problem:
        report(env, problem, raw)
        return "FALSE", False


def assert_text(env: Engine, text: str) -> tuple[Value, bool]:
    """Assert the text's first fact, which may hold calls."""
    raw = None
    try:
        raw = _first_form(text, "<assert-string>")
        return _command(env.catalog, raw, _FACT).execute(env)
    except CompileError as problem:
        report(env, problem, raw)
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
        return Definer(env, source).define_all()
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
        source = read_program(env, path)
    except CompileError as problem:
        report(env, problem)
        return False
    for note in source.notes:
        env.routers.write("stderr", str(note))
    note_load(env.catalog, path)
    return Definer(env, source, announce, on_disk=True).define_all(is_file=True)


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


def execute(
    env: Engine, text: str, name: str = "<input>", first_line: int = 1, quiet: bool = False
) -> None:
    """Do what the prompt does with a line: define a construct, or print an expression's value."""
    try:
        raw = _first_form(text, name, first_line)
    except CompileError as problem:
        report(env, problem)
        return
    with env.step(text):
        if raw.is_construct:
            define(env, raw)
        else:
            perform(env, raw, quiet)


def perform(env: Engine, raw: RawForm, quiet: bool = False) -> None:
    """Run a command, and print its value."""
    try:
        warn_of_overflows(env, raw)
        value, _ = _command(env.catalog, raw, FORM).execute(env)
        if value is not None and not quiet:
            env.write(show(value) + "\n")
    except CompileError as problem:
        report(env, problem, raw)
