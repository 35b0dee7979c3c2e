"""The IPython extension: `%%clips` cells."""

from __future__ import annotations

from keyword import iskeyword
from typing import Any, Final

from clipsc_runtime.api.errors import CLIPSError, refusal
from clipsc_runtime.environment import Environment, engine_of
from clipsc_runtime.io.streams import FiniteKeyboard

from ..shell.prompt import STEPS_KEPT
from ..syntax.source import Source
from .cells import run_cell

USUAL_NAME: Final = "clips_env"


class CellError(CLIPSError):
    """IPython shows it as its message alone."""

    def _render_traceback_(self) -> list[str]:
        return str(self).split("\n")


def _new_environment() -> Environment:
    environment = Environment()
    env = engine_of(environment)
    env.routers.stdin = FiniteKeyboard()  # a notebook that is run unattended has no input
    env.agenda.counts_activations = True  # the next cell may call (random)
    environment.set_history(STEPS_KEPT)
    return environment


def _environment(variables: dict[str, Any], name: str) -> Environment:
    if not name.isidentifier() or iskeyword(name):
        raise refusal("NOTEBOOK1", f"`%%clips` takes the name of a Python variable, not `{name}`")
    if name not in variables:
        variables[name] = _new_environment()
    found = variables[name]
    if not isinstance(found, Environment):
        message = f"`{name}` is of type {type(found).__name__}, and no clipsc.Environment"
        raise refusal("NOTEBOOK1", f"{message}; name another variable after `%%clips`")
    return found


def load_extension(shell: Any) -> None:
    """Add the magic to an IPython shell, and the usual environment to its variables."""

    def clips(line: str, cell: str) -> None:
        """Run CLIPS constructs and commands in `clips_env`, or with `%%clips NAME` in NAME."""
        running = shell.displayhook.exec_result
        number = running and running.execution_count
        source = Source(f"In[{number}]" if number else "<cell>", cell, first_line=2)
        try:
            env = engine_of(_environment(shell.user_ns, line.strip() or USUAL_NAME))
            run_cell(env, source, running and running.info.cell_id)
        except CLIPSError as error:
            raise CellError(str(error), error.code) from error.__cause__

    shell.register_magic_function(clips, "cell")
    if USUAL_NAME not in shell.user_ns:
        shell.user_ns[USUAL_NAME] = _new_environment()
