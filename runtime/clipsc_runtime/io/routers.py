"""Logical names: where printed text goes, and where read text comes from."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Final

from ..language.errors import ClipsError
from ..language.state import not_state
from ..language.values import Value
from .host import Host, RestrictedHost
from .page_files import open_in
from .streams import END, ByteInput, File, Input, Keyboard, NoInput

if TYPE_CHECKING:
    from .help_topics import HelpFile

STANDARD_NAMES: Final = frozenset({"t", "stdin", "stdout", "stderr", "stdwrn"})
STANDARD_INPUTS: Final = frozenset({"t", "stdin"})
_TO_STDOUT: Final = frozenset({"t", "stdout", "stdwrn"})


def unknown_router(name: str) -> ClipsError:
    """The error for a logical name that nothing answers to."""
    return ClipsError("ROUTER1", f"no file or router has the logical name `{name}`")


@not_state
class Router:
    """Takes over the logical names that it answers to, while it is active.

    The highest priority is asked first, and the newest among equals. Files and the standard
    streams have priority 0. A router sees `t` as `stdout` or `stdin`.
    """

    is_hosts = False

    def __init__(self, name: str, priority: int) -> None:
        self.name = name
        self.priority = priority
        self.active = True

    def query(self, name: str) -> bool:
        """Whether it answers to this logical name."""
        return False

    def write(self, name: str, text: str) -> None:
        """Take text that is written to the logical name."""

    def read(self, name: str) -> int:
        """The next byte of the logical name, or -1 at the end."""
        return END

    def unread(self, name: str, byte: int) -> None:
        """Put a byte back, to be read next."""

    def exit(self, status: int) -> None:
        """Learn that the program is ending."""

    def reader(self, name: str) -> Input:
        """The characters that `read` and `unread` spell."""
        return _RouterInput(self, name)

    @contextmanager
    def standing_aside(self) -> Iterator[None]:
        """Be inactive for a while, so as to pass a request on to the next router."""
        was_active, self.active = self.active, False
        try:
            yield
        finally:
            self.active = was_active


class _RouterInput(ByteInput):
    def __init__(self, router: Router, name: str) -> None:
        self._router = router
        self._name = name

    def read_byte(self) -> int:
        return self._router.read(self._name)

    def unread_byte(self, byte: int) -> None:
        self._router.unread(self._name, byte)


class Dribble(Router):
    """Copies to a file all that passes through the standard streams."""

    def __init__(self, routers: Routers, file: File) -> None:
        super().__init__("dribble", 40)
        self.file = file
        self._routers = routers
        self._recorded = 0  # how many of the next characters have been read once already

    def query(self, name: str) -> bool:
        return name in STANDARD_NAMES

    def write(self, name: str, text: str) -> None:
        with self.standing_aside():
            self._routers.write(name, text)
        self.record(text)

    def reader(self, name: str) -> Input:
        return self if name == "stdin" else NoInput()

    def read_char(self) -> str:
        with self.standing_aside():
            char = self._routers.reader("stdin").read_char()
        if self._recorded:
            self._recorded -= 1
        else:
            self.record(char)
        return char

    def unread_char(self, char: str) -> None:
        self._recorded += len(char)
        with self.standing_aside():
            self._routers.reader("stdin").unread_char(char)

    def record(self, text: str) -> None:
        try:
            self.file.write(text)
        except ClipsError:
            self.active = False  # Otherwise the report of this error would fail too.
            raise


@not_state
class Routers:
    """The logical names of one environment, and the rest of its state for input and output."""

    def __init__(self, restricted: bool = False, old_names: frozenset[str] = frozenset()) -> None:
        self.old_names = old_names  # the dialect's other names for `stdout`
        self.host = RestrictedHost() if restricted else Host()
        self.stdin: Input = Keyboard()
        self.files: dict[str, File] = {}
        self.custom: list[Router] = []  # in the order in which they are asked
        self.dribble: Dribble | None = None
        self.help_files: dict[str, HelpFile] = {}
        self.locale: Value = None
        self.decimal_point = "."
        self._direct = _TO_STDOUT  # the names that `write` need ask no router about

    def add(self, router: Router) -> None:
        self.custom = sorted([router, *self.custom], key=lambda each: -each.priority)
        self._direct = frozenset()

    def remove(self, router: Router) -> None:
        self.custom = [each for each in self.custom if each is not router]
        if not self.custom:
            self._direct = _TO_STDOUT

    @property
    def has_hosts(self) -> bool:
        """Whether any router runs the host's code."""
        return any(router.is_hosts for router in self.custom)

    def _claimant(self, name: str) -> Router | None:
        for router in self.custom:
            if router.priority < 0 and (name in STANDARD_NAMES or name in self.files):
                break
            if router.active and router.query(name):
                return router
        return None

    def is_diverted(self, name: str) -> bool:
        """Whether a router has taken this logical name over."""
        return self._claimant(name) is not None

    def is_predefined(self, name: str) -> bool:
        """Whether this logical name is there from the start."""
        return name in STANDARD_NAMES or name in self.old_names

    def can_write(self, name: str) -> bool:
        """Whether anything answers to this logical name."""
        return self.is_predefined(name) or name in self.files or self._claimant(name) is not None

    def write(self, name: str, text: str) -> None:
        """Write to a logical name, or raise ROUTER1."""
        if name in self._direct:
            sys.stdout.write(text)
            return
        name = "stdout" if name == "t" else name
        if router := self._claimant(name):
            router.write(name, text)
        elif name in self.files:
            self.files[name].write(text)
        elif name in _TO_STDOUT:
            sys.stdout.write(text)
        elif name == "stderr":
            sys.stdout.flush()
            sys.stderr.write(text)
            sys.stderr.flush()
        elif name in self.old_names:
            self.write("stdout", text)
        elif name != "stdin":
            raise unknown_router(name)

    def reader(self, name: str) -> Input:
        """What a logical name reads from, or raise ROUTER1."""
        name = "stdin" if name == "t" else name
        if router := self._claimant(name):
            return router.reader(name)
        if name in self.files:
            return self.files[name]
        if not self.is_predefined(name):
            raise unknown_router(name)
        return self.stdin if name == "stdin" else NoInput()

    def open(self, path: str, mode: str, code_page: str | None = None) -> File:
        """A file that has no logical name yet, or raise OSError."""
        return open_in(code_page, path, mode, self.host.open(path, mode))

    def close_files(self) -> None:
        """Close every file that has a logical name, even if one of them fails."""
        with ExitStack() as closing:
            while self.files:
                closing.callback(self.files.popitem()[1].close)

    def start_dribble(self, path: str) -> None:
        """Record the dialogue in a file, or raise OSError."""
        self.stop_dribble()
        self.dribble = Dribble(self, self.open(path, "w"))
        self.add(self.dribble)

    def stop_dribble(self) -> None:
        dribble, self.dribble = self.dribble, None
        if dribble:
            self.remove(dribble)
            dribble.file.close()

    def echo_input(self, text: str) -> None:
        """Record text that was typed at the prompt, where a dribble file is open."""
        if self.dribble and self.dribble.active:
            self.dribble.record(text)

    def exit(self, status: int) -> None:
        """The program ends: tell the active routers, and close all files."""
        with ExitStack() as closing:
            closing.callback(self.stop_dribble)
            closing.callback(self.close_files)
            for router in self.custom:
                if router.active:
                    router.exit(status)
