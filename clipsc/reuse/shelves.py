"""Remembers the recipes of each source: in this process, and for a file on disk too."""

from __future__ import annotations

import atexit
import pickle
from contextlib import suppress
from hashlib import blake2b
from typing import Final, NamedTuple

from ..caching import store
from ..syntax.source import Source
from .outlook import Outlook
from .recent import Recent
from .recipes import Recipe

_KIND: Final = "load"
_MOST_TEXT: Final = 8 * 2**20  # characters, in all the files that a process remembers


class KnownForm(NamedTuple):
    """A form with no syntax error. `recipes` has a place for each definition that it makes."""

    end: int
    recipes: list[Recipe | None]


class Shelf:
    """The `forms` of a source, by their offsets. With a `disk_key` they are also kept on disk."""

    def __init__(self, source: Source, disk_key: bytes | None = None) -> None:
        self.source, self._disk_key = source, disk_key
        self.forms: dict[int, KnownForm] = {}
        self._changed = False
        if disk_key and (data := store.read(_KIND, disk_key)) is not None:
            with suppress(Exception):
                self.forms = pickle.loads(data)
        self._deferred = self._without_code()

    def add(self, form: KnownForm, part: int, outlook: Outlook, recipe: Recipe) -> None:
        recipe.outlook = outlook
        form.recipes[part], self._changed = recipe, True

    def _without_code(self) -> list[Recipe]:
        forms = list(self.forms.values())
        return [one for form in forms for one in form.recipes if one and one.code is None]

    def save(self, with_late_code: bool = False) -> None:
        """Write to disk, if there are new recipes, or deferred ones that have got their code."""
        has_late_code = with_late_code and any(one.code for one in self._deferred)
        if self._disk_key and (self._changed or has_late_code):
            self._changed, self._deferred = False, self._without_code()
            data = pickle.dumps(self.forms.copy(), pickle.HIGHEST_PROTOCOL)
            store.write(_KIND, self._disk_key, data)


_texts: Final = Recent[Shelf](256)
_files: Final = Recent[Shelf](1024)


def shelf_of(source: Source, outlook: Outlook, lasting: bool) -> Shelf:
    """The shelf of a source that is loaded under this outlook. A `lasting` one uses the disk."""
    if not store.enabled():
        return Shelf(source)
    shelves, context = _files if lasting else _texts, (source.name, source.first_line, outlook)
    shelf = shelves.get((context, source.text))
    if shelf is None:
        whole = f"{context}\n{source.text}".encode(errors="surrogatepass")
        disk_key = blake2b(whole).digest() if lasting else None
        shelf = shelves.put((context, source.text), Shelf(source, disk_key))
        if lasting or len(source.text) > _MOST_TEXT // 256:
            _trim(shelves)
    return shelf


def _trim(shelves: Recent[Shelf]) -> None:
    excess = sum(len(shelf.source.text) for shelf in shelves.values()) - _MOST_TEXT
    while excess > 0 and (oldest := shelves.forget_oldest()):
        oldest.save(with_late_code=True)
        excess -= len(oldest.source.text)


@atexit.register
def save_all() -> None:
    for shelf in _files.values():
        shelf.save(with_late_code=True)


def forget() -> None:
    _texts.clear()
    _files.clear()
