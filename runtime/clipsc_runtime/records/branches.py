"""The option `nested` as a tree for each template, with a branch for each key of a path."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from ..constructs.definitions import Template
from ..language.errors import ClipsError
from .incoming import find_template
from .layouts import Layouts
from .names import meanings
from .sources import Nested

if TYPE_CHECKING:
    from ..engine.engine import Engine

_MOST_KEPT: Final = 64
DEEPEST: Final = 500  # keys of a path, and levels of rows within rows


class Branch:
    """A place in a row. Its objects are facts of `template`, or without one lead to `below`."""

    def __init__(self, template: Template | None = None) -> None:
        self.template = template
        self.below: dict[str, Branch] = {}

    def find(self, key: object) -> Branch | None:
        meant = meanings(key, self.below, paths=False) if self.below else ()
        return self.below[meant[0]] if meant else None

    def joined(self, other: Branch | None) -> Branch:
        """This branch with the paths of another. Where both name a template, this one's holds."""
        if other is None or other is self:
            return self
        both = Branch(self.template or other.template)
        both.below = {key: one.joined(other.find(key)) for key, one in self.below.items()}
        both.below |= {key: one for key, one in other.below.items() if not self.find(key)}
        return both


def trees_of(env: Engine, nested: Nested) -> dict[Template, Branch]:
    """The tree of each template at which a path begins. Raises RECORDS1 for a wrong entry."""
    known, key = Layouts.of(env.catalog).nestings, (nested, env.catalog.current)
    trees = known.get(key)
    if trees is None:
        trees = {}
        for path, name in nested:
            try:
                _add(env, trees, path, name)
            except ClipsError as error:
                message = f"the nested path `{path[:200]}`: {error.message}"
                raise ClipsError(error.code, message) from None
        if len(known) < _MOST_KEPT:
            known[key] = trees
    return trees


def _add(env: Engine, trees: dict[Template, Branch], path: str, name: str) -> None:
    parts = path.split(".")
    if not 1 < len(parts) <= DEEPEST or not all(map(str.strip, parts)) or "[" in path:
        problem = "a path is a template and its keys, with dots between them and no indexes"
        raise ClipsError("RECORDS1", f"{problem}, as in `order.lines`")
    root, keys = _root(env, parts)
    if root.implied:
        problem = f"`{root.name}` has no slots, so its rows have no keys"
        raise ClipsError("RECORDS1", f"{problem}; write a `deftemplate`")
    branch, template = trees.setdefault(root, Branch()), find_template(env, name)
    for key in keys:
        branch = branch.find(key) or branch.below.setdefault(key, Branch())
    if branch.template not in (None, template):
        problem = f"it is given for both `{branch.template.name}` and `{template.name}`"
        raise ClipsError("RECORDS1", f"{problem}; keep one of them")
    branch.template = template


def _root(env: Engine, parts: list[str]) -> tuple[Template, list[str]]:
    """The template with which a path begins, whose name may have dots too, and the keys."""
    errors = []
    for count in range(1, len(parts)):
        try:
            return find_template(env, ".".join(parts[:count])), parts[count:]
        except ClipsError as error:
            errors.append(error)
    raise errors[0]
