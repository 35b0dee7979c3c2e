"""Makes one Cython module of the kernel's files, so that calls among them are C calls.

Run as a script, it compiles the kernel in place; `setup.py` does the same for an installation.
It spells out for Cython what the annotations say already:

- the attributes of a compiled class are public;
- a kernel class, `str`, `list`, `dict`, `tuple` and `set` become C types that may hold None, and
  `int`, `float` and `bool` become C numbers. Anything else is a Python object;
- a class without `__init__` is made without a call. Its attributes are None already, so a next
  statement that only says so is left out.
"""

from __future__ import annotations

import argparse
import ast
import runpy
import shutil
import sys
from binascii import crc32
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from setuptools import Extension

ROOT: Final = Path(__file__).resolve().parent.parent
KERNEL: Final = ROOT / "runtime" / "clipsc_runtime" / "kernel"
MODULE: Final = "clipsc_runtime.kernel._compiled"
_NUMBERS: Final = {"int": "cython.longlong", "float": "cython.double", "bool": "cython.bint"}
_CONTAINERS: Final = ("list", "dict", "tuple", "set")
_ALWAYS_INLINE: Final = "-DCYTHON_INLINE=inline __attribute__((always_inline))"  # a tenth of sudoku
_DIRECTIVES: Final = {
    "language_level": 3,
    "nonecheck": True,  # An attribute of None is an AttributeError, as in Python.
    "infer_types": True,
    "binding": False,
    "auto_pickle": False,
}
# What generated code reads. CPython speeds up reading a member, but not Cython's own attributes.
_MEMBERS: Final = """
from cython.cimports.members import as_member
for sample, name, value in (
    (Match(), "parent", Match()), (Match(), "entry", Entry()), (Matched(), "item", Fact()),
    (Matched(), "values", ()), (Fact(), "template", ()),
    (Slotted(), "cls", ()), (Slotted(), "slots", {}), (Item(), "alive", ()),
    (HasModule(), "current", ()),
):
    setattr(sample, name, value)
    as_member(sample, name.encode(), value)
"""
_MEMBERS_IN_C: Final = '''
cdef extern from *:
    """
    #include <structmember.h>
    /* Make a member of the attribute in which a sample holds this value. */
    static int as_member(PyObject *sample, const char *name, PyObject *value) {
        PyObject **place = (PyObject **)(sample + 1), *descriptor;
        PyMemberDef *member = (PyMemberDef *)calloc(1, sizeof(PyMemberDef));
        if (!member || !(member->name = strdup(name))) return PyErr_NoMemory(), -1;
        while (*place != value) place++;
        member->type = T_OBJECT_EX;
        member->offset = (char *)place - (char *)sample;
        descriptor = PyDescr_NewMember(Py_TYPE(sample), member);
        if (!descriptor || PyDict_SetItemString(Py_TYPE(sample)->tp_dict, name, descriptor)) return -1;
        PyType_Modified(Py_TYPE(sample));
        return 0;
    }
    """
    int as_member(object sample, const char *name, object value) except -1
'''  # noqa: E501


