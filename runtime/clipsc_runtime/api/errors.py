"""The exception of the Python interface."""

from __future__ import annotations


class CLIPSError(RuntimeError):
    """An error in CLIPS code. Its text is the whole message, and `code` is such as "PRNTUTIL7"."""

    def __init__(self, message: str, code: str | None = None) -> None:
        super().__init__(message)
        self.code = code


def refusal(code: str, message: str) -> CLIPSError:
    """The error for a request that the interface itself turns down."""
    return CLIPSError(f"error[{code}]: {message}", code)
