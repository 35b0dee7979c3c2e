"""What clipspy has in `clips.classes`: classes and instances."""

from clipsc_runtime.api.classes import Class, ClassSlot, MessageHandler
from clipsc_runtime.api.classes import ClassesPart as Classes
from clipsc_runtime.api.definitions import Module
from clipsc_runtime.api.enums import ClassDefaultMode, PutSlotError, SaveMode
from clipsc_runtime.api.errors import CLIPSError
from clipsc_runtime.api.instances import DefinedInstances, Instance

__all__ = [
    "CLIPSError",
    "Class",
    "ClassDefaultMode",
    "ClassSlot",
    "Classes",
    "DefinedInstances",
    "Instance",
    "MessageHandler",
    "Module",
    "PutSlotError",
    "SaveMode",
]
