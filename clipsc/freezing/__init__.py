"""Hooks for PyInstaller, which finds this folder through an entry point.

clipsc imports much of itself by name, at the first need, which PyInstaller cannot follow. So the
hooks have it take all the modules and data files that the packages hold.
"""

from __future__ import annotations

import os
from importlib.util import find_spec


def hook_folders() -> list[str]:
    return list(__path__)


def folder_of(package: str) -> str:
    """Where a package is. PyInstaller's own search does not find an editable installation."""
    spec = find_spec(package)
    assert spec is not None and spec.origin is not None
    return os.path.dirname(spec.origin)
