"""The runtime that generated modules link against."""

from time import time_ns as _time_ns

IMPORTED_AT = _time_ns()  # a file of clipsc that has changed since may not be what runs
