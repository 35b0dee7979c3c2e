"""What clipspy has in `clips.agenda`: rules and activations."""

from clipsc_runtime.api.agenda import Activation, Rule
from clipsc_runtime.api.agenda import AgendaPart as Agenda
from clipsc_runtime.api.definitions import Module
from clipsc_runtime.api.enums import SalienceEvaluation, Strategy, Verbosity
from clipsc_runtime.api.errors import CLIPSError

__all__ = [
    "Activation",
    "Agenda",
    "CLIPSError",
    "Module",
    "Rule",
    "SalienceEvaluation",
    "Strategy",
    "Verbosity",
]
