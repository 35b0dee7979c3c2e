"""Remembers the recipes of each source: in this process, and for a file on disk too."""

from __future__ import annotations

import atexit
import pickle
from contextlib import suppress
from typing import Final, NamedTuple

from ..caching import store
from ..syntax.source import Source
from .outlook import Outlook
from .recent import Recent
from .recipes import Recipe

_KIND: Final = "load"
_MOST_OUTLOOKS: Final = 4  # in which one definition is remembered
_MOST_TEXT: Final = 8 * 2**20  # characters, in all the files that a process remembers


class KnownForm(NamedTuple):
    """A form that has no mistake of syntax. It has a table for each definition that it makes."""

    end: int
    recipes: tuple[dict[Outlook, Recipe], ...]


class Shelf:
    """`forms` go by their offsets in the `source`."""

    def __init__(self, source: Source, on_disk: bool = False) -> None:
        self.source, self.on_disk = source, on_disk
        self.forms: dict[int, KnownForm] = {}
        self.has_news = False
        if on_disk and (data := store.read(_KIND, self._key())) is not None:
            with suppress(Exception):
                self.forms = pickle.loads(data)
        self._waiting = self._without_code()

    def add(self, form: KnownForm, part: int, outlook: Outlook, recipe: Recipe) -> None:
        if len(form.recipes[part]) >= _MOST_OUTLOOKS:
            form.recipes[part].clear()
        form.recipes[part][outlook] = recipe
        self.has_news = True

    def _key(self) -> bytes:
        source = self.source
        text = f"{source.name!r} {source.first_line}\n{source.text}"
        return text.encode(errors="surrogatepass")

    def _without_code(self) -> list[Recipe]:
        tables = [table for form in list(self.forms.values()) for table in form.recipes]
        return [one for table in tables for one in list(table.values()) if one.code is None]

    def save(self, with_late_code: bool = False) -> None:
        """Write it, if it has new recipes, or code that was made when a run came to need it."""
        if not self.on_disk:
            return
        if self.has_news or (with_late_code and any(one.code for one in self._waiting)):
            self.has_news, self._waiting = False, self._without_code()
            with suppress(RuntimeError):  # Another thread is adding to it, and will write it.
                store.write(_KIND, self._key(), pickle.dumps(self.forms, pickle.HIGHEST_PROTOCOL))


_texts: Final = Recent[Shelf](256)
_files: Final = Recent[Shelf](1024)


def shelf_of(source: Source, lasting: bool) -> Shelf:
    """The shelf of a source. Only a `lasting` one is read from disk and written there."""
    if not store.enabled():
        return Shelf(source)
    shelves, key = _files if lasting else _texts, (source.name, source.first_line, source.text)
    shelf = shelves.get(key)
    if shelf is None:
        shelf = shelves.put(key, Shelf(source, lasting))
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
