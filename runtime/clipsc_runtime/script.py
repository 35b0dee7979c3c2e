"""Runs a program from the command line."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, cast

from .engine.engine import Engine
from .engine.strategies import STRATEGIES
from .io.streams import FiniteKeyboard
from .language.errors import ClipsError, Exit, Halted, Overdue
from .language.values import string
from .stack.interrupts import interruptible
from .stack.own_process import run_process
from .stack.pulse import seconds_of
from .watching import tracing

if TYPE_CHECKING:
    import argparse

    from .program import Program


class _NoOptions:
    """What an empty command line parses to, without the time that argparse takes to start."""

    facts = watch = strategy = show = ()
    limit = -1
    restricted = False
    timeout = None


def add_restricted(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--restricted", action="store_true", help="refuse `system` and all files to CLIPS code"
    )


def add_timeout(parser: argparse.ArgumentParser, what: str) -> None:
    def seconds(text: str) -> float | None:
        return seconds_of(float(text))

    parser.add_argument(
        "--timeout", type=seconds, metavar="SECONDS", help=f"end {what} with an error after so long"
    )


def add_options(parser: argparse.ArgumentParser) -> None:
    """The options of a generated script, which `clipsc run` has too."""

    def repeatable(flag: str, metavar: str, purpose: str, choices: list[str] | None = None) -> None:
        listed = f": {', '.join(choices)}" if choices else ""
        parser.add_argument(
            flag,
            action="append",
            default=[],
            metavar=metavar,
            choices=choices,
            help=purpose + listed,
        )

    repeatable("--facts", "FILE", "assert the facts of a file before the run")
    repeatable("--watch", "ITEM", "trace an item", [*tracing.WATCH_ITEMS, "all"])
    repeatable("--strategy", "NAME", "order activations by a strategy", list(STRATEGIES))
    parser.add_argument("--limit", type=int, default=-1, metavar="N", help="fire at most N rules")
    repeatable("--show", "WHAT", "list at the end", ["facts", "instances", "agenda"])
    add_timeout(parser, "the program")
    add_restricted(parser)


def main(program: Program) -> int:
    """Run a generated module as a script."""
    options = cast("argparse.Namespace", _NoOptions)
    if sys.argv[1:]:
        import argparse

        parser = argparse.ArgumentParser(description=f"Run {', '.join(program.files)}.")
        add_options(parser)
        options = parser.parse_args()
    return run_process(lambda: Script(program, options).run())


class Script:
    """One run of a program: its own commands, and whatever of (reset) and (run) they lack."""

    def __init__(self, program: Program, options: argparse.Namespace) -> None:
        self.program = program
        self.options = options
        self.env = Engine(program.dialect, options.restricted)
        self.keyboard = self.env.routers.stdin = FiniteKeyboard()
        self.env.runner.before_run = self._before_run
        self.has_run = False

    def run(self) -> int:
        """Give the exit status."""
        env, status = self.env, None
        try:
            self.program.current()  # Compiling does not count against the time.
            with interruptible(env), env.pulse.timing(self.options.timeout):
                self.program.load(env)
                for command in self.program.open(env):
                    command.execute(env)
                    if self.keyboard.exhausted:
                        raise Halted
                if not self.has_run:
                    env.runner.run()
        except Exit as leaving:
            status = leaving.status
        except (Exception, Overdue) as error:
            env.fail(error)
        for listing in self.options.show:
            if listing in env.builtins:
                env.builtins[listing].call(env, ["*"])
        try:
            env.routers.exit(status or 0)
        except ClipsError as error:
            env.fail(error)
        return int(env.error_count > 0) if status is None else status

    def _before_run(self, limit: int) -> int:
        """Apply the options just before the first run, and give the limit for this one."""
        env, options = self.env, self.options
        if not self.has_run:
            self.has_run = True
            for strategy in options.strategy:
                env.agenda.set_strategy(strategy)
            for file in options.facts:
                from .library.fact_files import load_facts

                with env.routers.host.granting("read", file):
                    if load_facts(env, string(file)) < 0:
                        raise Halted
            for item in options.watch:
                tracing.watch(env, item, True)
        return min((given for given in (limit, options.limit) if given >= 0), default=-1)
