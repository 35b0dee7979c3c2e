"""The router that keeps the text of errors."""

from __future__ import annotations

from .routers import Router


class ErrorRouter(Router):
    """Keeps what is written to `stderr`, and passes it on. No environment has one unless added."""

    def __init__(self) -> None:
        super().__init__("python-error-router", 40)
        self._unread: list[str] = []

    @property
    def last_message(self) -> str:
        """What has been written since this was last read."""
        unread, self._unread = self._unread, []
        return "".join(unread)

    def query(self, name: str) -> bool:
        """Whether the logical name is `stderr`."""
        return name == "stderr"

    def write(self, name: str, message: str) -> None:
        """Keep the text, and pass it on."""
        self._unread.append(message)
        self.share_message(name, message)
