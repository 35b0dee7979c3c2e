"""Keeps statements within CPython's limits of 20 nested loops and 100 levels of indentation.

A suite that lies too deep becomes a function, a *part*, which shares the variables of the function
that it came from. A part gives None at its end, `(value,)` for `return`, and `()` for `break`.
"""

from __future__ import annotations

import ast
from collections.abc import Sequence
from itertools import takewhile
from typing import Final

from clipsc_runtime.stack.deep_calls import recursive

from .operations import unmarked

_DEEPEST: Final = 12  # which leaves room for the loops of a join, and for an error's handler
_STEP: Final = "    "
_CUT: Final = _STEP * _DEEPEST
# No name that comes from the user's text begins with an underscore.
_OUTCOME: Final = "_outcome"


def shallow(lines: Sequence[str]) -> list[str]:
    """Statements that do the same as these, and that Python can compile however deep these are."""
    parts: list[list[str]] = []
    rest = _cut(lines, parts)
    if not parts:
        return rest
    shared: set[str] = set()
    definitions = []
    for number, part in enumerate(parts):
        assigned = _assigned(part)
        shared |= assigned
        opening = [f"nonlocal {', '.join(sorted(assigned))}"] * bool(assigned)
        definitions += [f"def _part_{number}():", *(_STEP + line for line in opening + part)]
    # An annotation makes a variable for `nonlocal` to find, and leaves it without a value.
    return [*(f"{name}: object" for name in sorted(shared)), *definitions, *rest]


@recursive
def _cut(lines: Sequence[str], parts: list[list[str]]) -> list[str]:
    """The lines, with a call in place of each deep suite. The suites go to `parts`."""
    kept: list[str] = []
    position = 0
    while position < len(lines):
        if not lines[position].startswith(_CUT):
            kept.append(lines[position])
            position += 1
            continue
        deep = list(takewhile(lambda line: line.startswith(_CUT), lines[position:]))
        position += len(deep)
        suite = [line.removeprefix(_CUT) for line in deep]
        # A handler needs its `error`, which is not shared.
        if kept[-1].lstrip().startswith("except ") or not any(line[:1] == " " for line in suite):
            kept += deep
            continue
        part, exits = _as_part(_cut(_last_place(kept) + suite, parts))
        call = [f"{_OUTCOME} = _part_{len(parts)}()", *exits]
        parts.append(part)
        kept += [_CUT + line for line in call + _last_place(suite)]
    return kept


def _last_place(lines: Sequence[str]) -> list[str]:
    """The comment, if there is one, that gives an error after these lines its place."""
    comments = (line.lstrip() for line in lines if line.lstrip().startswith("#"))
    return [comment for comment in comments if comment[-1].isdigit()][-1:]


def _as_part(suite: Sequence[str]) -> tuple[list[str], list[str]]:
    """The body of a part, and the statements with which its caller leaves as the suite would."""
    body = []
    exits: dict[str, list[str]] = {}
    loop: str | None = None  # the indentation inside the outermost loop that is open
    for line in suite:
        text = line.lstrip()
        indentation = line.removesuffix(text)
        if loop and not line.startswith(loop):
            loop = None
        if not loop and text.startswith(("for ", "while ")):
            loop = indentation + _STEP
        elif not loop and text == "break":
            text = "return ()"
            exits["break"] = [f"if {_OUTCOME} == ():", f"{_STEP}break"]
        elif text.startswith("return "):
            text = f"return ({text.removeprefix('return ')},)"
            exits["return"] = [f"if {_OUTCOME}:", f"{_STEP}return {_OUTCOME}[0]"]
        body.append(indentation + text)
    return body, [line for lines in exits.values() for line in lines]


def _assigned(lines: Sequence[str]) -> set[str]:
    return {
        node.id
        for node in ast.walk(ast.parse(unmarked("\n".join(lines))))
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load)
    } - {_OUTCOME}
