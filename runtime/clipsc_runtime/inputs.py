"""Loads what `--facts` or a case gives: facts, a table or JSON, told apart by their content."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, Final

from .formats.fact_image import C_ENGINE_MAGIC, MAGIC
from .io.decoding import decode, decode_exactly, plain
from .language.errors import ClipsError, format_message
from .language.values import string
from .library.fact_files import assert_every_fact
from .records.sources import (
    LINES_SUFFIXES,
    Reading,
    Source,
    data_text,
    refuse_other_formats,
    suffix,
)

if TYPE_CHECKING:
    from .engine.engine import Engine

_TABLE_SUFFIXES: Final = (".csv", ".tsv")
_STRIDE: Final = 4096  # facts between two reports of progress


def load_source(env: Engine, source: Source, reading: Reading, is_case: bool = False) -> None:
    """Assert all that a source holds, or raise ClipsError. `sources.read_argument` gives one.

    Of a table or of JSON, nothing is asserted unless every row is good.
    A case shows no progress, and fails for stray text even if no fact is lost by it.
    """
    name, code_page = source.name, reading.encoding or env.code_page
    if source.content.startswith((MAGIC, C_ENGINE_MAGIC)):
        raise ClipsError("PRNTUTIL2", f"`{name}` is a binary fact file, which is for `bload-facts`")
    refuse_other_formats(source)

    def warn(code: str, message: str) -> None:
        env.routers.write("stderr", format_message("warning", code, message))

    template = None
    if source.template is not None:
        from .records.incoming import find_template

        template = find_template(env, source.template)
    if not source.content.strip() and suffix(name) not in LINES_SUFFIXES:
        if template is not None and not template.implied:
            raise ClipsError("TABLE3", f"`{name}` is empty, and lacks even a header")
        if template is None and suffix(name) in (*_TABLE_SUFFIXES, ".json"):
            warn("TABLE3", f"`{name}` is empty")  # As a fact file, it may be.
    kind = _kind(source)
    if kind == "facts":
        assert_every_fact(env, name, decode(source.content, name, code_page), is_case)
        return

    from .records.json_text import prepare_json
    from .records.progress import LoadingBar
    from .records.tables import Table

    text = data_text(source, code_page, warn)
    bar = LoadingBar(name, len(source.content), not is_case)
    try:
        progress = partial(bar.show, "reading")
        progress(0)
        if kind == "json":
            batches = prepare_json(env, source, text, template, reading.ignore_extra, progress)
        else:
            batches = [Table(env, name, text, template, reading).prepare(progress)]
        del text
        done, total = 0, sum(map(len, batches))
        for batch in batches:
            for start in range(0, len(batch), _STRIDE):
                bar.show("asserting", (done + start) / total)
                batch.part(start, start + _STRIDE).assert_all(env)
            done += len(batch)
    finally:
        bar.erase()


def load_records(env: Engine, tables: Mapping[str, Any], where: str, reading: Reading) -> None:
    """Assert the rows of each template, unless any is bad."""
    from .records.json_text import prepare_tables

    for batch in prepare_tables(env, tables, where, reading.ignore_extra, "ignore_extra=True"):
        batch.assert_all(env)


def _kind(source: Source) -> str:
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
    if first in ("(", "", "\x1a") or (comment and not for_table):
        return "facts"
    if comment or ending in _TABLE_SUFFIXES:  # An empty row of semicolons is no comment.
        return "table"
    if first in "{[" or ending in (".json", *LINES_SUFFIXES):
        return "json"
    stray_then_facts = not for_table and re.search(r"(?m)^[ \t]*\(", plain(text))
    return "facts" if stray_then_facts or ending == ".fct" else "table"


def cases_in(source: Source) -> Iterator[Source]:
    """Each line of JSON Lines, named `FILE:LINE`; or else the whole source."""
    content = source.content
    with suppress(ClipsError):  # Each case then has its own try, or its own error.
        content = string(decode_exactly(content, source.name).lstrip("\ufeff"))
    if content.lstrip()[:1] in (b"(", b";"):
        yield source
        return
    for number, line in enumerate(content.splitlines(), 1):
        if line.strip(b" \t\x1a"):
            yield Source(f"{source.name}:{number}", line, source.template, is_line=True)
