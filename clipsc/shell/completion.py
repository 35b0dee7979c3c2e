"""The names that fit at the cursor: functions, templates, slots, rules and the rest."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from clipsc_runtime.constructs.definitions import Template
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.engine.strategies import STRATEGIES
from clipsc_runtime.language.scanner import CONSTANT, UNCLOSED_STRING, VARIABLE, scan
from clipsc_runtime.watching import tracing

from ..syntax.forms import CONSTRUCT_KEYWORDS

Names = dict[str, str]  # what each name is

_WORD: Final = re.compile(r'[^\s"()&|~;]*\Z')
_CONDITIONS: Final = ("and", "or", "not", "exists", "forall", "logical")
_TAKE_RULES: Final = ("matches", "refresh", "set-break", "remove-break", "why-not")
_TAKE_MODULES: Final = ("focus", "set-current-module", "agenda", "facts")


def _open_forms(text: str) -> list[list[str]] | None:
    """The words so far in each open form, outermost first. None in a string or a comment."""
    forms: list[list[str]] = [[]]
    end = 0
    for token in scan(text):
        end = token.end
        if token.kind == UNCLOSED_STRING:
            return None
        if token.kind == "(":
            forms[-1].append("(")
            forms.append([])
        elif token.kind != ")":
            forms[-1].append(text[token.start : end] if token.kind == CONSTANT else "?")
        elif len(forms) > 1:
            forms.pop()
    return None if ";" in text[end:].rpartition("\n")[2] else forms[1:]


class NameCompleter(Completer):
    """Completes from what the environment holds now."""

    def __init__(self, env: Engine) -> None:
        self.env = env

    def get_completions(self, document: Document, _event: CompleteEvent) -> Iterator[Completion]:
        text = document.text_before_cursor
        found = _WORD.search(text)
        word = found[0] if found else ""
        forms = _open_forms(text[: len(text) - len(word)])
        if forms is None:
            return
        if word.startswith("?"):
            names = self._variables(text[: -len(word)])
        elif forms:
            names = self._arguments(forms[-1][0]) if forms[-1] else self._heads(forms[:-1])
        else:
            return
        for name in sorted(names):
            if name.startswith(word):
                yield Completion(name, -len(word), display_meta=names[name])

    def _constructs(self, *kinds: str) -> Names:
        """Those in scope by their plain names, and the others with their modules'."""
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
            return functions | dict.fromkeys(CONSTRUCT_KEYWORDS, "construct")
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
        if in_conditions and all(form[0] in _CONDITIONS for form in outer[1:]):
            keywords = dict.fromkeys((*_CONDITIONS, "test", "declare"), "keyword")
            return keywords | self._constructs("deftemplate")
        return functions

    @staticmethod
    def _slots(*templates: Template) -> Names:
        return {slot.name: f"slot of {one.name}" for one in templates for slot in one.slots}

    def _arguments(self, function: str) -> Names:
        if function in ("watch", "unwatch"):
            items = dict.fromkeys((*tracing.WATCH_ITEMS, "all"), "watch item")
            return items | self._constructs("defrule", "deftemplate", "deffunction")
        if function == "set-strategy":
            return dict.fromkeys(STRATEGIES, "strategy")
        if function in _TAKE_RULES:
            return self._constructs("defrule")
        if function in _TAKE_MODULES or function.startswith("list-") or "defmodule" in function:
            return dict.fromkeys(self.env.catalog.modules, "defmodule")
        if kinds := [kind for kind in CONSTRUCT_KEYWORDS if kind in function]:
            return self._constructs(*kinds)
        return self._constructs("defrule", "deftemplate", "deffunction")
