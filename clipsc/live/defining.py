"""Defines constructs in a running environment, with CLIPS's signs and its way past an error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Final

from clipsc_runtime.constructs.catalog import Catalog, Construct
from clipsc_runtime.constructs.definitions import Function, Global, Rule
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.generics.dispatch import Generic, Method
from clipsc_runtime.language import scanner
from clipsc_runtime.language.errors import ClipsError
from clipsc_runtime.language.scanner import Token
from clipsc_runtime.objects.classes import Class
from clipsc_runtime.objects.handlers import ROLES, Handler
from clipsc_runtime.operations.construct_kinds import KINDS
from clipsc_runtime.operations.construct_removal import is_executing
from clipsc_runtime.program import Unit

from ..codegen.definitions import unit_code
from ..codegen.literals import Names
from ..codegen.module import ModuleCode
from ..semantics import generics
from ..semantics.constructs import check
from ..semantics.context import Context
from ..semantics.definitions import Definition
from ..syntax import nodes
from ..syntax.forms import CONSTRUCT_KEYWORDS, RawForm, balanced, depth_change
from ..syntax.mistakes import overflowing_integers
from ..syntax.parser import parse
from ..syntax.pasted import notes_on_line
from ..syntax.source import CompileError, Source, error

_MODULE: Final = "defmodule"
_SIGNS: Final = {
    _MODULE: "+",
    Handler.kind: "~",
    Method.kind: "&",
    **{word: kind.sign for word, kind in KINDS.items()},
}
# The errors that CLIPS finds only once it has read a whole construct.
_LATE_CODES: Final = ("ANALYSIS", "PRCCODE3", "RULECSTR", "CSTRNCHK")
# The errors in the name or the parameters of a deffunction, which leave the old one as it is.
_HEADER_CODES: Final = ("DFFNXPSR", "PRCCODE7", "PRCCODE8")


def excerpt(definition: Definition) -> str:
    """The source of a definition, with the name of its module, so that it stands alone."""
    header = definition.header
    text = header.span.text
    if header.kind == Global.kind:
        return f"(defglobal {header.module} {text})"
    if header.kind in (_MODULE, "command"):
        return text
    _, _, name = islice(scanner.scan(text), 3)
    qualifier = "" if "::" in name.word else f"{header.module}::"
    return text[: name.start] + qualifier + text[name.start :]


def compile_unit(env: Engine, definition: Definition) -> Unit:
    dialect, source = env.catalog.dialect, definition.header.span.source
    program = ModuleCode([unit_code(definition, dialect, Names())], dialect, [source]).program()
    program.excerpts = [excerpt(definition)]
    return program.units[0]


def report(env: Engine, problem: CompileError) -> None:
    for diagnostic in problem.diagnostics:
        pasted = notes_on_line(diagnostic.span) if diagnostic.span else ()
        text = str(replace(diagnostic, notes=diagnostic.notes + pasted))
        env.emit(ClipsError(diagnostic.code, diagnostic.message), text)


def warn_of_overflows(env: Engine, raw: RawForm) -> None:
    for overflow in overflowing_integers(raw):
        env.warn(overflow.code, overflow.message)


def objection(catalog: Catalog, raw: RawForm, replacing: bool = False) -> CompileError | None:
    """What is wrong with a form, if anything. The catalog stays as it is.

    With `replacing`, a construct that has the same name and is in use is no obstacle.
    """
    trial = catalog.draft()
    try:
        form = parse(raw, catalog.dialect)
        if replacing and isinstance(form, nodes.Deftemplate):
            name = Context(trial).enter("deftemplate", form.name)
            trial.current.tables["deftemplate"].pop(name, None)
        for definition in check(trial, form):
            if definition.header.kind == Global.kind:
                name = definition.header.name
                trial.current.tables[Global.kind][name] = Global(trial.current, name)
    except CompileError as problem:
        return problem
    return None


class Definer:
    """Defines one construct after another. If it `announces`, it prints what `load` prints."""

    def __init__(self, env: Engine, announces: bool = False) -> None:
        self.env = env
        self.traces = announces and "compilations" in env.watching
        self.signs = announces and not self.traces

    def define(self, raw: RawForm, problem: CompileError | None = None) -> bool:
        """Say whether the construct could be defined. `problem` is an error known beforehand."""
        env = self.env
        old: Construct | None = None
        try:
            old = self._make_room(raw)
            warn_of_overflows(env, raw)
            if problem is not None:
                raise problem
            self._link(self._parse(raw))
        except CompileError as found:
            report(env, found)
            problem = found
        except Exception as failure:
            env.fail(failure)
            env.forgive()
        else:
            return True
        if isinstance(old, Function):
            self._give_up(old, raw, problem)
        elif old is not None and env.catalog.find(type(old), old.full_name) == old:
            env.catalog.remove(old)
        return False

    def _parse(self, raw: RawForm) -> nodes.Form:
        """CLIPS keeps the assignments that a defglobal makes before a syntax error."""
        catalog, tokens = self.env.catalog, raw.tokens
        try:
            return parse(raw, catalog.dialect)
        except CompileError:
            if raw.word(1) != Global.kind:
                raise
            for end in range(len(tokens) - 1, 1, -1):
                closing = Token(")", ")", tokens[end].start, tokens[end].start)
                try:
                    sound = parse(RawForm(raw.source, (*tokens[:end], closing)), catalog.dialect)
                except CompileError:
                    continue
                self._link(sound)
                if tokens[end].kind == scanner.GLOBAL:
                    name = tokens[end].word
                    self._announce(Global.kind, name, name in catalog.current.tables[Global.kind])
                break
            raise

    def _link(self, form: nodes.Form) -> None:
        env = self.env
        parts: Sequence[nodes.Form] = [form]
        if isinstance(form, nodes.Defglobal) and form.assignments:
            parts = [replace(form, assignments=(one,)) for one in form.assignments]
        for part in parts:
            if isinstance(part, nodes.Defglobal) and part.assignments:
                home = env.catalog.modules.get(part.module.text) if part.module else None
                name = part.assignments[0].variable.name
                if home or not part.module:
                    table = (home or env.catalog.current).tables[Global.kind]
                    self._announce(Global.kind, name, name in table)
            for definition in check(env.catalog, part):
                if self.traces and isinstance(part, nodes.Defmethod):
                    self._announce_method(part)
                compile_unit(env, definition).link_into(env, traces_joins=self.traces)

    def _make_room(self, raw: RawForm) -> Construct | None:
        """What CLIPS does on reading a construct's name: give up the old one, and print a sign."""
        env, keyword, written = self.env, raw.word(1) or "", raw.word(2)
        catalog = env.catalog
        if written is None or keyword == Global.kind:
            return None
        span = raw.span_of(raw.tokens[2])
        if keyword == _MODULE:
            known = written in catalog.modules
            if not known or (written == "MAIN" and catalog.main_is_redefinable):
                self._announce(keyword, written, known)
            return None
        if keyword == Handler.kind:
            self._announce_handler(raw, written)
            return None
        if keyword == Method.kind:
            self._announce(keyword, written.rpartition("::")[2], again=False)
            return None
        name = Context(catalog).enter(keyword, nodes.Name(span, written))
        old: Construct | None = catalog.current.tables[keyword].get(name)
        if keyword in (Class.kind, Generic.kind):  # these stay until the new one is sound
            self._announce(keyword, name, old is not None)
            return None
        running = old is not None and is_executing(env, old)
        if old is not None and not isinstance(old, Function):
            if running:
                raise error("CSTRCPSR4", f"`{name}` cannot be defined again while it runs", span)
            if old.in_use():
                return None  # the checker says so
            old.dispose()
        self._announce(keyword, name, old is not None)
        if running:
            raise error("DFFNXPSR4", f"`{name}` cannot be defined again while it runs", span)
        return old

    def _announce(self, keyword: str, name: str, again: bool) -> None:
        env = self.env
        end = " " if keyword == Rule.kind else "\n"  # a rule's joins follow on its line
        if self.signs:
            env.write(_SIGNS[keyword])
        elif self.traces and again:
            warning = f"\nwarning[CSTRCPSR1]: redefining {keyword} `{name}`{end}"
            env.routers.write("stdwrn", warning)
        elif self.traces:
            env.write(
                f"Defining {Generic.kind if keyword == Method.kind else keyword}: {name}{end}"
            )

    def _announce_handler(self, raw: RawForm, written: str) -> None:
        self._announce(Handler.kind, written.rpartition("::")[2], again=False)
        owner, message, role = self.env.catalog.find(Class, written), raw.word(3), raw.word(4)
        if self.traces and owner and message and (role or "primary") in ROLES:
            again = "re" * ((message, role or "primary") in owner.handlers)
            self.env.write(f"   Handler {message} {role or 'primary'} {again}defined.\n")

    def _announce_method(self, node: nodes.Defmethod) -> None:
        index, again = generics.method_index(self.env.catalog, node)
        if again:
            self.env.routers.write("stdwrn", f"\nwarning[CSTRCPSR1]: redefining method #{index}\n")
        else:
            self.env.write(f"   Method #{index} defined.\n")

    def _give_up(self, function: Function, raw: RawForm, problem: CompileError | None) -> None:
        """After an error in its actions, CLIPS removes a deffunction, or empties it if in use."""
        kinds = [token.kind for token in raw.tokens]
        if problem is None or ")" not in kinds:
            return
        if problem.diagnostics[0].code.startswith(_HEADER_CODES):
            return
        header = raw.span_of(raw.tokens[0]).to(raw.span_of(raw.tokens[kinds.index(")")]))
        source = Source(raw.source.name, header.text + ")")
        stub = RawForm(source, tuple(scanner.scan(source.text)))
        if objection(self.env.catalog, stub) is not None:
            return
        if function.in_use():
            Definer(self.env)._link(parse(stub, self.env.catalog.dialect))
            function.text = None
        else:
            self.env.catalog.remove(function)

    def define_all(self, source: Source) -> bool:
        """Go on after a bad construct. Stray text gives one error until the next construct."""
        tokens = list(self.env.pulse.paced(scanner.scan(source.text)))
        position, succeeded, recovering = 0, True, False
        while position < len(tokens):
            if self.env.pulse.due:
                self.env.pulse.check()
            if not _begins_construct(tokens, position):
                if not recovering:
                    span = RawForm(source, (tokens[position],)).span
                    report(self.env, error("CSTRCPSR1", "expected a construct here", span))
                position, succeeded, recovering = position + 1, False, True
                continue
            taken, defined = self._define_next(source, tokens, position)
            position, succeeded, recovering = position + taken, succeeded and defined, not defined
        if self.signs:
            self.env.write("\n")
        return succeeded

    def _define_next(self, source: Source, tokens: list[Token], start: int) -> tuple[int, bool]:
        """Define the construct at a position. Give how many tokens that took, and its success."""
        form, _ = balanced(tokens[at] for at in range(start, len(tokens)))
        raw = RawForm(source, tuple(form))
        length = len(raw.tokens)
        inner = next((at for at in range(1, length) if _begins_construct(raw.tokens, at)), None)
        problem = None if inner is None else objection(self.env.catalog, raw)
        if inner is None or problem is None:
            return length, self.define(raw)
        # CLIPS reads on from its first error, so it finds the inner construct only if there is an
        # error before that.
        head, at = raw.tokens[:inner], raw.tokens[inner].start
        depth = sum(map(depth_change, head))
        closed = RawForm(source, head + (Token(")", ")", at, at),) * depth)
        earlier = objection(self.env.catalog, closed)
        first = earlier.diagnostics[0] if earlier else None
        late = first is not None and first.code.startswith(_LATE_CODES)
        if first and first.span and first.span.start < at and not late:
            self.define(raw, earlier)
            return inner, False
        code = "PRNTUTIL2" if first and first.code == "PRNTUTIL2" else "EXPRNPSR3"
        message = f"this {raw.tokens[inner + 1].word} begins inside a {raw.word(1)}"
        note = f"is a `)` missing from the {raw.word(1)} at {raw.span.place}?"
        self.define(raw, error(code, message, raw.span_of(raw.tokens[inner + 1]), note))
        return inner + 2, False


def _begins_construct(tokens: Sequence[Token], position: int) -> bool:
    if tokens[position].kind != "(" or position + 1 == len(tokens):
        return False
    word = tokens[position + 1]
    return word.kind == scanner.CONSTANT and word.value in CONSTRUCT_KEYWORDS
