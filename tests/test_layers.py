"""A folder imports only the folders before it, and the runtime only the standard library."""

import ast
import sys
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = {"clipsc": ROOT / "clipsc", "clipsc_runtime": ROOT / "runtime" / "clipsc_runtime"}
TOP = ""  # the files in no folder, which are the ways in
ORDERS = {
    "clipsc_runtime": [
        "language", "kernel", "io", "stack", "network", "constructs", "watching", "engine",
        "objects", "generics", "operations", "formats", "state", "history", "library", "records",
        "steps", "api", TOP,
    ],
    "clipsc": [
        "caching", "syntax", "semantics", "network", "codegen", "building", "reuse", "live",
        "lints", "explaining", "goals", "shell", "notebook", "inspector", "cases",
        "formatting", "projects", "editor", "cli", "freezing", TOP,
    ],
}  # fmt: skip
# Each file that imports a later folder, with that folder.
EXCEPTIONS = {
    "clipsc_runtime": {
        ("library/externs.py", "api"),  # the bridge to the host converts values as the API does
        ("constructs/catalog.py", "objects"),  # in a function: COOL loads on demand
        ("engine/engine.py", "objects"),  # the same
    },
    "clipsc": {
        ("cli/command_line.py", TOP),  # `__version__`
        ("editor/server.py", TOP),  # the same
        ("cli/commands.py", TOP),  # a standalone build reads `__all__`
    },
}


def running(node):
    """A tree's nodes, without those that only a type checker reads."""
    yield node
    typing_only = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
    for child in node.orelse if typing_only else ast.iter_child_nodes(node):
        yield from running(child)


def imports(package):
    """Each file of a package, with each name that it imports, in parts."""
    for path in sorted(PACKAGES[package].rglob("*.py")):
        file = path.relative_to(PACKAGES[package])
        for node in running(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((file, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                home = ".".join([package, *file.parent.parts])
                module = resolve_name("." * node.level + (node.module or ""), home)
                yield from ((file, [*module.split("."), alias.name]) for alias in node.names)


def folders(package):
    return {path.parent.name: path for path in PACKAGES[package].glob("*/__init__.py")}


@pytest.mark.parametrize("package", PACKAGES)
def test_a_folder_imports_no_later_one(package):
    order, upwards = ORDERS[package], set()
    for file, name in imports(package):
        if name[0] == package:
            used = name[1] if name[1:] and name[1] in order else TOP
            if order.index(used) > order.index(file.parts[0] if file.parent.name else TOP):
                upwards.add((file.as_posix(), used))
    assert upwards == EXCEPTIONS[package]


@pytest.mark.parametrize("package", PACKAGES)
def test_each_folder_is_in_the_order_the_map_and_the_distribution(package):
    assert {*folders(package), TOP} == set(ORDERS[package])
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    architecture = (ROOT / "docs/maintainers/architecture.md").read_text(encoding="utf-8")
    for name, opening in folders(package).items():
        assert ast.get_docstring(ast.parse(opening.read_text(encoding="utf-8")))
        assert f"`{name}/`" in architecture
        assert f"{package}.{name}" in project["tool"]["setuptools"]["packages"]


def test_the_runtime_imports_only_the_standard_library():
    used = {name[0] for _, name in imports("clipsc_runtime")}
    assert used - sys.stdlib_module_names == {"clipsc_runtime"}
