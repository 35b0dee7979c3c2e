"""Runs the Jinja templates."""

from __future__ import annotations

import sys
from contextlib import suppress
from functools import cache
from typing import Any

import jinja2
from jinja2.bccache import Bucket

from ..caching.folder import cache_folder
from .literals import block_literal, comment_text, text_literal


class _CompiledTemplates(jinja2.FileSystemBytecodeCache):
    """Jinja's own cache raises an error on a damaged file, a full disk or a removed folder."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):  # unpickling can raise anything
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


@cache
def _templates() -> jinja2.Environment:
    folder, names = cache_folder(), f"template-%s-{sys.implementation.cache_tag}"
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("clipsc_templates", ""),
        bytecode_cache=_CompiledTemplates(folder, names) if folder else None,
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
