from types import ModuleType

import pytest

from clipsc.building.program import compile_program


@pytest.fixture
def module(tmp_path, monkeypatch):
    """Builds a module from the text of `p.clp`."""
    monkeypatch.chdir(tmp_path)

    def build(text, **options):
        (tmp_path / "p.clp").write_text(text, encoding="utf-8")
        compilation = compile_program(["p.clp"], **options)
        assert not compilation.failed, "".join(map(str, compilation.diagnostics))
        made = ModuleType("p")
        exec(compilation.module().text(), vars(made))
        return made

    return build