def _expression(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


class _Typing(ast.NodeTransformer):
    """Rewrites the annotations of the joined files."""

    def __init__(self, classes: list[ast.ClassDef]) -> None:
        self._classes = {one.name for one in classes}
        self._bare = {one.name for one in classes if "def __init__" not in ast.unparse(one)}

    def _c_type(self, annotation: ast.expr | None) -> str:
        match annotation:
            case ast.Name(id=name) if name in _NUMBERS:
                return _NUMBERS[name]
            case ast.BinOp(left=left, right=ast.Constant(value=None)):
                inner = self._c_type(left)
                return "object" if inner in _NUMBERS.values() else inner
            case ast.Subscript(value=ast.Name(id=name)) if name in _CONTAINERS:
                return name
            case ast.Name(id=name) if name in self._classes or name == "str":
                return name
        return "object"

    def visit_arg(self, node: ast.arg) -> ast.arg:
        if node.annotation is not None:
            name = self._c_type(node.annotation)
            typed = name if name in _NUMBERS.values() else f"Optional[{name}]"
            node.annotation = None if name == "object" else _expression(typed)
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        in_c = {"cython.cfunc", "cython.ccall"} & set(map(ast.unparse, node.decorator_list))
        node.returns = _expression(self._c_type(node.returns)) if in_c else None
        for making, blanking in pairwise(node.body[:]):
            match making, blanking:
                case (
                    ast.Assign(value=ast.Call(func=ast.Name(id=name))),
                    ast.Assign(targets=targets, value=ast.Constant(value=None)),
                ) if name in self._bare:
                    made = ast.unparse(making.targets[0])
                    if all(ast.unparse(one).startswith(f"{made}.") for one in targets):
                        node.body.remove(blanking)
        return self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        node.annotation = _expression(self._c_type(node.annotation))
        return self.generic_visit(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        names = []
        node.body = list(filter(_is_needed, node.body))
        for position, part in enumerate(node.body):
            if isinstance(part, ast.AnnAssign):
                names.append(ast.unparse(part.target))
                declared = f"cython.declare({self._c_type(part.annotation)}, visibility='public')"
                node.body[position] = ast.parse(f"{names[-1]} = {declared}").body[0]
        node.body += ast.parse(f"__slots__ = {tuple(names)}").body  # as in the plain form
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if isinstance(node.func, ast.Name) and node.func.id in self._bare:
            return _expression(
                f"cython.cast({node.func.id}, {node.func.id}.__new__({node.func.id}))"
            )
        return self.generic_visit(node)


def _is_needed(statement: ast.stmt) -> bool:
    """Whether a statement does more than import another file of the kernel, or a type."""
    match statement:
        case ast.ImportFrom(level=1) | ast.ImportFrom(module="__future__"):
            return False
        case ast.If(test=ast.Name(id="TYPE_CHECKING")) | ast.Expr(value=ast.Constant()):
            return False
    return True


def joined_source() -> str:
    form = runpy.run_path(str(KERNEL / "form.py"))
    files = [ast.parse((KERNEL / f"{name}.py").read_bytes()) for name in form["SOURCES"]]
    body = [statement for file in files for statement in file.body if _is_needed(statement)]
    classes = [one for one in body if isinstance(one, ast.ClassDef)]
    text = ast.unparse(_Typing(classes).visit(ast.Module(body, [])))
    checksum = form["checksum"](str(KERNEL))
    return f"import cython\nfrom typing import Optional\n{text}\nCHECKSUM = {checksum}\n{_MEMBERS}"


def _own_checksum() -> int:
    return crc32(Path(__file__).read_bytes())


def extension(folder: Path) -> Extension:
    """The compiled kernel, as C in a scratch folder."""
    from Cython.Build import cythonize
    from setuptools import Extension

    folder.mkdir(parents=True, exist_ok=True)
    (folder / "members.pxd").write_text(_MEMBERS_IN_C, encoding="utf-8")
    source = folder / "_compiled.py"
    source.write_text(f"{joined_source()}\nBUILDER = {_own_checksum()}\n", encoding="utf-8")
    module = Extension(MODULE, [str(source)])
    if sys.platform == "linux":
        module.extra_compile_args = ["-g0", "-fno-plt", _ALWAYS_INLINE]
    options = {"compiler_directives": _DIRECTIVES, "include_path": [str(folder)], "quiet": True}
    made: Extension = cythonize([module], force=True, **options)[0]
    return made


def is_current() -> bool:
    """Whether the kernel that Python imports is compiled, from today's source and by this text."""
    from clipsc_runtime.kernel import compiled

    return compiled and getattr(sys.modules[MODULE], "BUILDER", None) == _own_checksum()


def build(kernel: Path, flags: Sequence[str] = ()) -> None:
    """Put the compiled kernel in a folder, in one step, since other processes may be using it."""
    from setuptools import Distribution

    scratch = ROOT / "build" / f"kernel-{sys.implementation.cache_tag}{'-asan' * bool(flags)}"
    module = extension(scratch)
    module.extra_compile_args += flags
    module.extra_link_args += flags
    distribution = Distribution({"ext_modules": [module]})
    command = distribution.get_command_obj("build_ext")
    command.build_lib = command.build_temp = str(scratch)
    command.force = True
    distribution.run_command("build_ext")
    made = Path(command.get_ext_fullpath(MODULE))
    made.replace(kernel / made.name)


def main() -> None:
    parser = argparse.ArgumentParser(description="Compile the kernel in place.")
    parser.add_argument("--if-stale", action="store_true", help="unless it is current or unwanted")
    parser.add_argument(
        "--asan", action="store_true", help="with AddressSanitizer, in a copy under build/asan"
    )
    options = parser.parse_args()
    sys.path.insert(0, str(KERNEL.parent.parent))
    if options.asan:
        copy = ROOT / "build" / "asan" / KERNEL.parent.name
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(KERNEL.parent, copy, ignore=shutil.ignore_patterns("*.so", "__pycache__"))
        # A free list would hide from the sanitizer that a match has been freed.
        flags = "-fsanitize=address -fno-omit-frame-pointer -O1 -g -DCYTHON_USE_FREELISTS=0"
        build(copy / KERNEL.name, flags.split())
    elif not options.if_stale:
        build(KERNEL)
    elif not runpy.run_path(str(KERNEL / "form.py"))["wants_plain"]() and not is_current():
        print("Compiling the kernel. CLIPSC_PURE=1 does without it.", flush=True)
        build(KERNEL)


if __name__ == "__main__":
    main()
