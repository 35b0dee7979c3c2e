"""The settings that apply to new classes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..language.declarations import Family
from ..language.errors import ClipsError

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("classes")


@builtin("get-class-defaults-mode", "", "symbol")
def get_class_defaults_mode(env: Engine) -> str:
    """The mode that gives new classes their role and accessors."""
    return env.catalog.class_defaults


@builtin("set-class-defaults-mode", "symbol", "symbol")
def set_class_defaults_mode(env: Engine, mode: str) -> str:
    """Choose `convenience` or `conservation` for new classes, and give the old mode."""
    old = env.catalog.class_defaults
    if mode not in ("convenience", "conservation"):
        wanted = "`set-class-defaults-mode` takes convenience or conservation"
        raise ClipsError("ARGACCES2", f"{wanted}, but is given `{mode}`", old)
    env.catalog.class_defaults = mode
    return old
