"""The families of built-in functions, which are the modules of `library/`, and loading them.

A generated module imports only the families that it calls, which keeps its start short.
It names them, so moving a function to another family changes the interface.
"""

from __future__ import annotations

import importlib
from collections.abc import Iterable
from functools import cache
from typing import Final

FAMILIES: Final = (
    "agenda",
    "arithmetic",
    "batch_files",
    "calling",
    "class_description",
    "class_inspection",
    "classes",
    "classic",
    "compiling",
    "construct_files",
    "constructs",
    "environments",
    "error_value",
    "explanations",
    "externs",
    "fact_files",
    "facts",
    "files",
    "formatting",
    "forms",
    "generators",
    "generics",
    "goals",
    "history",
    "inspector",
    "instance_files",
    "instance_queries",
    "instances",
    "internals",
    "matches",
    "messages",
    "multifields",
    "object_patterns",
    "predicates",
    "printing",
    "profiling",
    "reading",
    "reflection",
    "regions",
    "rules",
    "session",
    "slots",
    "strings",
    "system",
    "templates",
    "transcendental",
    "watching",
)


def load(families: Iterable[str]) -> None:
    for family in families:
        importlib.import_module(f"..library.{family}", __package__)


@cache
def load_all() -> None:
    load(FAMILIES)
