"""What clipspy has in `clips.functions`: deffunctions and generic functions."""

from clipsc_runtime.api.definitions import Module
from clipsc_runtime.api.errors import CLIPSError
from clipsc_runtime.api.functions import Function, Generic, Method
from clipsc_runtime.api.functions import FunctionsPart as Functions

__all__ = ["CLIPSError", "Function", "Functions", "Generic", "Method", "Module"]
