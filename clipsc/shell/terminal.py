"""The line editor, for when the shell runs on a terminal."""

from __future__ import annotations

import os
import sys
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Final

from prompt_toolkit import PromptSession
from prompt_toolkit.filters import is_searching
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.operations.command_input import PROMPT

from .completion import NameCompleter
from .highlighting import STYLE, ClipsLexer, MatchingParenthesis, open_parentheses
from .prompt import commands_in

_INDENT: Final = "   "


class _History(FileHistory):
    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):  # a full disk must not stop the command
            super().store_string(string)


def _history() -> History:
    try:
        state = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
        path = Path(os.environ.get("CLIPSC_HISTORY") or Path(state, "clipsc", "history"))
        path.parent.mkdir(parents=True, exist_ok=True)
        os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
    except (OSError, RuntimeError):
        return InMemoryHistory()
    return _History(path)


def is_finished(text: str) -> bool:
    """Whether the text, which may be several pasted commands, leaves none of them open."""
    return all(command.complete for command in commands_in(text + "\n"))


class Terminal:
    """Standard input on a terminal: what was entered in the editor, and then the plain keyboard."""

    def __init__(self, env: Engine) -> None:
        self._keyboard = env.routers.stdin
        self._entered: deque[str] = deque()
        self._begun = ""  # the start of the command, where a batch file ended inside it
        self.completer = NameCompleter(env)
        self._session: PromptSession[str] = PromptSession(
            multiline=True,
            prompt_continuation=" " * len(PROMPT),
            history=_history(),
            lexer=ClipsLexer(),
            style=STYLE,
            input_processors=[MatchingParenthesis()],
            completer=self.completer,
            complete_while_typing=False,
            reserve_space_for_menu=4,
            key_bindings=self._keys(),
            enable_suspend=True,
        )

    def _keys(self) -> KeyBindings:
        keys = KeyBindings()

        def new_line(event: KeyPressEvent) -> None:
            before = self._begun + event.current_buffer.document.text_before_cursor
            opened, in_string = open_parentheses(before)
            event.current_buffer.insert_text("\n" + _INDENT * len(opened) * (not in_string))

        def enter(event: KeyPressEvent) -> None:
            buffer = event.current_buffer
            if buffer.complete_state and buffer.complete_state.current_completion:
                buffer.complete_state = None
            elif is_finished(self._begun + buffer.text):
                buffer.validate_and_handle()
            else:
                new_line(event)

        keys.add("enter", filter=~is_searching)(enter)
        keys.add("escape", "enter", filter=~is_searching)(new_line)
        return keys

    def edit(self, begun: str) -> bool:
        """Have the user enter a command, unless a pasted one is waiting. False after Ctrl-D."""
        if not begun and self._holds_command():
            return True
        self.discard()
        self._begun = begun
        # A line of blanks wraps only after an unfinished line, which the editor would erase.
        sys.stdout.write(" " * self._session.output.get_size().columns + "\r")
        sys.stdout.flush()
        while not self._holds_command():
            self.discard()
            try:
                text = self._session.prompt(" " * len(PROMPT) if begun else PROMPT)
            except EOFError:
                return False
            self._entered.extend(text + "\n")
            if begun:
                break
        return True

    def _holds_command(self) -> bool:
        return any(command.complete for command in commands_in("".join(self._entered)))

    def discard(self) -> None:
        """Forget what is left of a paste."""
        self._entered.clear()

    def read_char(self) -> str:
        return self._entered.popleft() if self._entered else self._keyboard.read_char()

    def unread_char(self, char: str) -> None:
        self._entered.extendleft(char)
