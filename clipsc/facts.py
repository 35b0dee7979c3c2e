"""What clipspy has in `clips.facts`: facts and templates."""

from clipsc_runtime.api.definitions import Module
from clipsc_runtime.api.enums import PutSlotError, SaveMode, TemplateSlotDefaultType
from clipsc_runtime.api.errors import CLIPSError
from clipsc_runtime.api.facts import Fact, ImpliedFact, Template, TemplateFact, TemplateSlot
from clipsc_runtime.api.memory import FactsPart as Facts
from clipsc_runtime.api.modules import DefinedFacts

__all__ = [
    "CLIPSError",
    "DefinedFacts",
    "Fact",
    "Facts",
    "ImpliedFact",
    "Module",
    "PutSlotError",
    "SaveMode",
    "Template",
    "TemplateFact",
    "TemplateSlot",
    "TemplateSlotDefaultType",
]
