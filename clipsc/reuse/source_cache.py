"""Caches the prepared definitions of each source text: in memory, and for a file on disk too."""

from __future__ import annotations

import atexit
import pickle
from contextlib import suppress
from hashlib import blake2b
from typing import Final, NamedTuple

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import Rule

from ..caching import store
from ..syntax.source import Source
from .catalog_keys import CatalogKey, key_of
from .prepared import PreparedDefinition
from .recent import Recent

_KIND: Final = "load"
_MOST_TEXT: Final = 8 * 2**20  # characters, in all the files that a process remembers


class CachedForm(NamedTuple):
    """A form with no syntax error. A defglobal can make several `definitions`."""

    end: int
    definitions: list[PreparedDefinition | None]

    def new_rule(self, catalog: Catalog) -> PreparedDefinition | None:
        """Its definition, if that is a rule which is valid here and replaces none."""
        one = self.definitions[0]
        if one is None or one.kind != Rule.kind or one.name in catalog.current.tables[Rule.kind]:
            return None
        return one if one.catalog_key == key_of(catalog) else None


class SourceCache:
    """The `forms` of a source, by their offsets. With a `disk_key` they are also kept on disk."""

    def __init__(self, source: Source, disk_key: bytes | None = None) -> None:
        self.source, self._disk_key = source, disk_key
        self.forms: dict[int, CachedForm] = {}
        self._changed = False
        if disk_key and (data := store.read(_KIND, disk_key)) is not None:
            with suppress(Exception):
                self.forms = pickle.loads(data)
        self._deferred = self._without_code()

    def add(
        self, form: CachedForm, part: int, catalog_key: CatalogKey, prepared: PreparedDefinition
    ) -> None:
        prepared.catalog_key = catalog_key
        form.definitions[part], self._changed = prepared, True

    def _without_code(self) -> list[PreparedDefinition]:
        forms = list(self.forms.values())
        return [
            one
            for form in forms
            for one in form.definitions
            if one and one.outline and not one.code
        ]

    def save(self, with_late_code: bool = False) -> None:
        """Write to disk, if a definition is new, or a deferred one has been compiled since."""
        has_late_code = with_late_code and any(one.code for one in self._deferred)
        if self._disk_key and (self._changed or has_late_code):
            self._changed, self._deferred = False, self._without_code()
            data = pickle.dumps(self.forms.copy(), pickle.HIGHEST_PROTOCOL)
            store.write(_KIND, self._disk_key, data)


_texts: Final = Recent[SourceCache](256)
_files: Final = Recent[SourceCache](1024)


def cache_for(source: Source, catalog_key: CatalogKey, on_disk: bool) -> SourceCache:
    """The cache of a source, for loads that begin with this catalog key."""
    if not store.enabled():
        return SourceCache(source)
    caches, context = _files if on_disk else _texts, (source.name, source.first_line, catalog_key)
    cache = caches.get((context, source.text))
    if cache is None:
        whole = f"{context}\n{source.text}".encode(errors="surrogatepass")
        disk_key = blake2b(whole).digest() if on_disk else None
        cache = caches.put((context, source.text), SourceCache(source, disk_key))
        if on_disk or len(source.text) > _MOST_TEXT // 256:
            _trim(caches)
    return cache


def _trim(caches: Recent[SourceCache]) -> None:
    excess = sum(len(cache.source.text) for cache in caches.values()) - _MOST_TEXT
    while excess > 0 and (oldest := caches.forget_oldest()):
        oldest.save(with_late_code=True)
        excess -= len(oldest.source.text)


@atexit.register
def save_all() -> None:
    for cache in _files.values():
        cache.save(with_late_code=True)


def forget() -> None:
    _texts.clear()
    _files.clear()
