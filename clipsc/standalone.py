"""Puts the runtime inside a generated module, so that it needs nothing but Python."""

from __future__ import annotations

from hashlib import sha256
from pathlib import Path

import clipsc
import clipsc_runtime

from .building.compilation import Compilation
from .codegen.module import Runtime
from .codegen.rendering import render
from .reuse.recipes import excerpt


def _runtime_files() -> dict[str, str]:
    root = Path(clipsc_runtime.__file__).parent
    paths = {path.relative_to(root).as_posix(): path for path in root.rglob("*.py")}
    return {name: paths[name].read_text(encoding="utf-8") for name in sorted(paths)}


def _exports() -> dict[str, str]:
    """The public names that are the runtime's, and where each is in that package."""
    homes = {name: getattr(clipsc, name).__module__.partition(".") for name in clipsc.__all__}
    return {name: rest for name, (top, _, rest) in homes.items() if top == "clipsc_runtime"}


def carried_runtime(compilation: Compilation) -> Runtime:
    """The runtime as a module carries it.

    That is a package named after its content, so it meets neither an installed runtime nor that of
    another release.
    """
    files = _runtime_files()
    package = f"_clipsc_runtime_{sha256(ascii(files).encode()).hexdigest()[:12]}"
    runtime = render("standalone.py.j2", package=package, files=files, exports=_exports())
    excerpts = render("excerpts.py.j2", excerpts=list(map(excerpt, compilation.definitions)))
    return Runtime(package, runtime + "\n", excerpts)
