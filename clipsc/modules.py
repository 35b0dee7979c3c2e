"""What clipspy has in `clips.modules`: modules and globals."""

from clipsc_runtime.api.definitions import Module
from clipsc_runtime.api.errors import CLIPSError
from clipsc_runtime.api.modules import Global
from clipsc_runtime.api.modules import ModulesPart as Modules

__all__ = ["CLIPSError", "Global", "Module", "Modules"]
