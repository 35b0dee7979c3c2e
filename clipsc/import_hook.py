"""Lets `import rules` find `rules.clp`, and keeps its build in `__pycache__`."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from hashlib import sha256
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import cache_from_source, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import TYPE_CHECKING

from clipsc_runtime.constructs.externs import is_function_name

from .building.results import Request, result_of
from .caching import store
from .caching.files import mode_of_copy, write_whole
from .caching.installation import fingerprint

if TYPE_CHECKING:
    from .building.compilation import Compilation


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
        request = Request([self.file], externs=self.externs, warns_of_order=False)
        report, build = result_of(request, "module", _compile, other_store=_Pycache(self.file))
        if build is None:
            message = f"`{module.__name__}` does not compile:\n{report.plain.rstrip()}"
            raise ImportError(message, name=module.__name__, path=self.file)
        report.write_text()
        python, code = build
        exec(code, vars(module))
        module.program.python = python


def _compile(compilation: Compilation) -> tuple[str, CodeType]:
    python = compilation.module().text()
    return python, compile(python, "<clipsc>", "exec")


class _Pycache:
    """Keeps a build where Python would, so on Windows too. Failing that, it uses the store."""

    def __init__(self, file: str) -> None:
        self._path = Path(cache_from_source(file, optimization="")).with_suffix(".clipsc")
        self._installation = fingerprint() if store.enabled() else None

    def _seal(self, key: bytes, data: bytes) -> bytes:
        """What the file begins with. It fails for damage, a moved source or another clipsc."""
        return sha256((self._installation or b"") + key + data).digest()

    def read(self, kind: str, key: bytes) -> bytes | None:
        if self._installation is not None:
            with suppress(OSError):
                stored, size = self._path.read_bytes(), sha256().digest_size
                if stored[:size] == self._seal(key, stored[size:]):
                    return stored[size:]
        return store.read(kind, key)

    def write(self, kind: str, key: bytes, data: bytes, sources: Iterable[str]) -> None:
        if self._installation is not None:
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                mode = mode_of_copy(sources, str(self._path.parent))
                write_whole(str(self._path), (self._seal(key, data), data), mode)
            except OSError:
                store.write(kind, key, data)
