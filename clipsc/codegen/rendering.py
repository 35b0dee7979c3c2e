"""Runs the Jinja templates."""

from __future__ import annotations

from functools import cache
from pkgutil import get_data
from typing import Any, Final

import jinja2
from jinja2.bccache import Bucket

from ..caching import store
from .literals import block_literal, comment_text, text_literal

_KIND: Final = "template"


class _CompiledTemplates(jinja2.BytecodeCache):
    """Keeps them in the store, since Jinja's own cache does not notice damage."""

    def load_bytecode(self, bucket: Bucket) -> None:
        if (data := store.read(_KIND, _key(bucket))) is not None:
            bucket.bytecode_from_string(data)

    def dump_bytecode(self, bucket: Bucket) -> None:
        store.write(_KIND, _key(bucket), bucket.bytecode_to_string())


def _key(bucket: Bucket) -> bytes:
    return f"{jinja2.__version__} {bucket.key}".encode()


def _source(name: str) -> tuple[str, str, None] | None:
    """Read through the package's loader, which also knows archives and frozen programs."""
    data = get_data("clipsc_templates", name)
    return None if data is None else (data.decode(), name, None)


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_source),
        bytecode_cache=_CompiledTemplates(),
        undefined=jinja2.StrictUndefined,
        autoescape=False,  # that is for HTML: the filters below escape for Python
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.clear()  # No template uses these, and each rendering would copy them.
    environment.filters.update(literal=text_literal, block=block_literal, comment=comment_text)
    return environment


def render(template: str, **parts: Any) -> str:
    return _templates().get_template(template).render(parts)
