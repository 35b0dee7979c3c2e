"""Compiles the kernel where that can be done. All else about the package is in pyproject.toml."""

import runpy
import sys
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
KERNEL_BUILD = runpy.run_path(str(ROOT / "tools" / "kernel_build.py"))
FORM = runpy.run_path(str(KERNEL_BUILD["KERNEL"] / "form.py"))


class BuildKernelIfPossible(build_ext):  # type: ignore[misc]
    """Leaves a fresh compiled kernel or none, in which case the plain form runs."""

    extensions: list[Extension]

    def run(self) -> None:
        [kernel] = self.extensions
        # An editable installation has it beside the source too.
        built = Path(self.build_lib, self.get_ext_filename(kernel.name))
        outputs = built, Path(self.get_ext_fullpath(kernel.name))
        try:
            made = KERNEL_BUILD["extension"](Path(self.build_temp))
            kernel.sources, kernel.extra_compile_args = made.sources, made.extra_compile_args
            self.force = True
            super().run()
        except Exception as error:
            self.warn(f"the kernel is not compiled, so clipsc will run as plain Python: {error}")
            self.extensions = []
            for output in outputs:
                output.unlink(missing_ok=True)


def extensions() -> list[Extension]:
    """The compiled kernel relies on CPython's layout of objects, and on its global lock."""
    fits = sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED")
    return [Extension(KERNEL_BUILD["MODULE"], [])] if fits and not FORM["wants_plain"]() else []


setup(ext_modules=extensions(), cmdclass={"build_ext": BuildKernelIfPossible})
