"""Lets PyInstaller find `clipsc` in an editable installation too."""

import os
from typing import Any

from clipsc.freezing import folder_of


def pre_find_module_path(api: Any) -> None:
    api.search_dirs = [os.path.dirname(folder_of(api.module_name))]
