"""What clipspy has in `clips.values`: the values that Python has no type for."""

from clipsc_runtime.api.conversion import InstanceName, Symbol
from clipsc_runtime.api.facts import ImpliedFact, TemplateFact
from clipsc_runtime.api.instances import Instance

__all__ = ["ImpliedFact", "Instance", "InstanceName", "Symbol", "TemplateFact"]
