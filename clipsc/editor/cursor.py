"""Where the cursor is: in which forms, on which token, and what can be named there."""

from __future__ import annotations

from bisect import bisect_left
from functools import cached_property
from typing import NamedTuple

from lsprotocol import types

from clipsc_runtime.language.scanner import UNCLOSED_STRING, Token, scan

from .declarations import Declaration
from .documents import Document
from .loose_forms import Form, Item
from .roles import CHANGE_FACT, Role, role_within
from .variables import Holding, made_by, matched_by, variable_name, variables_at
from .vocabulary import Vocabulary
from .workspace import Workspace


class Level(NamedTuple):
    """A form around the cursor, which is at the item of this `position`, or where that would be."""

    form: Form
    role: Role
    position: int


class Cursor:
    """`levels` are the forms around it, the outermost first.

    `word` is the token that it is in or just after. One that is `on` a character, as the mouse
    is, counts as after that character.
    """

    def __init__(
        self, workspace: Workspace, document: Document, position: types.Position, on: bool = False
    ) -> None:
        self.text = text = document.source.text
        offset = document.positions.offset(position)
        self.offset = offset = offset + bool(on and text[offset : offset + 1].strip("() \t\n"))
        self.names = Vocabulary(workspace, document, offset)
        self.levels: list[Level] = []
        self.word: Token | None = None
        self.is_in_text = False  # a string or a comment
        top = self.names.part and self.names.part.top
        if top and offset <= top.stop and top.form.holds(offset):
            self._descend(top.form)
            form = self.levels[-1].form
            before = [item for item in form.items if item.start < offset]
            self._look_back(before[-1] if before else None, form.start + 1)
        else:
            start = max(min(top.stop, offset) if top else 0, text.rfind("\n", 0, offset) + 1)
            stop = text.find("\n", offset)
            line = scan(text, start, len(text) if stop < 0 else stop)
            tokens = [token for token in line if token.start < offset]
            self._look_back(tokens[-1] if tokens else None, start)

    def _descend(self, form: Form) -> None:
        role = Role.TOP
        while True:
            position = bisect_left(form.items, self.offset, key=lambda item: item.start)
            last = form.items[position - 1] if position else None
            if not (isinstance(last, Form) and last.holds(self.offset)):
                self.levels.append(Level(form, role, position))
                return
            self.levels.append(Level(form, role, position - 1))
            template = self.names.find(form.head, "deftemplate") if role is Role.FACT else None
            has_slots = template is not None and template.span is not None
            form, role = last, role_within(role, form, position - 1, has_slots)

    def _look_back(self, last: Item | None, start: int) -> None:
        if last is None or isinstance(last, Form) or last.end < self.offset:
            gap = self.text[last.end if last else start : self.offset]
            self.is_in_text = ";" in gap.rpartition("\n")[2]
        elif last.kind not in ("(", ")", "&", "|", "~"):
            self.is_in_text = last.kind == UNCLOSED_STRING or type(last.value) is bytes
            self.word = last
            if self.levels:
                self.levels[-1] = self.levels[-1]._replace(position=self.levels[-1].position - 1)

    @property
    def written(self) -> str:
        return self.text[self.word.start : self.word.end] if self.word else ""

    @cached_property
    def variables(self) -> dict[str, Holding]:
        path = [level.form for level in self.levels]
        return variables_at(path, self.word.start + 1 if self.word else self.offset) if path else {}

    def holding(self, item: Item) -> Holding:
        return self.variables.get(variable_name(item)) or made_by(item)

    def owners(self, holding: Holding, kind: str) -> list[Declaration]:
        """The templates or classes that a value may be of: all of the kind, if that is unknown."""
        found = [self.names.find(name, kind) for name in holding.names if holding.kind == kind]
        return list(filter(None, found)) or self.names.visible(kind)

    def slots_within(self, level: Level) -> list[Declaration]:
        """The slots that can be given in a pattern, a fact, or a call such as `modify`."""
        form = level.form
        if level.role in (Role.CONDITION, Role.FACT) and form.head != "object":
            return self.names.slots(filter(None, [self.names.find(form.head, "deftemplate")]))
        if form.head == "object":
            holding = matched_by(form)
        elif form.after("of"):
            holding = Holding("defclass", [form.after("of")])
        else:
            holding = self.holding(form.items[1]) if len(form.items) > 1 else Holding()
        kind = "deftemplate" if form.head in CHANGE_FACT else "defclass"
        return self.names.slots(self.owners(holding, kind))

    def slots_read(self, variable: str) -> list[Declaration]:
        """The slots that can follow a variable and a `:`."""
        holding = self.variables.get(variable, Holding())
        return self.names.slots(self.owners(holding, holding.kind)) if holding.reads_slots else []

    def handlers(self, send: Form) -> list[Declaration]:
        """The handlers that the receiver of a `send` may have."""
        return self.names.handlers(self.owners(self.holding(send.items[1]), "defclass"))
