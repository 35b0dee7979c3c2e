"""What a command needs of a whole program: from the cache, or else from the compiler.

The compiler is imported only in the second case. A program with errors is never kept.
"""

from __future__ import annotations

import marshal
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Protocol, TypeVar

from ..caching import store
from ..caching.file_snapshots import is_unchanged
from .reporting import Report, in_source_order, report_of

if TYPE_CHECKING:
    from ..syntax.source import Diagnostic
    from .compilation import Compilation

Product = TypeVar("Product")


class Request(NamedTuple):
    """All that a compilation depends on, but for the files' contents and clipsc itself."""

    files: Sequence[str]
    dialect: str = "auto"
    encoding: str | None = None
    externs: Sequence[str] = ()
    restricted: bool = False
    warns_of_order: bool = True


class Result(NamedTuple, Generic[Product]):
    report: Report
    product: Product | None  # None if the program has errors


class ResultStore(Protocol):
    """Where results are kept, in place of the store. `sources` are the files that one holds."""

    def read(self, kind: str, key: bytes) -> bytes | None: ...

    def write(self, kind: str, key: bytes, data: bytes, sources: Iterable[str]) -> None: ...


def result_of(
    request: Request,
    kind: str,
    make: Callable[[Compilation], Product],
    lint: Callable[[Compilation], Iterable[Diagnostic]] = lambda _: (),
    other_store: ResultStore | None = None,
) -> Result[Product]:
    """`kind` names what `make` and `lint` do. The product is something that `marshal` can store."""
    key = _key(request)
    kept = (other_store or store).read(kind, key)
    if kept is not None:
        seen, report, product = marshal.loads(kept)
        if is_unchanged(seen):
            return Result(Report(*report), product)

    from .program import compile_request

    compilation, seen = compile_request(request)
    found = [*compilation.diagnostics, *lint(compilation)]
    report = report_of(in_source_order(found, compilation.sources))
    if compilation.failed:
        return Result(report, None)
    product = make(compilation)
    if store.enabled() and is_unchanged(seen):
        entry: Any = seen, tuple(report), product
        with suppress(ValueError):  # code that is nested too deeply for `marshal`
            data = marshal.dumps(entry)
            if other_store is None:
                store.write(kind, key, data)
            else:
                other_store.write(
                    kind, key, data, [one[1] for one in seen.values() if type(one) is tuple]
                )
    return Result(report, product)


def _key(request: Request) -> bytes:
    """The working directory only keeps apart programs of one name: the snapshots decide."""
    folder = ""
    if not all(map(os.path.isabs, request.files)):
        with suppress(OSError):
            folder = os.getcwd()
    return ascii((request, folder)).encode()
