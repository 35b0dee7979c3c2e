"""What clipspy has in `clips.routers`: routers."""

from clipsc_runtime.api.error_router import ErrorRouter
from clipsc_runtime.api.logging_router import LoggingRouter
from clipsc_runtime.api.routers import Router
from clipsc_runtime.api.routers import RoutersPart as Routers

__all__ = ["ErrorRouter", "LoggingRouter", "Router", "Routers"]
