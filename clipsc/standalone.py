"""Puts the runtime inside a generated module, so that it needs nothing but Python."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator
from hashlib import sha256
from importlib.resources import files as package_files
from importlib.resources.abc import Traversable

import clipsc
import clipsc_runtime

from .building.compilation import Compilation
from .codegen.module import Runtime
from .codegen.rendering import render
from .reuse.prepared import excerpt


def _python_files(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, str]]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _python_files(entry, f"{prefix}{entry.name}/")
        elif entry.name.endswith(".py"):
            yield prefix + entry.name, entry.read_text(encoding="utf-8")


def _standard_modules(texts: Iterable[str]) -> list[str]:
    """The modules of the standard library that some Python texts import."""
    found = re.findall(r"(?m)^ *(?:import ([\w.]+)|from ([\w.]+) import )", "\n".join(texts))
    names = {plain or source for plain, source in found} - {"__future__"}
    return sorted(name for name in names if name.partition(".")[0] in sys.stdlib_module_names)


def _exports() -> dict[str, str]:
    """The public names that are the runtime's, and where each is in that package."""
    homes = {name: clipsc._LAZY[name].partition(".") for name in clipsc.__all__}
    return {name: rest for name, (top, _, rest) in homes.items() if top == "clipsc_runtime"}


def carried_runtime(compilation: Compilation) -> Runtime:
    """The runtime as a module carries it.

    That is a package named after its content, so it meets neither an installed runtime nor that of
    another release. It is all source, so its kernel is the plain form.
    """
    files = dict(sorted(_python_files(package_files(clipsc_runtime))))
    package = f"_clipsc_runtime_{sha256(ascii(files).encode()).hexdigest()[:12]}"
    needs = _standard_modules(files.values())
    runtime = render(
        "standalone.py.j2", package=package, files=files, exports=_exports(), needs=needs
    )
    excerpts = render("excerpts.py.j2", excerpts=list(map(excerpt, compilation.definitions)))
    return Runtime(package, runtime + "\n", excerpts)
