"""What clipspy has in `clips.common`: the error and the enumerations."""

from clipsc_runtime.api.enums import (
    ClassDefaultMode,
    CLIPSType,
    PutSlotError,
    SalienceEvaluation,
    SaveMode,
    Strategy,
    TemplateSlotDefaultType,
    Verbosity,
)
from clipsc_runtime.api.errors import CLIPSError

__all__ = [
    "CLIPSError",
    "CLIPSType",
    "ClassDefaultMode",
    "PutSlotError",
    "SalienceEvaluation",
    "SaveMode",
    "Strategy",
    "TemplateSlotDefaultType",
    "Verbosity",
]
