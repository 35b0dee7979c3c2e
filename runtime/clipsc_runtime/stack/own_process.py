"""Sets up and ends a process that is clipsc's own: a script, the shell or another command."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Callable

from ..io.streams import ends_output, is_closed_pipe
from ..language.errors import format_message
from .collector import raise_threshold, restore_threshold
from .deep_calls import FRAME_LIMIT


def _give_up_output(problem: OSError) -> int:
    """Say why, unless the reader of a pipe has just left, and give the exit status."""
    quiet = is_closed_pipe(problem)
    message = f"cannot write to standard output: {problem.strerror}"
    report = "" if quiet else format_message("error", "FILE1", message)
    for stream, text in ((sys.stdout, ""), (sys.stderr, report)):
        try:
            stream.write(text)
            stream.flush()
        except OSError:  # Python would complain again as it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return 141 if quiet else 1


def run_process(action: Callable[[], int]) -> int:
    """Run a whole command-line program: with UTF-8 streams, and quiet ends for signals."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # closed by the caller, as by `>&-`
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
        stream = getattr(sys, name)
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="surrogateescape")
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, FRAME_LIMIT))  # for libraries, such as black on deep code
    is_large = raise_threshold(calls_host=False)
    try:
        try:
            status = action()
        except KeyboardInterrupt:
            status = 130
        sys.stdout.flush()
    except Exception as problem:
        if isinstance(problem, OSError) and ends_output(problem):
            return _give_up_output(problem)
        from .last_resort import fault_message

        sys.stderr.write(fault_message(problem))
        return 1
    except KeyboardInterrupt:
        return 130
    finally:
        sys.setrecursionlimit(limit)
        if is_large:
            gc.freeze()  # or Python would scan the whole network now, and again as it exits
            restore_threshold()
    return status
