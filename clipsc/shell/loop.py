"""Reads commands, runs them and prints their values."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.io.decoding import encoding_name
from clipsc_runtime.io.streams import FiniteKeyboard, InputExhausted, ends_output
from clipsc_runtime.language.dialects import Dialect
from clipsc_runtime.language.errors import Exit
from clipsc_runtime.language.values import string
from clipsc_runtime.library.environments import SharedInput
from clipsc_runtime.operations.command_input import PROMPT, BatchFile, Command
from clipsc_runtime.stack.interrupts import Abandoned, interruptible
from clipsc_runtime.watching.recent_firings import RecentFirings, report_firings

from .. import live
from .prompt import STEPS_KEPT, report_failure
from .typed import GREETING, run_typed

if TYPE_CHECKING:
    from .terminal import Terminal


class Shell:
    """The environments, and the input that drives the current one."""

    def __init__(
        self, dialect: Dialect, restricted: bool = False, encoding: str | None = None
    ) -> None:
        self.encoding = encoding and encoding_name(encoding)
        self.dialect = dialect
        self.restricted = restricted
        self.interactive = sys.stdin.isatty() and sys.stdout.isatty()
        self.env = env = self._new_environment()
        # Each of these three inputs wraps the one that it finds in `routers.stdin`.
        env.routers.stdin = FiniteKeyboard()
        self.terminal: Terminal | None = None
        if self.interactive and os.environ.get("TERM") != "dumb":
            from . import terminal  # prompt_toolkit takes long to import

            self.terminal = env.routers.stdin = terminal.Terminal(env)
        self.input = env.routers.stdin = SharedInput(env, self._new_environment)

    def _new_environment(self) -> Engine:
        env = Engine(self.dialect, self.restricted)
        env.code_page = self.encoding
        env.agenda.counts_activations = True  # the next command may be (random)
        if self.interactive:
            env.builtins["set-history"].call(env, [STEPS_KEPT])
            env.runner.recent = RecentFirings()
        return env

    def _follow_setenv(self) -> None:
        self.env = self.input.env = self.input.environments[self.input.current]
        if self.terminal:
            self.terminal.completer.env = self.env

    def run(self, files: Sequence[tuple[str, str]]) -> int:
        """Take the files with their flags in order, then the keyboard. Give the exit status."""
        status = 0
        try:
            for flag, path in files:
                with self.env.routers.host.granting("read", path):
                    self._attempt(partial(self._open, flag, path))
            self.env.write(f"         clipsc (CLIPS {self.env.catalog.dialect.name})\n")
            self.env.write(GREETING * self.interactive)
            self.input.prompting = True
            while (command := self._read()) is not None:
                if command.started:
                    self._attempt(partial(self._perform, command))
                    self._follow_setenv()
        except Exit as leaving:
            status = leaving.status or 0
        for env in self.input.environments.values():
            self._attempt(partial(env.routers.exit, status))
        return status

    def _perform(self, command: Command) -> None:
        if self.interactive and command.origin is None:
            run_typed(self.env, command)
        else:
            command.run(self.env)

    def _open(self, flag: str, path: str) -> None:
        if flag == "-f":
            self.input.files.insert(0, BatchFile(self.env, path))
        elif flag == "-f2":
            self.env.builtins["batch*"].call(self.env, [string(path)])
        else:
            live.load(self.env, path)

    def _attempt(self, action: Callable[[], None]) -> None:
        """Do something that may fail or be interrupted, and come back to the prompt."""
        env = self.env
        try:
            with interruptible(env), env.pulse.timing():
                action()
        except Abandoned:
            raise
        except KeyboardInterrupt:
            self.input.close()
            if self.terminal:
                self.terminal.discard()
                env.write("\n")
            env.warn("PRCCODE4", "execution halted by Ctrl-C")
            report_firings(env)
        except Exception as error:
            if ends_output(error):
                raise
            report_failure(env, error)
            env.forgive()

    def _read(self) -> Command | None:
        """The next command, which is empty after Ctrl-C, or None at the end of the input."""
        command = Command()
        try:
            if self.terminal:
                return command if self._from_terminal(command, self.terminal) else None
            self.env.write(PROMPT)
            self.input.fill(command)
            if self._from_keyboard(command):
                return command
        except KeyboardInterrupt:
            self.input.close()
            self.env.write("\n" * (self.terminal is None))
            return Command()
        except InputExhausted:
            pass  # To the prompt this is only the end of the input.
        # The last command may lack its line end. If it lacks more, running it says so.
        command.add("\n")
        if command.started:
            return command
        self.env.write("\n")
        return None

    def _from_terminal(self, command: Command, terminal: Terminal) -> bool:
        """Fill the command from the batch files, and then from the editor. False after Ctrl-D."""
        if self.input.has_more:
            self.env.write(PROMPT)
            self.input.fill(command)
            if not command.complete and not command.text.endswith("\n"):
                self.env.write("\n")
                command.add("\n")
            if command.complete or not command.started:
                return True
        else:
            self.input.fill(command)
            self.env.routers.echo_input(PROMPT)
        return terminal.edit(command.text) and self._from_keyboard(command)

    def _from_keyboard(self, command: Command) -> bool:
        """Complete the command, and say whether the input sufficed."""
        read_char = self.input.keyboard.read_char
        while not command.complete:
            chars = [read_char()]
            while chars[-1] not in ("", "\n", "\r"):
                chars.append(read_char())
            line = "".join(chars)
            self.env.routers.echo_input(line)
            command.add(line)
            if not chars[-1]:
                return False
        return True
