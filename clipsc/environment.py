"""What clipspy has in `clips.environment`: the environment and its parts."""

from clipsc_runtime.api.agenda import AgendaPart as Agenda
from clipsc_runtime.api.classes import ClassesPart as Classes
from clipsc_runtime.api.error_router import ErrorRouter
from clipsc_runtime.api.errors import CLIPSError
from clipsc_runtime.api.functions import FunctionsPart as Functions
from clipsc_runtime.api.memory import FactsPart as Facts
from clipsc_runtime.api.modules import ModulesPart as Modules
from clipsc_runtime.api.routers import RoutersPart as Routers
from clipsc_runtime.environment import Environment

__all__ = [
    "Agenda",
    "CLIPSError",
    "Classes",
    "Environment",
    "ErrorRouter",
    "Facts",
    "Functions",
    "Modules",
    "Routers",
]
