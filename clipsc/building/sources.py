"""Where a program's files come from: the disk, or the module that carries them."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from io import BytesIO
from typing import IO, Final

from clipsc_runtime.io.host import Host, forbidden
from clipsc_runtime.io.windows_paths import DRIVE, local_path

from ..caching.file_snapshots import FileSnapshot, file_snapshot
from ..syntax.files import read_source
from ..syntax.source import CompileError, Source, error

# Gives the text of a file, or raises CompileError, with ABSENT if another place is worth a try.
Read = Callable[[str], Source]
ABSENT: Final = "ARGACCES3"


class Disk:
    """Reads each file once, however often a program is checked.

    With `allowed`, it refuses any other file. `seen` has what was found under each path that was
    asked for.
    """

    def __init__(self, encoding: str | None = None, allowed: Collection[str] | None = None) -> None:
        self.encoding = encoding
        self.allowed = allowed
        self.seen: dict[str, FileSnapshot] = {}
        self._sources: dict[str, Source] = {}

    def read(self, path: str) -> Source:
        return self._get(path, any_kind=True)

    def peek(self, path: str) -> Source:
        """For a file that is read at run time. A pipe or a device would lose what it holds."""
        return self._get(path, any_kind=False)

    def _get(self, path: str, any_kind: bool) -> Source:
        if self.allowed is not None and path not in self.allowed:
            refusal = forbidden(f"read `{path}`")
            raise error(refusal.code, refusal.message, None)
        if path not in self._sources:
            if path not in self.seen:
                self.seen[path] = file_snapshot(path)
            found = local_path(path)
            if not (any_kind or os.path.isfile(found)):
                raise error(ABSENT, f"`{path}` is no ordinary file", None)
            self._sources[path] = read_source(found, self.encoding, _SnapshotHost(self.seen[path]))
        return self._sources[path]


class _SnapshotHost(Host):
    """Gives the very bytes that were noted, though the file may be changing."""

    def __init__(self, snapshot: FileSnapshot) -> None:
        self._snapshot = snapshot

    def open_whole(self, path: str) -> IO[bytes]:
        if isinstance(self._snapshot, tuple):
            return BytesIO(self._snapshot[2])
        return super().open_whole(path)


def carried_reader(sources: Mapping[str, str]) -> Read:
    """Reads what a module carries, under the names of whichever system built it."""

    def slashed(name: str) -> str:
        return re.sub(r"[\\/]+", "/", name)

    # Windows gives a name that begins at the root the drive of the file that loads it.
    names = {slashed(DRIVE.sub("", name)): name for name in sources}
    names |= {slashed(name): name for name in sources}

    def read(path: str) -> Source:
        name = path if path in sources else names.get(slashed(path))
        if name is None:
            raise error(ABSENT, f"the module does not carry `{path}`", None)
        return Source(name, sources[name])

    return read


def joined(folder: str, name: str) -> str:
    """A name inside a folder, which is empty or ends in a separator. It is so on every system."""
    return name if name.startswith(("/", "\\")) or DRIVE.match(name) else folder + name


def _beside(file: str, name: str) -> Iterator[str]:
    for folder in (r"(?s).*[\\/]|[A-Za-z]:|", r"(?s).*/|"):  # outside Windows, `\` is a letter
        found = re.match(folder, file)
        yield joined(found[0] if found else "", name)


def find(read: Read, name: str, loader: str, root: str) -> Source:
    """A file beside its `loader`, in the working directory, or beside the `root` of the loads."""
    absences = {}
    for path in dict.fromkeys([*_beside(loader, name), name, *_beside(root, name)]):
        try:
            return read(path)
        except CompileError as problem:
            if problem.diagnostics[0].code != ABSENT:
                raise
            absences[path] = problem
    raise absences[name]
