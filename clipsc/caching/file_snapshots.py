"""What is found under the name of a file, so that a later process can tell whether it still is."""

from __future__ import annotations

import os
import stat
from collections.abc import Mapping
from typing import Final

from clipsc_runtime.io.windows_paths import local_path

_LARGEST: Final = 2**26  # bytes

# The name as this system spells it, and the file's real path, bytes, mode and group; or else the
# number of the error that reading it gives. None for what may be read only once, such as a pipe.
FileSnapshot = tuple[str, str, bytes, int, int] | int | None


def file_snapshot(path: str) -> FileSnapshot:
    try:
        found = local_path(path)
        status, real = os.stat(found), os.path.realpath(found)
        is_stream = not (stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode))
        if is_stream or real.startswith("/dev/fd/") or status.st_size > _LARGEST:
            return None
        with open(found, "rb") as file:
            return found, real, file.read(), status.st_mode, status.st_gid
    except OSError as problem:
        return problem.errno
    except ValueError:  # a name that the system cannot be given
        return None


def is_unchanged(seen: Mapping[str, FileSnapshot]) -> bool:
    return all(old is not None and file_snapshot(path) == old for path, old in seen.items())
