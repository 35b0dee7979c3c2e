"""What a command gets only when it is typed on a terminal: `help`, `reload` and hints."""

from __future__ import annotations

from typing import Final

from clipsc_runtime.constructs.definitions import Deffacts, Rule
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.declarations import wrong_count
from clipsc_runtime.language.errors import ClipsError
from clipsc_runtime.objects.instances import Definstances
from clipsc_runtime.operations.command_input import Command

from ..live.reloading import loaded_files, reload
from ..syntax.forms import RawForm, split
from ..syntax.source import Source
from .help import explain, overview
from .prompt import has_own

GREETING: Final = "Type (help) for help, and (exit) to leave.\n"
_LEAVING: Final = "To leave, type (exit) with its parentheses, or press Ctrl-D.\n"
_BARE_WORDS: Final = {
    "help": "For help, type (help) or (help NAME), with the parentheses.\n",
    "exit": _LEAVING,
    "quit": _LEAVING,
}


def run_typed(env: Engine, command: Command) -> None:
    """Run a command. A program's own function comes before ours of the same name."""
    raw = next(split(Source("<input>", command.text)), None)
    if raw is None or command.stray or not command.complete:
        command.run(env)
        return
    head = raw.word(1) or ""
    if has_own(env, head):
        head = ""
    if hint := _LEAVING if head == "quit" else _BARE_WORDS.get(raw.span.text):
        env.write(hint)
    elif head == "help":
        names = _arguments(raw, most=1)
        env.write(explain(env, names[0]) if names else overview(env))
    elif head == "reload":
        _arguments(raw, most=0)
        _reload(env)
    else:
        errors = env.error_count
        command.run(env)
        if head in ("run", "step") and env.error_count == errors and raw.tokens[2].value != 0:
            _explain_idle_run(env)


def _arguments(raw: RawForm, most: int) -> list[str]:
    words = [raw.span_of(token).text for token in raw.tokens[2:-1] if token.kind not in ("(", ")")]
    if problem := wrong_count(raw.word(1) or "", 0, most, len(words)):
        raise ClipsError("ARGACCES1", problem)
    return [word.strip('"') for word in words]


def _reload(env: Engine) -> None:
    files = ", ".join(loaded_files(env))
    if reload(env):
        env.write(f"Reloaded {files}. The facts are kept; (reset) starts afresh.\nTRUE\n")
    else:
        env.write("Nothing is reloaded, and all is as it was.\n" * bool(files) + "FALSE\n")


def _explain_idle_run(env: Engine) -> None:
    catalog = env.catalog
    if env.runner.fired or not catalog.existing(Rule.kind):
        return
    for kind in (Deffacts.kind, Definstances.kind):
        for one in catalog.existing(kind):
            if one.serial > catalog.serial_at_reset:
                env.write(
                    f"No rule fired: there has been no (reset) since {kind} `{one.name}` "
                    "was defined.\nType (reset), and then (run).\n"
                )
                return
