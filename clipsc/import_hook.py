"""Lets `import rules` find `rules.clp`, and keeps its build in `__pycache__`."""

from __future__ import annotations

import marshal
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import MAGIC_NUMBER, cache_from_source, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import NamedTuple

from clipsc_runtime.constructs.externs import is_function_name
from clipsc_runtime.io.atomic import replace_file

from .building.sources import Disk, is_unchanged


class _Build(NamedTuple):
    seen: dict[str, str | None]  # the text of each file that the compiler looked for
    externs: tuple[str, ...]
    python: str
    code: CodeType


def install_import_hook(*, externs: Mapping[str, Iterable[str]] | None = None) -> None:
    """Let `import rules` compile `rules.clp`, wherever Python finds no module of that name.

    `externs` has, for the full name of a module, the names that `--extern` would declare for it.
    What an earlier call gave for other modules stays.
    """
    if not isinstance(externs, Mapping | None):
        raise TypeError(f"expected a mapping from modules to function names, but got {externs!r}")
    declared = {module: _function_names(names) for module, names in (externs or {}).items()}
    finder = next((one for one in sys.meta_path if isinstance(one, _Finder)), None)
    if finder is None:
        finder = _Finder()
        sys.meta_path.append(finder)
    finder.externs.update(declared)


def _function_names(given: Iterable[str]) -> tuple[str, ...]:
    if isinstance(given, str):
        raise TypeError(f"expected a list of function names, but got {given!r}")
    names = tuple(given)
    for name in names:
        if not isinstance(name, str) or not is_function_name(name):
            raise ValueError(f"{name!r} cannot be the name of a function")
    return names


class _Finder(MetaPathFinder):
    def __init__(self) -> None:
        self.externs: dict[str, tuple[str, ...]] = {}

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        for folder in sys.path if path is None else path:
            if isinstance(folder, str):
                file = os.path.join(folder, fullname.rpartition(".")[2] + ".clp")
                if os.path.isfile(file):
                    file = os.path.abspath(file)
                    loader = _Loader(file, self.externs.get(fullname, ()))
                    return spec_from_file_location(fullname, file, loader=loader)
        return None


class _Loader(Loader):
    def __init__(self, file: str, externs: tuple[str, ...]) -> None:
        self.file = file
        self.externs = externs

    def exec_module(self, module: ModuleType) -> None:
        build = _cached(self.file)
        if build is None or build.externs != self.externs:
            build = _compile(self.file, module.__name__, self.externs)
            _store(self.file, build)
        exec(build.code, vars(module))
        module.program.python = build.python


def _compile(file: str, name: str, externs: tuple[str, ...]) -> _Build:
    from .building.program import compile_from
    from .building.reporting import in_source_order, write_text

    disk = Disk()
    compilation = compile_from(disk, [file], externs=externs)
    diagnostics = in_source_order(compilation.diagnostics, compilation.sources)
    if compilation.failed:
        messages = "".join(map(str, diagnostics)).rstrip()
        raise ImportError(f"`{name}` does not compile:\n{messages}", name=name, path=file)
    write_text(diagnostics)
    python = compilation.module().text()
    code = compile(python, "<clipsc>", "exec")
    return _Build(disk.seen, externs, python, code)


@cache
def _installation() -> bytes:
    """Something that changes with Python's bytecode and with any file of clipsc."""
    marks = []
    for package in ("clipsc", "clipsc_runtime", "clipsc_templates"):
        for path in sorted(Path(import_module(package).__path__[0]).rglob("*")):
            if path.suffix in (".py", ".j2", ".lark", ".json"):
                status = path.stat()
                marks.append((path.name, status.st_size, status.st_mtime_ns))
    return MAGIC_NUMBER + ascii(marks).encode()


def _seal(file: str, content: bytes) -> bytes:
    """What a cache file begins with. It fails for damage, a moved source or another clipsc."""
    return sha256(_installation() + os.fsencode(file) + content).digest()


def _cache_file(file: str) -> Path:
    return Path(cache_from_source(file, optimization="")).with_suffix(".clipsc")


def _cached(file: str) -> _Build | None:
    with suppress(OSError):
        stored, size = _cache_file(file).read_bytes(), sha256().digest_size
        if stored[:size] == _seal(file, stored[size:]):
            build = _Build(*marshal.loads(stored[size:]))
            if is_unchanged(build.seen):
                return build
    return None


def _store(file: str, build: _Build) -> None:
    path, content = _cache_file(file), marshal.dumps(tuple(build))
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        replace_file(path, _seal(file, content) + content)
