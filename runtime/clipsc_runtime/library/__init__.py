"""The built-in functions, one family to a module. Importing a module declares its functions."""

import importlib
import pkgutil

from . import fact_files, facts  # noqa: F401

for _module in pkgutil.iter_modules(__path__):
    try:
        importlib.import_module(f"{__name__}.{_module.name}")
    except Exception as _error:
        import sys

        print(f"library module {_module.name} is broken just now: {_error!r}", file=sys.__stderr__)
