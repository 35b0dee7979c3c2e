"""The operating system: its files, its shell, its clock and its locales."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from ..language.declarations import Family
from ..language.values import Lexeme, Multifield, Value, text_of, truth

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("system")

_DAYS: Final = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SYSTEMS: Final = {"linux": "LINUX", "darwin": "DARWIN", "win32": "WINDOWS"}


def _succeeds(action: Callable[..., None], *paths: Value) -> bool:
    try:
        action(*map(text_of, paths))
    except OSError:
        return False
    return True


@builtin("remove", "lexeme", "boolean")
def remove(env: Engine, path: Lexeme) -> bool:
    """Delete a file."""
    return _succeeds(env.routers.host.remove, path)


@builtin("rename", "lexeme lexeme", "boolean")
def rename(env: Engine, old: Lexeme, new: Lexeme) -> bool:
    """Give a file another name."""
    return _succeeds(env.routers.host.rename, old, new)


@builtin("chdir", "lexeme?", "boolean")
def chdir(env: Engine, *path: Lexeme) -> bool:
    """Change the working directory, which is that of the whole process."""
    return not path or _succeeds(env.routers.host.change_directory, *path)


@builtin("system", "lexeme*", "integer|boolean")
def system(env: Engine, *parts: Lexeme) -> int:
    """Run the joined arguments as a shell command, and give its wait status."""
    sys.stdout.flush()
    try:
        if not parts:  # This asks whether there is a shell.
            return int(env.routers.host.run("exit 0") == 0)
        return env.routers.host.run("".join(map(text_of, parts)))
    except OSError:
        return -1


@builtin("operating-system", "", "symbol")
def operating_system() -> str:
    """The kind of system, such as LINUX, DARWIN or WINDOWS."""
    return _SYSTEMS.get(sys.platform, "UNIX-V" if os.name == "posix" else "UNKNOWN")


def _calendar(now: time.struct_time) -> Multifield:
    return (*now[:6], _DAYS[now.tm_wday], now.tm_yday - 1, truth(now.tm_isdst > 0))


@builtin("gm-time", "", "multifield", reaches_outside=True)
def gm_time() -> Multifield:
    """As `local-time`, but in UTC."""
    return _calendar(time.gmtime())


@builtin("local-time", "", "multifield", reaches_outside=True)
def local_time() -> Multifield:
    """Year, month, day, hour, minute, second, weekday, days since 1 January, and summer time."""
    return _calendar(time.localtime())


def _decimal_point(name: str) -> str:
    """The decimal point of a locale. One that is not installed has C's."""
    import locale

    current = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, name)
        return locale.localeconv()["decimal_point"]
    except (locale.Error, ValueError):
        return "."
    finally:
        locale.setlocale(locale.LC_NUMERIC, current)


@builtin("set-locale", "string?", "lexeme", on_error="FALSE")
def set_locale(env: Engine, name: bytes | None = None) -> Value:
    """Set the locale of `format` and `read-number`, and give the one that was."""
    import locale

    routers = env.routers
    old = locale.setlocale(locale.LC_ALL) if routers.locale is None else routers.locale
    if name is not None:
        if b"/" in name:  # The C library takes this as the path of a locale's files.
            routers.host.approve(f"read `{text_of(name)}`")
        routers.locale, routers.decimal_point = name, _decimal_point(text_of(name))
    return old
