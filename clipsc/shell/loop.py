"""Reads commands, runs them and prints their values."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from clipsc_runtime.commands import PROMPT, BatchFile, BatchInput, Command
from clipsc_runtime.dialects import Dialect
from clipsc_runtime.engine import Engine
from clipsc_runtime.errors import ClipsError, Exit
from clipsc_runtime.values import string

from .. import live


class Shell:
    """One environment, and the input that drives it."""

    def __init__(self, dialect: Dialect) -> None:
        self.env = Engine(dialect)
        self.input = self.env.routers.stdin = BatchInput(self.env)

    def run(self, files: Sequence[tuple[str, str]]) -> int:
        """Take the files with their flags in order, then the keyboard. Give the exit status."""
        env = self.env
        try:
            for flag, path in files:
                try:
                    if flag == "-f":
                        self.input.files.insert(0, BatchFile(path))
                    elif flag == "-f2":
                        env.builtins["batch*"].call(env, [string(path)])
                    else:
                        live.load(env, path)
                except ClipsError as error:
                    env.fail(error)
            env.write(f"         clipsc (CLIPS {env.catalog.dialect.name})\n")
            while self._step():
                pass
        except Exit as leaving:
            return leaving.status or 0
        return 0

    def _step(self) -> bool:
        self.env.write(PROMPT)
        command = Command()
        self.input.fill(command)
        while not command.complete:
            sys.stdout.flush()
            line = sys.stdin.readline()
            command.add(line or "\n")
            if not line and not command.complete:
                return False
        live.execute(self.env, command.text)
        return True
