"""Defines constructs in a running environment, with CLIPS's signs and its way past an error."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, chain, islice, pairwise
from typing import Final

from clipsc_runtime.constructs.catalog import Catalog, Construct
from clipsc_runtime.constructs.definitions import Function, Global, Rule
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.generics.dispatch import Generic, Method
from clipsc_runtime.io.host import Host
from clipsc_runtime.language import scanner
from clipsc_runtime.language.errors import ClipsError
from clipsc_runtime.language.scanner import Token
from clipsc_runtime.objects.classes import Class
from clipsc_runtime.objects.handlers import ROLES, Handler
from clipsc_runtime.operations.construct_kinds import KINDS
from clipsc_runtime.operations.construct_removal import is_executing

from ..reuse.catalog_keys import is_occupied, key_of
from ..reuse.deferring import prepare, unit_of
from ..reuse.prepared import PreparedDefinition, compile_unit
from ..reuse.shapes import FORM, NAMED, prepare_by_shape
from ..reuse.source_cache import CachedForm, SourceCache, cache_for
from ..semantics import generics
from ..semantics.causes import Causes
from ..semantics.constructs import check
from ..semantics.context import Context
from ..syntax import nodes
from ..syntax.forms import (
    CONSTRUCT_KEYWORDS,
    GAP,
    RawForm,
    balanced,
    depth_change,
    form_at,
    left_open,
    split,
)
from ..syntax.mistakes import overflowing_integers
from ..syntax.parser import parse
from ..syntax.pasted import notes_on_line
from ..syntax.source import CompileError, Source, error

_MODULE: Final = "defmodule"
_HEAD: Final = 3  # the tokens up to a construct's name
_LONG: Final = 4000  # characters, from which a text is worth a place on disk as a file is
_EXTRA: Final = re.compile(rf"(?:\({GAP}(?=\(|\Z))++")
_NEXT: Final = re.compile(rf"{GAP}(.)")  # the first character of the next token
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


def report(
    env: Engine, problem: CompileError, raw: RawForm | None = None, causes: Causes | None = None
) -> None:
    """Given the form that is refused, the errors show their fixes."""
    errors = problem.diagnostics
    if raw is not None:
        causes = causes or Causes((), is_live=True)
        errors = tuple(
            one.error for one in causes.explain(env.catalog, raw, raw.span.start, errors)
        )
    for diagnostic in errors:
        pasted = notes_on_line(diagnostic.span) if diagnostic.span else ()
        text = str(replace(diagnostic, notes=diagnostic.notes + pasted))
        env.emit(ClipsError(diagnostic.code, diagnostic.message), text)


def warn_of_overflows(env: Engine, raw: RawForm) -> bool:
    """Say whether there were any."""
    overflows = list(overflowing_integers(raw))
    for overflow in overflows:
        env.warn(overflow.code, overflow.message)
    return bool(overflows)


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
    """Defines the constructs of a source. If it `announces`, it prints what `load` prints.

    Its code is `cached`: `on_disk` too if that is asked for, unless the program is restricted.
    """

    def __init__(
        self,
        env: Engine,
        source: Source,
        announces: bool = False,
        on_disk: bool = False,
        cached: bool = True,
    ) -> None:
        self.env = env
        self.traces = announces and "compilations" in env.watching
        self.signs = announces and not self.traces
        on_disk = (on_disk or len(source.text) > _LONG) and type(env.routers.host) is Host
        cached = cached and not self.traces
        self.cache = (
            cache_for(source, key_of(env.catalog), on_disk) if cached else SourceCache(source)
        )
        self._after_sign = False
        self._refusals = 0

    @cached_property
    def _causes(self) -> Causes:
        return Causes(((raw.span.start, raw) for raw in split(self.cache.source)), is_live=True)

    def _report(self, problem: CompileError, raw: RawForm) -> None:
        """At a terminal an error begins a line. In a batch it follows the signs, as in CLIPS."""
        env = self.env
        is_shown = self._after_sign and env.captured_errors is None and not env.routers.has_hosts
        if is_shown and all(one and one.isatty() for one in (sys.stdin, sys.stdout, sys.stderr)):
            sys.stdout.write("\n")
        self._after_sign = False
        self._refusals += 1
        if raw.span.start in self.cache.forms or len(raw.tokens) == 1:  # only its head is read
            raw = form_at(raw.source, raw.span.start)
        report(env, problem, raw, self._causes)

    def define(self, raw: RawForm, problem: CompileError | None = None) -> bool:
        """Say whether the construct could be defined. `problem` is an error known beforehand.

        Of a cached form, `raw` needs only the first tokens.
        """
        env = self.env
        old: Construct | None = None
        known = self.cache.forms.get(raw.tokens[0].start)
        try:
            old = self._make_room(raw)
            if known is None:
                is_plain = not warn_of_overflows(env, raw) and _inner_construct(raw) is None
                if problem is not None:
                    raise problem
                self._define_new(raw, is_plain)
            elif (done := self._link_again(known)) < len(known.definitions):
                raw = form_at(raw.source, raw.tokens[0].start)
                self._link(raw, self._parse(raw), known, done)
        except CompileError as found:
            self._report(found, raw)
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

    def _link_rule(self, rule: PreparedDefinition) -> bool:
        """The short way of `define`, which saves a fifth of loading cached rules."""
        try:
            self._announce(rule.kind, rule.name, again=False)
            unit_of(rule, self.cache.source).link_into(self.env)
        except Exception as failure:
            self.env.fail(failure)
            self.env.forgive()
            return False
        return True

    def _link_again(self, known: CachedForm) -> int:
        """Link the definitions of a cached form while they are valid, and say how many were."""
        env, source = self.env, self.cache.source
        for part, prepared in enumerate(known.definitions):
            if prepared is None or prepared.catalog_key != key_of(env.catalog):
                return part
            if is_occupied(env.catalog, prepared.kind, prepared.module, prepared.name):
                return part
            if prepared.kind == Global.kind:
                self._announce_global(prepared.module, prepared.name)
            unit_of(prepared, source).link_into(env)
        return len(known.definitions)

    def _define_new(self, raw: RawForm, is_plain: bool) -> None:
        """Only a form that `is_plain` is cached: any other must print its messages each time."""
        catalog, cache, prepared = self.env.catalog, self.cache, None
        if raw.word(1) in NAMED and not self.traces:
            catalog_key = key_of(catalog)
            prepared = prepare_by_shape(catalog, catalog_key, raw, FORM)
        form = None if prepared else self._parse(raw)
        known = CachedForm(raw.span.end, [None] * (len(_parts(form)) if form else 1))
        if is_plain:
            cache.forms[raw.span.start] = known
        if form is not None:
            self._link(raw, form, known)
        elif prepared is not None:
            cache.add(known, 0, catalog_key, prepared)
            unit_of(prepared, cache.source).link_into(self.env)

    def _parse(self, raw: RawForm) -> nodes.Form:
        """CLIPS keeps the assignments that a defglobal makes before a syntax error."""
        catalog, tokens = self.env.catalog, raw.tokens
        try:
            return parse(raw, catalog.dialect)
        except CompileError:
            if raw.word(1) != Global.kind:
                raise
            depths, limit = list(accumulate(map(depth_change, tokens))), raw.span.end
            for end in range(len(tokens) - 1, 1, -1):
                if depths[end - 1] != 1 or tokens[end].start > limit:
                    continue
                closing = Token(")", ")", tokens[end].start, tokens[end].start)
                try:
                    sound = parse(RawForm(raw.source, (*tokens[:end], closing)), catalog.dialect)
                except CompileError as problem:
                    limit = at.start if (at := problem.diagnostics[0].span) else limit
                    continue
                self._link(raw, sound)
                if tokens[end].kind == scanner.GLOBAL:
                    self._announce_global(catalog.current.name, tokens[end].word)
                break
            raise

    def _link(
        self, raw: RawForm, form: nodes.Form, known: CachedForm | None = None, first: int = 0
    ) -> None:
        """Check, compile and link the parts of a form, from the `first` on."""
        env = self.env
        for position, part in enumerate(_parts(form)[first:], first):
            catalog = env.catalog
            if isinstance(part, nodes.Defglobal) and part.assignments:
                module = part.module.text if part.module else catalog.current.name
                self._announce_global(module, part.assignments[0].variable.name)
            catalog_key, looks = key_of(catalog), catalog.looks_at_instances
            for definition in check(catalog, part, self._refusals):
                if self.traces and isinstance(part, nodes.Defmethod):
                    self._announce_method(part)
                if catalog.looks_at_instances != looks:
                    unit = compile_unit(catalog, definition)
                else:
                    prepared = prepare(catalog, raw, definition)
                    unit = unit_of(prepared, raw.source)
                    if known is not None:
                        self.cache.add(known, position, catalog_key, prepared)
                unit.link_into(env, traces_joins=self.traces)

    def _announce_global(self, module: str, name: str) -> None:
        if home := self.env.catalog.modules.get(module):
            self._announce(Global.kind, name, name in home.tables[Global.kind])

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
            self._after_sign = True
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
            self._link(stub, self._parse(stub))
            function.text = None
        else:
            self.env.catalog.remove(function)

    def define_all(self, is_file: bool = False) -> bool:
        """Go on after a bad construct. Stray text gives one error until the next construct.

        In a file, CLIPS passes over a `(` that has another after it, or nothing.
        """
        source, pulse = self.cache.source, self.env.pulse
        offset, succeeded, recovering = 0, True, False
        never_closed: set[int] = set()  # these forms need not be read to the end of the text again
        while following := _NEXT.match(source.text, offset):
            if pulse.due:
                pulse.check()
            known = self.cache.forms.get(following.start(1))
            if known and (rule := known.new_rule(self.env.catalog)):
                offset, recovering = known.end, not self._link_rule(rule)
                succeeded &= not recovering
                continue
            head = tuple(islice(tokens := scanner.scan(source.text, offset), _HEAD))
            if known:
                offset, defined = known.end, self.define(RawForm(source, head))
            elif _begins_construct(head, 0):
                rest: Iterable[Token] = chain(head, pulse.paced(tokens))
                if head[0].start in never_closed:
                    rest = chain(head[:1], _through_keyword(islice(rest, 1, None)))
                form, lacking = balanced(rest, source.text)
                never_closed.update(left_open(form) if lacking else ())
                offset, defined = self._define_next(RawForm(source, tuple(form)))
            elif is_file and (extra := _EXTRA.match(source.text, head[0].start)):
                offset = extra.end()
                continue
            else:
                if not recovering:
                    stray = RawForm(source, head[:1])
                    self._report(error("CSTRCPSR1", "expected a construct here", stray.span), stray)
                pairs = pairwise(chain(head, pulse.paced(tokens)))
                starts = (pair[0].start for pair in pairs if _begins_construct(pair, 0))
                offset, defined = next(starts, len(source.text)), False
            succeeded, recovering = succeeded and defined, not defined
        if self.signs:
            self.env.write("\n")
        self.cache.save()
        return succeeded

    def _define_next(self, raw: RawForm) -> tuple[int, bool]:
        """Define a construct. Give the offset from which to read on, and its success."""
        source, inner = raw.source, _inner_construct(raw)
        problem = None if inner is None else objection(self.env.catalog, raw)
        if inner is None or problem is None:
            return raw.span.end, self.define(raw)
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
            return at, False
        code = "PRNTUTIL2" if first and first.code == "PRNTUTIL2" else "EXPRNPSR3"
        message = f"this {raw.tokens[inner + 1].word} begins inside a {raw.word(1)}"
        note = f"is a `)` missing from the {raw.word(1)} at {raw.span.place}?"
        self.define(raw, error(code, message, raw.span_of(raw.tokens[inner + 1]), note))
        return raw.tokens[inner + 1].end, False


def _parts(form: nodes.Form) -> Sequence[nodes.Form]:
    """A defglobal defines its variables one at a time."""
    if isinstance(form, nodes.Defglobal) and form.assignments:
        return [nodes.Defglobal(form.span, form.module, (one,)) for one in form.assignments]
    return [form]


def _inner_construct(raw: RawForm) -> int | None:
    """The position of the first token inside a form at which a construct seems to begin."""
    tokens = raw.tokens
    if len(tokens) < 4 or raw.source.text.find("def", tokens[2].start, tokens[-1].end) < 0:
        return None
    return next((at for at in range(1, len(tokens)) if _begins_construct(tokens, at)), None)


def _through_keyword(tokens: Iterable[Token]) -> Iterator[Token]:
    """The tokens up to the `(` and the keyword of the first construct among them."""
    after_opening = False
    for token in tokens:
        yield token
        if after_opening and token.kind == scanner.CONSTANT and token.value in CONSTRUCT_KEYWORDS:
            return
        after_opening = token.kind == "("


def _begins_construct(tokens: Sequence[Token], position: int) -> bool:
    if tokens[position].kind != "(" or position + 1 == len(tokens):
        return False
    word = tokens[position + 1]
    return word.kind == scanner.CONSTANT and word.value in CONSTRUCT_KEYWORDS
