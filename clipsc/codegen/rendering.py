"""Runs the Jinja templates."""

from __future__ import annotations

from functools import cache
from typing import Any

import jinja2

from ..syntax.parser import cache_folder
from .literals import block_literal, comment_text, text_literal


@cache
def _templates() -> jinja2.Environment:
    folder = cache_folder()
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("clipsc_templates", ""),
        bytecode_cache=jinja2.FileSystemBytecodeCache(str(folder)) if folder else None,
        undefined=jinja2.StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(literal=text_literal, block=block_literal, comment=comment_text)
    return environment


def render(template: str, **parts: Any) -> str:
    return _templates().get_template(template).render(parts)
