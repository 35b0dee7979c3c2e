import pytest

from clipsc import live
from clipsc.reuse import code


@pytest.fixture(autouse=True)
def compiled(own_cache, monkeypatch):
    """The names of the definitions for which code is made, in a process that remembers none."""
    names, unit_code = [], code.unit_code

    def noting(definition, *rest):
        names.append(definition.header.name)
        return unit_code(definition, *rest)

    monkeypatch.setattr(code, "unit_code", noting)
    live.forget()
    yield names
    live.forget()
