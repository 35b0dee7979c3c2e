"""The usage of constructs that were compiled into a running environment, found at the first need.

To list it with each first check would add 4% to the instructions of a first `load`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Final
from weakref import WeakKeyDictionary

from clipsc_runtime.constructs.catalog import Catalog, Construct
from clipsc_runtime.program import Link
from clipsc_runtime.records.usage import UnitUsage

from ..semantics.constructs import check_again
from ..semantics.usage import usage_of
from ..syntax.forms import form_at
from ..syntax.parser import parse
from ..syntax.source import Source

_known: Final = WeakKeyDictionary[Link, UnitUsage]()  # since many environments link the same units


def usages(catalog: Catalog, constructs: Iterable[Construct]) -> Iterator[UnitUsage]:
    draft = catalog.draft()
    draft.checks_statically = False
    for construct in constructs:
        origin = construct.origin
        assert origin is not None
        usage = _known.get(origin.unit.link)
        if usage is None:
            draft.sequence_operator = origin.sequence_operator
            form = parse(form_at(Source(construct.name, origin.source()), 0), draft.dialect)
            definition, is_sound = check_again(draft, form)
            if definition is None:
                continue
            usage = usage_of(definition)
            # If its names have changed their meaning here, the answer is not for other catalogs.
            if is_sound and {*definition.header.uses} <= {construct, *construct.uses}:
                _known[origin.unit.link] = usage
        yield usage
