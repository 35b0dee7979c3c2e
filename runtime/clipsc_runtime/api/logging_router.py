"""The router that turns output into log records. It is apart because `logging` is slow to load."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import ClassVar

from .routers import Router


class LoggingRouter(Router):
    """Sends output to `logging`: each line of `stdout` as INFO, and each warning and error."""

    LOGGERS: ClassVar[dict[str, Callable[..., None]]] = {
        "stdout": logging.info,
        "stderr": logging.error,
        "stdwrn": logging.warning,
    }

    def __init__(self) -> None:
        super().__init__("python-logging-router", 30)
        self._unlogged: dict[str, str] = {}

    def query(self, name: str) -> bool:
        """Whether the logical name has a logger."""
        return name in self.LOGGERS

    def write(self, name: str, message: str) -> None:
        """Collect text, and log it when its line ends."""
        for piece in message.splitlines(keepends=True) if name == "stdout" else [message]:
            text = self._unlogged[name] = self._unlogged.get(name, "") + piece
            if text.rstrip(" ").endswith("\n"):
                self.log_message(name)

    def log_message(self, name: str) -> None:
        """Log what has been collected for a logical name."""
        if text := self._unlogged.pop(name, "").strip("\n"):
            self.LOGGERS[name](text)
