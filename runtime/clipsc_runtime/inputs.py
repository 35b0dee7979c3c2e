"""Loads what `--facts` or a case gives: facts, a table or JSON, told apart by their content."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Final

from .constructs.definitions import Template
from .formats.fact_image import C_ENGINE_MAGIC, MAGIC
from .io.decoding import decode, decode_exactly, plain
from .language.errors import ClipsError, Halted, format_message
from .language.values import string
from .library.fact_files import assert_every_fact
from .records.sources import (
    LINES_SUFFIXES,
    InputFile,
    Reading,
    data_text,
    refuse_other_formats,
    suffix,
)
from .records.warnings import Warnings

if TYPE_CHECKING:
    from .engine.engine import Engine
    from .records.codes import CodeColumns
    from .records.nesting import Nesting

_TABLE_SUFFIXES: Final = (".csv", ".tsv")
_HEAD: Final = re.compile(r"(?<![^\r\n])[ \t]*+\([ \t]*+([^ \t\r\n();]++)")
_FACT_PARTS: Final = re.compile(
    r'(?P<row>[\r\n][ \t]*+(?=[^\s();\x1a]))|"(?:[^"\\]++|\\.)*+"?|;[^\r\n]*+|[()]', re.DOTALL
)
_STRIDE: Final = 4096  # facts between two reports of progress


def load_sources(
    env: Engine,
    sources: Sequence[InputFile],
    reading: Reading,
    *,
    is_case: bool = False,
    on_error: Callable[[ClipsError], None] | None = None,
) -> None:
    """Assert all that the sources hold, in order. `sources.read_argument` gives one.

    Of a table or of JSON, nothing is asserted unless every row is good. A source's ClipsError is
    raised, unless `on_error` takes it. A case shows no progress, and fails for stray text even if
    no fact is lost by it.
    """
    loader = _Loader(env, sources, reading, is_case)
    for source in sources:
        try:
            loader.load(source)
        except ClipsError as error:
            if on_error is None:
                raise
            on_error(error)
    loader.warn()


class _Loader:
    """Loads the sources of one run, whose columns are judged together."""

    def __init__(
        self, env: Engine, sources: Sequence[InputFile], reading: Reading, is_case: bool
    ) -> None:
        self._env, self._sources, self._reading, self._is_case = env, sources, reading, is_case
        self._code_page = reading.encoding or env.code_page
        self._warnings = Warnings()
        self._has_records = False

    def _template(self, source: InputFile) -> Template | None:
        if source.template is None:
            return None
        from .records.incoming import find_template

        return find_template(self._env, source.template)

    def _nesting(self, warnings: Warnings) -> Nesting:
        from .records.nesting import Nesting

        nested, ignore_extra = self._reading.nested, self._reading.ignore_extra
        return Nesting(self._env, nested, ignore_extra, warnings, is_command_line=True)

    def _warn_at_once(self, code: str, message: str) -> None:
        self._env.routers.write("stderr", format_message("warning", code, message))

    def load(self, source: InputFile) -> None:
        name = source.name
        if source.content.startswith((MAGIC, C_ENGINE_MAGIC)):
            problem = f"`{name}` is a binary fact file, which is for `bload-facts`"
            raise ClipsError("PRNTUTIL2", problem)
        refuse_other_formats(source)
        template = self._template(source)
        if self._reading.nested:
            self._nesting(self._warnings)  # A wrong path is refused, whatever the source holds.
        if not source.content.strip() and suffix(name) not in LINES_SUFFIXES:
            if template is not None and not template.implied:
                raise ClipsError("TABLE3", f"`{name}` is empty, and lacks even a header")
            if template is None and suffix(name) in (*_TABLE_SUFFIXES, ".json"):
                self._warn_at_once("TABLE3", f"`{name}` is empty")  # As a fact file, it may be.
        kind = _kind(self._env, source, template)
        if kind == "facts":
            text = decode(source.content, name, self._code_page)
            assert_every_fact(self._env, name, text, self._is_case)
        else:
            self._load_records(source, kind, template)

    def _load_records(self, source: InputFile, kind: str, template: Template | None) -> None:
        from .records.json_text import prepare_json
        from .records.progress import LoadingBar
        from .records.tables import Table

        env, reading, warnings = self._env, self._reading, self._warnings
        text = data_text(source, self._code_page, self._warn_at_once)
        bar = LoadingBar(source.name, len(source.content), not self._is_case)
        try:
            progress = partial(bar.show, "reading")
            progress(0)
            if kind == "json":
                batches = prepare_json(self._nesting(warnings), source, text, template, progress)
            else:
                table = Table(env, source.name, text, template, reading, warnings)
                batches = [table.prepare(self._codes, progress)]
                del table
            del text
            done, total = 0, sum(map(len, batches))
            for batch in batches:
                for start in range(0, len(batch), _STRIDE):
                    bar.show("asserting", (done + start) / total)
                    batch.part(start, start + _STRIDE).assert_all(env)
                done += len(batch)
            self._has_records = True
        finally:
            bar.erase()

    @cached_property
    def _codes(self) -> CodeColumns:
        """The columns with codes in all sources, which are read ahead for the first table."""
        from .records.codes import CodeColumns, may_have_codes
        from .records.json_text import prepare_json
        from .records.tables import Table

        env, reading, codes = self._env, self._reading, CodeColumns(self._env)
        for source in self._sources:
            if not may_have_codes(source.content):
                continue
            try:
                template = self._template(source)
                if (kind := _kind(env, source, template)) == "facts":
                    continue
                text, unheard = data_text(source, self._code_page, _ignore), Warnings()
                if kind == "table":
                    table = Table(env, source.name, text, template, reading, unheard)
                    codes.add(table.columns_with_codes())
                    continue
                for batch in prepare_json(self._nesting(unheard), source, text, template, _ignore):
                    codes.add_batch(batch)
            except Halted:
                raise
            except ClipsError:
                pass  # It comes again in the source's turn.
        return codes

    def warn(self) -> None:
        """Say what was guessed or lost."""
        if self._has_records:
            from .records.codes import warn_of_missed_joins

            warn_of_missed_joins(self._env, self._warnings)
        self._warnings.write(self._env)


def _ignore(*_: object) -> None:
    pass


def load_records(env: Engine, tables: Mapping[str, Any], where: str, reading: Reading) -> None:
    """Assert the rows of each template, unless any is bad."""
    from .records.json_text import prepare_tables
    from .records.nesting import Nesting

    warnings = Warnings()
    nesting = Nesting(env, reading.nested, reading.ignore_extra, warnings)
    for batch in prepare_tables(nesting, tables, where):
        batch.assert_all(env)
    warnings.write(env)


def _kind(env: Engine, source: InputFile, template: Template | None) -> str:
    """Only ASCII tells, so any code page will do here."""
    if source.is_line:
        return "json"
    text = decode_exactly(source.content, source.name, "latin-1").lstrip("\ufeff")
    ending = suffix(source.name)
    for_table = source.template is not None or ending in _TABLE_SUFFIXES
    found = re.match(r"(?s)\s*+(;?)(?:(?<=;)[^\r\n]*+\s*+;?)*+(.?)", text)
    comment, first = found.groups() if found else ("", "")
    if for_table and not first and re.match(r"[;\s]*;[^;\s][^;\n]*;", text):
        return "table"  # Its first column is empty.
    if for_table and (first == "(" or (comment and not first)):
        is_named_table = ending in _TABLE_SUFFIXES
        if template is not None and template.implied:  # No header would show a wrong guess.
            return "table" if is_named_table and not _names_a_template(env, text) else "facts"
        if template is not None and is_named_table and not first:
            return "table"  # Its first column is empty.
        if ending != ".fct" and _has_rows(env, text):
            return "table"
    if first in ("(", "", "\x1a") or (comment and not for_table):
        return "facts"
    if comment or ending in _TABLE_SUFFIXES:  # An empty row of semicolons is no comment.
        return "table"
    if first in "{[" or ending in (".json", *LINES_SUFFIXES):
        return "json"
    stray_then_facts = not for_table and re.search(r"(?m)^[ \t]*\(", plain(text))
    return "facts" if stray_then_facts or ending == ".fct" else "table"


def _names_a_template(env: Engine, text: str) -> bool:
    """Whether a line begins as a fact of the program does."""
    heads = {found[1] for found in _HEAD.finditer(text)}
    names = (one.name for one in env.catalog.every(Template))
    return any(name in heads or string(name).decode("latin-1") in heads for name in names)


def _has_rows(env: Engine, text: str) -> bool:
    """Whether a text that begins with `(` is a table under a title such as `(draft)`."""
    depth = 0
    for found in _FACT_PARTS.finditer(text):
        if found.lastgroup == "row" and depth <= 0:
            return True
        depth += (found[0] == "(") - (found[0] == ")")
    return depth > 0 and not _names_a_template(env, text)


def cases_in(source: InputFile) -> Iterator[InputFile]:
    """Each line of JSON Lines, named `FILE:LINE`; or else the whole source."""
    content = source.content
    with suppress(ClipsError):  # Each case then has its own try, or its own error.
        content = string(decode_exactly(content, source.name).lstrip("\ufeff"))
    if content.lstrip()[:1] in (b"(", b";"):
        yield source
        return
    for number, line in enumerate(content.splitlines(), 1):
        if line.strip(b" \t\x1a"):
            yield InputFile(f"{source.name}:{number}", line, source.template, is_line=True)
