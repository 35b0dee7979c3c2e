"""The user's cache folder, which holds the store."""

from __future__ import annotations

import os
import stat


def enabled() -> bool:
    """Whether anything that was compiled may be used again."""
    return not os.environ.get("CLIPSC_NO_CACHE")


def cache_folder() -> str | None:
    """The user's folder for what clipsc can always work out again, if there can be one."""
    # What is found here is run, so whoever can write to it can run code.
    # On Windows `stat` tells neither the owner nor who may write.
    if not (enabled() and hasattr(os, "geteuid")):
        return None
    home = os.environ.get("XDG_CACHE_HOME", "")
    folder = os.path.join(home if os.path.isabs(home) else os.path.expanduser("~/.cache"), "clipsc")
    if not os.path.isabs(folder):  # the user has no home
        return None
    try:
        if not os.path.isdir(folder):
            os.makedirs(folder, 0o700, exist_ok=True)
        status = os.stat(folder)
    except OSError:
        return None
    if status.st_uid != os.geteuid() or status.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
        return None
    return folder if os.access(folder, os.W_OK) else None
