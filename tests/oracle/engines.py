"""Runs CLIPS commands on clipsc and on real CLIPS, as each one's prompt would."""

import contextlib
import ctypes
import io
import re
import sys
from pathlib import Path
from typing import NamedTuple

import clips
from clips._clips import ffi

from clipsc import live
from clipsc.syntax.forms import split
from clipsc.syntax.source import Source
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.dialects import DIALECTS

# clipspy has no way to run a command as the prompt does, but the library inside it has.
_LIBRARY = ctypes.CDLL(str(next(Path(clips.__file__).parent.glob("_clips*.so"))))
_CODE = re.compile(r"\[([A-Z]+\d+)\]")


class Outcome(NamedTuple):
    """What a command printed, with warnings cut to their codes, and the code of its first error."""

    output: str
    error: str | None


def outcome_of(output, errors):
    output = re.sub(r"^.*\[([A-Z]+\d+)\].*", r"[\1]", output, flags=re.M)
    output = re.sub(r"<Pointer-[^>]*>", "<Pointer>", output)
    codes = [code for code in _CODE.findall(errors) if code != "PRCCODE4"]
    return Outcome(output, codes[0] if codes else None)


class _Console(clips.Router):
    def __init__(self, stdin):
        super().__init__("console", 50)
        self.waiting = list(reversed(stdin.encode()))
        self.output, self.errors = [], []

    def query(self, name):
        return name in ("stdout", "stderr", "stdwrn", "stdin")

    def write(self, name, message):
        if name != "stdin":
            (self.errors if name == "stderr" else self.output).append(message)

    def read(self, name):
        return self.waiting.pop() if self.waiting and name == "stdin" else -1

    def unread(self, name, char):
        self.waiting.append(char)
        return char


class Real:
    """CLIPS 6.4.2."""

    def __init__(self, stdin=""):
        self.env = clips.Environment()
        self.console = _Console(stdin)
        self.env.add_router(self.console)
        self._pointer = ctypes.c_void_p(int(ffi.cast("uintptr_t", self.env._env)))

    def __call__(self, command):
        self.console.output.clear()
        self.console.errors.clear()
        _LIBRARY.SetEvaluationError(self._pointer, False)
        _LIBRARY.SetHaltExecution(self._pointer, False)
        _LIBRARY.FlushPPBuffer(self._pointer)
        _LIBRARY.SetPPBufferStatus(self._pointer, False)
        _LIBRARY.RouteCommand(self._pointer, command.encode(), True)
        return outcome_of("".join(self.console.output), "".join(self.console.errors))


class Ours:
    """clipsc."""

    def __init__(self, stdin="", dialect="6.4"):
        self.engine = Engine(DIALECTS[dialect])
        self._stdin = io.StringIO(stdin)

    def __call__(self, command):
        output, errors = io.StringIO(), io.StringIO()
        keyboard, sys.stdin = sys.stdin, self._stdin
        try:
            with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors):
                live.execute(self.engine, command)
        finally:
            sys.stdin = keyboard
        self.codes = _CODE.findall(errors.getvalue())  # of all the last command's errors
        return outcome_of(output.getvalue(), errors.getvalue())


def commands(text):
    """The top-level forms of a text."""
    return [form.span.text for form in split(Source("case", text))]


def read_cases(path):
    """The cases of a file, by name. `=== name` starts a case, and `--- part` a further part."""
    cases = {}
    for block in re.split(r"^=== ", path.read_text(encoding="utf-8"), flags=re.M)[1:]:
        name, _, body = block.partition("\n")
        text, *rest = re.split(r"^--- (.*)\n", body, flags=re.M)
        assert name not in cases, f"{path.name} has two cases called {name}"
        cases[name] = {"text": text, **dict(zip(rest[::2], rest[1::2], strict=True))}
    assert cases, f"{path.name} has no case"
    return cases
