"""The folder in which the grammar's tables and the compiled templates are kept."""

from __future__ import annotations

import os
import stat
from pathlib import Path


def cache_folder() -> Path | None:
    """The user's folder for what clipsc can always work out again, if there can be one."""
    # Lark and Jinja unpickle what they find here, so whoever can write to it can run code.
    if not hasattr(os, "geteuid"):  # On Windows `stat` tells neither the owner nor who may write.
        return None
    try:
        home = Path(os.environ.get("XDG_CACHE_HOME", ""))
        folder = (home if home.is_absolute() else Path.home() / ".cache") / "clipsc"
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        status = folder.stat()
    except (OSError, RuntimeError):
        return None
    if status.st_uid != os.geteuid() or status.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
        return None
    return folder if os.access(folder, os.W_OK) else None
