"""The names that fit at the cursor: functions, templates, slots, values, files and the rest."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from typing import Final

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from clipsc_runtime.constructs.definitions import Slot, Template
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.io.host import RestrictedHost
from clipsc_runtime.language.scanner import CONSTANT, UNCLOSED_STRING, VARIABLE, scan
from clipsc_runtime.language.values import show

from ..syntax.forms import CONSTRUCT_KEYWORDS
from .help import topics
from .syntax_help import COMMANDS, GROUPS, kinds_taken, words_taken

Names = dict[str, str]  # what each name is

_WORD: Final = re.compile(r'[^\s"()&|~;]*\Z')
_TAKE_FILES: Final = (
    "load", "load*", "batch", "batch*", "bload", "load-facts", "bload-facts", "load-instances",
    "bload-instances", "restore-instances", "open",
)  # fmt: skip
_SYMBOL: Final = re.compile(r'(?![?$\[]|[-+.]*[0-9])[^\s"()&|~;<]+')


def _open_forms(text: str) -> list[list[str]] | None:
    """The words so far in each open form, outermost first. None in a comment."""
    forms: list[list[str]] = [[]]
    end = 0
    for token in scan(text):
        end = token.end
        if token.kind == "(":
            forms[-1].append("(")
            forms.append([])
        elif token.kind != ")":
            forms[-1].append(text[token.start : end] if token.kind == CONSTANT else "?")
        elif len(forms) > 1:
            forms.pop()
    return None if ";" in text[end:].rpartition("\n")[2] else forms[1:]


def _last_word(text: str) -> str:
    """What is being typed: a string from its opening quote, or else a word."""
    for token in scan(text):
        if token.kind == UNCLOSED_STRING:
            return text[token.start :]
    found = _WORD.search(text)
    return found[0] if found else ""


def _files(word: str) -> Iterator[Completion]:
    """The files and folders that begin so, in quotes if their names need them."""
    quoted = word.startswith('"')
    path = re.sub(r"\\(.)", r"\1", word[1:]) if quoted else word
    folder, start = os.path.split(path)
    try:
        names = sorted(os.listdir(folder or "."))
    except (OSError, ValueError):
        return
    for name in names:
        if name.startswith(start) and (start or not name.startswith(".")) and name.isprintable():
            whole = path.removesuffix(start) + name
            slash = "/" * os.path.isdir(whole)
            text = whole + slash
            if quoted or not _SYMBOL.fullmatch(text):
                text = '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"' * (not quoted and not slash)
            yield Completion(text, -len(word), display=name + slash)


class NameCompleter(Completer):
    """Completes from what the environment holds now."""

    def __init__(self, env: Engine) -> None:
        self.env = env

    def get_completions(self, document: Document, _event: CompleteEvent) -> Iterator[Completion]:
        text = document.text_before_cursor
        word = _last_word(text)
        forms = _open_forms(text[: len(text) - len(word)])
        if forms is None:
            return
        if word.startswith("?"):
            names = self._variables(text[: -len(word)])
        elif not forms:
            return
        elif not forms[-1]:
            names = self._heads(forms[:-1])
        elif slots := self._slots_being_filled(forms):
            allowed = ((one.name, value) for one in slots for value in one.constraint.allowed)
            names = {show(value): f"value of {slot}" for slot, value in allowed}
        elif len(forms[-1]) == 1 and forms[-1][0] in _TAKE_FILES:
            if not isinstance(self.env.routers.host, RestrictedHost):
                yield from _files(word)
            return
        else:
            names = self._arguments(forms[-1][0])
        for name in sorted(names):
            if name.startswith(word):
                yield Completion(name, -len(word), display_meta=names[name])

    def _constructs(self, *kinds: str) -> Names:
        """The names of the constructs of some kinds, with the module for those out of scope."""
        catalog = self.env.catalog
        return {
            construct.name if catalog.sees(construct) else construct.full_name: kind
            for module in catalog.modules.values()
            for kind in kinds
            for construct in module.tables[kind].values()
        }

    def _variables(self, text: str) -> Names:
        local = [token.word for token in scan(text) if token.kind == VARIABLE]
        names = {f"?{name}": "variable" for name in [*local, *self.env.bindings]}
        return names | {f"?*{name}*": kind for name, kind in self._constructs("defglobal").items()}

    def _heads(self, outer: list[list[str]]) -> Names:
        """What can follow an opening parenthesis inside these forms."""
        functions = {name: "function" for name in self.env.builtins if name[0] != "("}
        functions |= self._constructs("deffunction", "defgeneric")
        if not outer:
            commands = dict.fromkeys(COMMANDS, "command")
            return commands | functions | dict.fromkeys(CONSTRUCT_KEYWORDS, "construct")
        catalog, head = self.env.catalog, outer[-1][0]
        if head in ("assert", "deffacts"):
            return self._constructs("deftemplate")
        if head == "deftemplate":
            return dict.fromkeys(("slot", "multislot"), "keyword")
        if head in ("modify", "duplicate"):
            return self._slots(*catalog.every(Template))
        if (template := catalog.find(Template, head)) and not template.implied:
            return self._slots(template)
        in_conditions = outer[0][0] == "defrule" and "=>" not in outer[0]
        if in_conditions and all(form[0] in GROUPS for form in outer[1:]):
            keywords = dict.fromkeys((*GROUPS, "test", "declare"), "keyword")
            return keywords | self._constructs("deftemplate")
        return functions

    @staticmethod
    def _slots(*templates: Template) -> Names:
        return {slot.name: f"slot of {one.name}" for one in templates for slot in one.slots}

    def _slots_being_filled(self, forms: list[list[str]]) -> list[Slot]:
        """The slots that the innermost form may stand for."""
        if len(forms) < 2:
            return []
        catalog, outer = self.env.catalog, forms[-2]
        slots: Iterable[Slot] = ()
        if template := catalog.find(Template, outer[0]):
            slots = template.slots
        elif outer[0] in ("modify", "duplicate"):
            slots = (slot for one in catalog.every(Template) for slot in one.slots)
        elif outer[0] == "object" or outer[0].endswith("-instance") or "of" in outer[:2]:
            classes = catalog.existing("defclass")
            named = [one for one in classes if one.name in outer]
            slots = (each.slot for one in named or classes for each in one.slots.values())
        return [slot for slot in slots if slot.name == forms[-1][0]]

    def _arguments(self, function: str) -> Names:
        if function == "help":
            return topics(self.env)
        words, kinds = words_taken(function), kinds_taken(function)
        if kinds == ["defmodule"]:
            return dict.fromkeys(self.env.catalog.modules, "defmodule")
        if words or kinds:
            return words | self._constructs(*kinds)
        return self._constructs("defrule", "deftemplate", "deffunction")
