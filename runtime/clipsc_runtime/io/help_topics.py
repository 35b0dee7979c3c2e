"""The help files of `fetch`: a tree of menus and topics, and the place reached in it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..language.errors import ClipsError

_HEADING = r"\s*([-+]?[0-9]{1,18})\s*(\S)\s*(\S{1,12})\s*(\S+)"


class Topic:
    """One entry of a help file. Only a menu has subtopics."""

    def __init__(self, name: str, level: int, is_menu: bool) -> None:
        self.name = name.upper()
        self.level = level
        self.is_menu = is_menu
        self.text = ""
        self.subtopics: list[Topic] = []


class HelpFile:
    """A file of entries, each from a line such as `1MBEGIN-ENTRY-name` to one with `END-ENTRY`."""

    def __init__(self, path: str, text: str) -> None:
        self._path = path
        self._top = Topic("", 0, True)
        self._menus: list[Topic] = []  # from the top to the current one
        self.count = 0
        branch: list[Topic] = []
        entry: Topic | None = None
        number = 0
        for number, line in enumerate(re.findall(r".*\n|.+", text), 1):
            if line.startswith("$$"):
                line = "  " + line[2:]
            elif "END-ENTRY" in line:
                if entry is None:
                    raise self._error(8, number, "no entry is open here")
                entry = None
            elif "BEGIN-ENTRY-" in line:
                if entry is not None:
                    raise self._error(4, number, "the entry before this one has no END-ENTRY")
                entry = self._begin(line, number, branch)
                continue
            if entry is not None:
                entry.text += line
        if entry is not None:
            raise self._error(4, number, "the last entry has no END-ENTRY")
        if not self.count:
            raise ClipsError("TEXTPRO3", f"`{path}` has no entries")

    def _error(self, code: int, line: int, problem: str) -> ClipsError:
        return ClipsError(f"TEXTPRO{code}", f"line {line} of `{self._path}`: {problem}")

    def _begin(self, line: str, number: int, branch: list[Topic]) -> Topic:
        heading = re.match(_HEADING, line)
        if heading and heading[2] not in "MI":
            raise self._error(6, number, "the type of an entry is M or I")
        if not heading or heading[3] != "BEGIN-ENTRY-":
            raise self._error(5, number, "an entry starts with a line such as 1IBEGIN-ENTRY-name")
        topic = Topic(heading[4], int(heading[1]), heading[2] == "M")
        while branch and branch[-1].level >= topic.level:
            branch.pop()
        parent = branch[-1] if branch else self._top
        if not parent.is_menu:
            raise self._error(7, number, "only a menu can have subtopics")
        parent.subtopics.append(topic)
        branch.append(topic)
        self.count += 1
        return topic

    def look_up(self, path: Sequence[str]) -> Topic | None:
        """Follow the beginnings of names from the current menu, which moves along.

        `^`, or an empty path, goes up; a last `?` stands for the current menu.
        """
        menus, found = self._menus, None
        for position, name in enumerate(path or ["^"], 1):
            if name == "^" or (name == "?" and position == len(path)):
                if name == "^":
                    del menus[-1:]
                found = menus[-1] if menus else None
                continue
            choices = (menus[-1] if menus else self._top).subtopics
            found = next((one for one in choices if one.name.startswith(name.upper())), None)
            if found is None or not name:
                return None
            if found.is_menu:
                menus.append(found)
        return found
