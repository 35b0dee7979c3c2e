"""Each stage imports only the stages before it, and the runtime only the standard library."""

import ast
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
STAGES = ["syntax", "semantics", "network", "codegen"]


def imports(folder, base):
    for path in sorted(folder.rglob("*.py")):
        package = ".".join(path.relative_to(base).parts[:-1])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_imports_no_later_one(stage):
    names = [name.split(".") for name in imports(ROOT / "clipsc" / stage, ROOT)]
    used = {parts[1] for parts in names if parts[0] == "clipsc"}
    assert stage in used
    assert used <= set(STAGES[: STAGES.index(stage) + 1])


def test_the_runtime_imports_only_the_standard_library():
    used = {name.split(".")[0] for name in imports(ROOT / "runtime", ROOT / "runtime")}
    assert used - sys.stdlib_module_names == {"clipsc_runtime"}
