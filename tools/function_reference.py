"""Prints docs/functions.md from the declarations of the built-in functions."""

from __future__ import annotations

import sys
from collections import defaultdict

from clipsc_runtime import library
from clipsc_runtime.language.declarations import BUILTINS, Builtin
from clipsc_runtime.language.families import load_all

_INTRODUCTION = """\
# Functions

Made from the declarations by `make docs`. In the arguments, `?` marks one that is optional and `*`
one that may repeat. `lexeme` is a symbol or a string, `name` an instance name, `text` any of those
three, `constant` a text or a number, `single` anything but a multifield, and `router` a logical
name. A `truncated` is an integer, or a float that is known only at run time and loses its fraction.
"""


def _summary(text: str | None) -> str:
    return (text or "").strip().partition("\n")[0]


def _row(builtin: Builtin) -> str:
    only = f" Only in {builtin.dialects[0]}." if len(builtin.dialects) == 1 else ""
    takes = builtin.takes if builtin.callable else "(its own syntax)"
    cells = f"`{builtin.name}`", takes, builtin.returns, builtin.summary + only
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def reference() -> str:
    load_all()
    families: defaultdict[str, dict[Builtin, None]] = defaultdict(dict)
    for declarations in BUILTINS.values():
        for builtin in declarations.values():
            families[builtin.family][builtin] = None
    lines = [_INTRODUCTION]
    for family, builtins in sorted(families.items()):
        title = family.replace("_", " ").replace(".", ": ").capitalize()
        lines += [
            f"## {title}",
            "",
            _summary(sys.modules[f"{library.__name__}.{family}"].__doc__),
            "",
        ]
        lines += ["| Function | Arguments | Result | |", "|---|---|---|---|"]
        lines += [*map(_row, sorted(builtins, key=lambda one: (one.name, one.dialects))), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    sys.stdout.write(reference())
