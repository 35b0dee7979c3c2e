"""clipsc compiles CLIPS to Python.

Its Python interface is the names in `__all__`, and the nine submodules that clipspy has too.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"  # pyproject.toml reads it here

__all__ = [
    "CLIPSError",
    "Class",
    "ClassDefaultMode",
    "Decision",
    "Environment",
    "ImpliedFact",
    "Instance",
    "InstanceName",
    "LoggingRouter",
    "RecordsWarning",
    "Router",
    "SalienceEvaluation",
    "SaveMode",
    "Strategy",
    "Symbol",
    "Template",
    "TemplateFact",
    "TemplateSlotDefaultType",
    "Verbosity",
    "compiled",
    "inspect",
    "install_import_hook",
    "map_cases",
]

# The module of each name. It is imported at the first use, so the command line pays for none.
_LAZY = {
    "CLIPSError": "clipsc_runtime.api.errors",
    "Class": "clipsc_runtime.api.classes",
    "ClassDefaultMode": "clipsc_runtime.api.enums",
    "Decision": "clipsc_runtime.api.decision",
    "Environment": "clipsc_runtime.environment",
    "ImpliedFact": "clipsc_runtime.api.facts",
    "Instance": "clipsc_runtime.api.instances",
    "InstanceName": "clipsc_runtime.api.conversion",
    "LoggingRouter": "clipsc_runtime.api.logging_router",
    "RecordsWarning": "clipsc_runtime.records.warnings",
    "Router": "clipsc_runtime.api.routers",
    "SalienceEvaluation": "clipsc_runtime.api.enums",
    "SaveMode": "clipsc_runtime.api.enums",
    "Strategy": "clipsc_runtime.api.enums",
    "Symbol": "clipsc_runtime.api.conversion",
    "Template": "clipsc_runtime.api.facts",
    "TemplateFact": "clipsc_runtime.api.facts",
    "TemplateSlotDefaultType": "clipsc_runtime.api.enums",
    "Verbosity": "clipsc_runtime.api.enums",
    "compiled": "clipsc_runtime.kernel",
    "inspect": "clipsc.inspector",
    "install_import_hook": "clipsc.import_hook",
    "map_cases": "clipsc.cases",
}
# After `sys.modules["clips"] = clipsc`, Python runs each of these files again as `clips.NAME`.
# So they only import, and by absolute names.
_SUBMODULES = (
    "agenda", "classes", "common", "environment", "facts", "functions", "modules", "routers",
    "values",
)  # fmt: skip


def load_ipython_extension(shell: object) -> None:
    """What `%load_ext clipsc` calls."""
    from clipsc.notebook import load_extension

    load_extension(shell)


if TYPE_CHECKING:
    from clipsc_runtime.api.classes import Class
    from clipsc_runtime.api.conversion import InstanceName, Symbol
    from clipsc_runtime.api.decision import Decision
    from clipsc_runtime.api.enums import (
        ClassDefaultMode,
        SalienceEvaluation,
        SaveMode,
        Strategy,
        TemplateSlotDefaultType,
        Verbosity,
    )
    from clipsc_runtime.api.errors import CLIPSError
    from clipsc_runtime.api.facts import ImpliedFact, Template, TemplateFact
    from clipsc_runtime.api.instances import Instance
    from clipsc_runtime.api.logging_router import LoggingRouter
    from clipsc_runtime.api.routers import Router
    from clipsc_runtime.environment import Environment
    from clipsc_runtime.kernel import compiled
    from clipsc_runtime.records.warnings import RecordsWarning

    from . import agenda as agenda
    from . import classes as classes
    from . import common as common
    from . import environment as environment
    from . import facts as facts
    from . import functions as functions
    from . import modules as modules
    from . import routers as routers
    from . import values as values
    from .cases import map_cases
    from .import_hook import install_import_hook
    from .inspector import inspect
else:

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return _import_module(f"{__name__}.{name}")
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        found = globals()[name] = getattr(_import_module(_LAZY[name]), name)
        return found

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY, *_SUBMODULES})
