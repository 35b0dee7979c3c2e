"""Routers that are written in Python."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from typing import TYPE_CHECKING, Any

from ..io import routers
from ..io.streams import END, give_back_byte, take_byte
from ..language.errors import ClipsError
from ..language.values import show, text_of
from ..stack.tracebacks import call_host, described
from .base import Base
from .conversion import to_clips
from .turns import taking_turns

if TYPE_CHECKING:
    from ..engine.engine import Engine


class Router:
    """Takes over logical names such as `stdout`. A subclass overrides `query`, and `write` or
    `read` and `unread`. The router of the highest priority is asked first.
    """

    def __init__(self, name: str, priority: int) -> None:
        self._name = name
        self._priority = priority
        self._installed: _Installed | None = None

    @property
    def name(self) -> str:
        """The router's own name, which is no logical name."""
        return self._name

    @property
    def priority(self) -> int:
        """Its rank among the routers. Files and the standard streams have 0."""
        return self._priority

    def query(self, _name: str) -> bool:
        """Whether it answers to this logical name."""
        return False

    def write(self, _name: str, _message: str) -> None:
        """Take text that is written to a logical name."""

    def read(self, _name: str) -> int:
        """The next byte of a logical name, or -1 at the end."""
        return 0

    def unread(self, _name: str, _char: int) -> int:
        """Put a byte back, to be read next."""
        return 0

    def exit(self, _exitcode: int) -> None:
        """Learn that the program has called `exit`."""

    def _in_use(self) -> _Installed:
        if self._installed is None:
            raise RuntimeError(f"router `{self._name}` is in no environment")
        return self._installed

    def activate(self) -> None:
        """Be asked again, after `deactivate`."""
        self._in_use().active = True

    def deactivate(self) -> None:
        """Stay in the environment, but be passed over."""
        self._in_use().active = False

    def delete(self) -> None:
        """Leave the environment."""
        installed, self._installed = self._in_use(), None
        installed.env.routers.remove(installed)

    def share_message(self, name: str, message: str) -> None:
        """Pass text on to whatever would have had it without this router."""
        installed = self._in_use()
        with installed.standing_aside():
            installed.env.routers.write(name, message)


class _Installed(routers.Router):
    """A user's router as the runtime sees it. An exception is reported, and execution goes on."""

    is_hosts = True

    def __init__(self, env: Engine, router: Router) -> None:
        super().__init__(router.name, router.priority)
        self.env = env
        self.router = router

    def _call(self, method: Callable[..., Any], *arguments: object, failed: Any = None) -> Any:
        env = self.env
        try:
            return call_host(env, method, *arguments)
        except Exception as cause:
            error = ClipsError("ROUTER2", f"router `{self.name}` raised {described(cause)}")
            error.__cause__ = cause
            with self.standing_aside():
                env.fail(error)
            return failed

    def query(self, name: str) -> bool:
        return bool(self._call(self._claims, name))

    def _claims(self, name: str) -> bool:
        answer = self.router.query(name)
        if type(answer) is not bool and isinstance(answer, Awaitable):
            raise TypeError(f"`query` gave a {type(answer).__name__}, which CLIPS cannot await")
        return bool(answer)

    def write(self, name: str, text: str) -> None:
        if text:
            self._call(self.router.write, name, text)

    def read(self, name: str) -> int:
        byte: int = self._call(lambda: int(self.router.read(name)), failed=END)
        return END if byte < 0 else byte & 0xFF

    def unread(self, name: str, byte: int) -> None:
        self._call(self.router.unread, name, byte)

    def exit(self, status: int) -> None:
        self._call(self.router.exit, status)


@taking_turns("_engine")
class RoutersPart(Base):
    def routers(self) -> tuple[Router, ...]:
        """The routers that have been added, in the order in which they are asked."""
        custom = self._engine.routers.custom
        return tuple(one.router for one in custom if isinstance(one, _Installed))

    def add_router(self, router: Router) -> None:
        """Add a router, in place of any other of its name."""
        for other in self._engine.routers.custom:
            if isinstance(other, _Installed) and other.name == router.name:
                self._engine.routers.remove(other)
        router._installed = _Installed(self._engine, router)
        self._engine.routers.add(router._installed)

    def write_router(self, router_name: str, *args: Any) -> None:
        """Write to a logical name: a `str` as it is, and other values as CLIPS shows them."""
        env = self._engine
        values = [to_clips(env, one) for one in args]
        texts = [text_of(one) if type(one) is bytes else show(one) for one in values]
        with self._guarded():
            for text in texts:
                env.routers.write(router_name, text)

    def read_router(self, router_name: str) -> int:
        """The next byte of a logical name, or -1 at the end."""
        with self._guarded():
            return take_byte(self._engine.routers.reader(router_name))
        return END  # after an error, which has been printed

    def unread_router(self, router_name: str, characters: int) -> int:
        """Put a byte back, to be read next from a logical name. Give the byte, or else -1."""
        byte = END
        if characters != END:
            with self._guarded():
                give_back_byte(self._engine.routers.reader(router_name), characters)
                byte = characters
        return byte
