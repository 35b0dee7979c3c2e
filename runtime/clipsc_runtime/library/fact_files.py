"""Files of facts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..declarations import builtin
from ..errors import Place, format_message
from ..fact_text import FactReader, NotData
from ..values import Value, text_of

if TYPE_CHECKING:
    from ..engine import Engine


def _place(file: str, text: str, offset: int) -> Place:
    start = text.rfind("\n", 0, offset) + 1
    line = text[start : offset + 200].partition("\n")[0]
    return Place(file, text.count("\n", 0, offset) + 1, offset - start + 1, line)


@builtin("load-facts", "lexeme", "integer", on_error=-1)
def load_facts(env: Engine, file: Value) -> int:
    """Assert the facts of a file, and give how many there were, or -1."""
    name = text_of(file)
    try:
        with open(name, encoding="utf-8-sig", errors="surrogateescape") as opened:
            text = opened.read()
    except (OSError, ValueError) as error:
        env.report("ARGACCES3", f"cannot read `{name}`: {getattr(error, 'strerror', error)}")
        return -1
    count, assert_fact = 0, env.memory.assert_fact
    try:
        for template, values in FactReader(env, text):
            assert_fact(template, values)
            count += 1
    except NotData as error:
        place = _place(name, text, error.offset)
        env.emit(error, format_message("error", error.code, error.message, place))
        return -1
    return count
