"""Writes a file of the cache, whole and for no more readers than its sources have."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterable
from typing import Final

PRIVATE: Final = 0o600


def write_whole(path: str, content: Iterable[bytes], mode: int = PRIVATE) -> None:
    """A reader finds the old file or the new one. The new one never has the old one's mode."""
    draft = f"{path}.{os.urandom(6).hex()}"
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.writelines(content)
        os.replace(draft, path)
    except BaseException:
        os.remove(draft)
        raise


def mode_of_copy(sources: Iterable[str], folder: str) -> int:
    """The mode for a new file in `folder`, so that only those who can read all `sources` read it.

    The `sources` are real paths.
    """
    if not hasattr(os, "getegid"):  # On Windows a mode says nothing of readers.
        return PRIVATE
    shared = set(_folders_above(os.path.join(os.path.realpath(folder), "copy")))
    groups = {os.getegid(), os.stat(folder).st_gid}  # a new file gets one of these
    mode = PRIVATE | stat.S_IRGRP | stat.S_IROTH
    for source in sources:
        needs = dict.fromkeys(set(_folders_above(source)) - shared, (stat.S_IXGRP, stat.S_IXOTH))
        needs[source] = stat.S_IRGRP, stat.S_IROTH
        for path, (by_group, by_others) in needs.items():
            status = os.stat(path)
            group, others = status.st_mode & by_group, status.st_mode & by_others
            if groups != {status.st_gid}:  # Anyone may then be in the one class or in the other.
                group = others = group and others
            mode &= PRIVATE | (group and stat.S_IRGRP) | (others and stat.S_IROTH)
    return mode


def _folders_above(path: str) -> Iterable[str]:
    while (folder := os.path.dirname(path)) != path:
        yield (path := folder)
