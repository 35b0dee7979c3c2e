"""File names that were written for Windows, on another system."""

from __future__ import annotations

import os
import re
from typing import Final

DRIVE: Final = re.compile(r"\A[A-Za-z]:(?=[\\/])")


def local_path(path: str) -> str:
    """The path with `/` for each backslash, if only that names a file."""
    if "\\" not in path or os.path.lexists(path):
        return path
    slashed = path.replace("\\", "/")
    return slashed if os.path.exists(slashed) else path


def why_unread(path: str, problem: OSError) -> str:
    """The message for a file that cannot be read."""
    message = f"cannot read `{path}`: {problem.strerror}"
    if os.sep == "\\" or not isinstance(problem, FileNotFoundError):
        return message
    causes = [f"the drive letter `{found[0]}`"] if (found := DRIVE.match(path)) else []
    causes += ["backslashes"] * ("\\" in path)
    if not causes:
        return message
    advice = "name the file relative to the program" if found else "it is not there with `/` either"
    return f"{message}; this is a Windows path, with {' and '.join(causes)}: {advice}"
