"""Rewrites a pattern with Jess's braces, such as `(boat {length > 9})`, as CLIPS has it."""

from __future__ import annotations

import re
from collections.abc import Container
from typing import Final

from .infix import prefix, written
from .nodes import Call, Variable

_STRING: Final = r'"(?:[^"\\]|\\.)*+"'
_GROUP: Final = rf'\{{((?:{_STRING}|[^"{{}}])*+)\}}'
_WORD: Final = rf'{_STRING}|&&|\|\||[<>=!]+|[()]|[^\s"&|<>=!()]+'


def has_braces(pattern: Call) -> bool:
    """Whether a `{` stands where a slot would begin."""
    return any(item.span.source.text[item.span.start] == "{" for item in pattern.arguments)


def without_braces(pattern: Call, slots: Container[str]) -> str | None:
    """The pattern of a template that has these slots, if its tests can be made out."""
    groups = list(re.finditer(_GROUP, pattern.span.text))
    plain = {
        item.head: item
        for item in pattern.arguments
        if isinstance(item, Call)
        and not any(
            one.start() < item.span.start - pattern.span.start < one.end() for one in groups
        )
    }
    variables: dict[str, str] = {}
    tests = []
    for group in groups:
        parts = re.findall(_WORD, group[1])
        for at, word in enumerate(parts):
            if word not in slots:
                continue
            if word not in plain:
                parts[at] = variables[word] = f"?{word}"
            elif isinstance(first := next(iter(plain[word].arguments), None), Variable):
                parts[at] = first.span.text
            else:
                return None
        tests.append(None if "(" in parts else prefix(parts))
    if not tests or None in tests:
        return None
    test = " ".join(filter(None, tests))
    test = f"(and {test})" if len(tests) > 1 else test
    fields = [
        *map(written, plain.values()),
        *(f"({name} {var})" for name, var in variables.items()),
    ]
    if not variables:
        return f"({pattern.head} {' '.join(fields)}) (test {test})"
    return f"({pattern.head} {' '.join(fields)[:-1]}&:{test}))"
