"""clipsc compiles CLIPS to Python. The names in `__all__` are its whole Python interface."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from clipsc_runtime.api.conversion import InstanceName, Symbol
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
from clipsc_runtime.api.routers import Router
from clipsc_runtime.environment import Environment

__all__ = [
    "CLIPSError",
    "Class",
    "ClassDefaultMode",
    "Environment",
    "ImpliedFact",
    "Instance",
    "InstanceName",
    "LoggingRouter",
    "Router",
    "SalienceEvaluation",
    "SaveMode",
    "Strategy",
    "Symbol",
    "Template",
    "TemplateFact",
    "TemplateSlotDefaultType",
    "Verbosity",
    "inspect",
    "install_import_hook",
    "map_cases",
]

# The modules of the names that are slow to load, and are loaded at their first use.
_LAZY = {
    "Class": "clipsc_runtime.api.classes",
    "Instance": "clipsc_runtime.api.instances",
    "LoggingRouter": "clipsc_runtime.api.logging_router",
    "inspect": "clipsc.inspector",
    "install_import_hook": "clipsc.import_hook",
    "map_cases": "clipsc.cases",
}

if TYPE_CHECKING:
    from clipsc_runtime.api.classes import Class
    from clipsc_runtime.api.instances import Instance
    from clipsc_runtime.api.logging_router import LoggingRouter

    from .cases import map_cases
    from .import_hook import install_import_hook
    from .inspector import inspect
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module(_LAZY[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY})
