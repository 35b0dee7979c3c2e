"""clipsc compiles CLIPS to Python. The names in `__all__` are its whole Python interface."""

from clipsc_runtime.environment import CLIPSError, Environment, InstanceName, Symbol

__all__ = ["CLIPSError", "Environment", "InstanceName", "Symbol"]
