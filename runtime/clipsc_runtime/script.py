"""Runs a program from the command line."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from typing import TYPE_CHECKING, cast

from .engine.agenda import STRATEGIES
from .engine.engine import Engine
from .io.streams import FiniteKeyboard
from .language.errors import ClipsError, Exit, Halted, Overdue
from .stack.interrupts import interruptible
from .stack.own_process import run_process
from .stack.pulse import seconds_of
from .watching import tracing
from .watching.recent_firings import RecentFirings, report_firings

if TYPE_CHECKING:
    import argparse

    from .program import Program
    from .records.exports import Export
    from .records.sources import Reading


class _NoOptions:
    """What an empty command line parses to, without the time that argparse takes to start."""

    facts = export = watch = strategy = show = ()
    limit = -1
    restricted = False
    explain = timeout = None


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


def add_reading(parser: argparse.ArgumentParser) -> None:
    """The options for tables that do not speak for themselves."""

    def encoding(name: str) -> str:
        try:
            b"a".decode(name, "ignore")
        except LookupError:
            raise ValueError(name) from None
        return name

    def path_and_template(text: str) -> tuple[str, str]:
        from argparse import ArgumentTypeError

        path, _, template = text.partition("=")
        if not (path and template):
            raise ArgumentTypeError(f"`{text}` is not PATH=NAME, such as order.lines=line")
        return path, template

    parser.add_argument(
        "--ignore-extra", action="store_true", help="skip the columns that are no slots"
    )
    parser.add_argument(
        "--nested",
        action="append",
        default=[],
        type=path_and_template,
        metavar="PATH=NAME",
        help="make facts of the objects at a path in JSON, as in order.lines=line",
    )
    parser.add_argument("--decimal", choices=["comma", "point"], help="the decimal mark of tables")
    parser.add_argument(
        "--data-encoding", type=encoding, metavar="NAME", help="for data that is not in Unicode"
    )


def reading_of(options: argparse.Namespace) -> Reading:
    from .records.sources import Reading

    mark = {"comma": ",", "point": "."}.get(options.decimal)
    return Reading(options.data_encoding, mark, options.ignore_extra, tuple(options.nested))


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

    repeatable("--facts", "[NAME=]FILE", "assert facts, a table or JSON first; - is standard input")
    repeatable("--export", "[NAME=]FILE", "write the facts left as a table or JSON; - prints them")
    parser.add_argument(
        "--explain", metavar="FILE", help="write a line of JSON for each firing; - prints them"
    )
    add_reading(parser)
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
        self.env.runner.recent = RecentFirings()
        self.has_run = False
        self.refused = False  # whether the data or the options have kept it from running
        self.exports: list[Export] = []
        self.steps_target: Export | None = None

    def run(self) -> int:
        """Give the exit status."""
        if not (self.options.facts or self.options.export or self.options.explain is not None):
            return self._run()
        try:
            self._check_arguments()
            return self._run_and_write() if self.exports or self.steps_target else self._run()
        except ClipsError as error:
            self.env.report(error.code, error.message)
            return 1

    def _check_arguments(self) -> None:
        from .records.sources import is_standard_input, split_argument

        paths = [split_argument(argument)[1] for argument in self.options.facts]
        if sum(map(is_standard_input, paths)) > 1:
            raise ClipsError("ARGACCES3", "only one `--facts` can read standard input")
        if self.options.export or self.options.explain is not None:
            from .records.exports import plan_exports, plan_steps

            inputs: list[str | int] = [*paths, *self.program.sources, sys.argv[0], 0]
            self.exports = plan_exports(self.options.export, inputs)
            if self.options.explain is not None:
                self.steps_target = plan_steps(self.options.explain, self.exports, inputs)

    def _run_and_write(self) -> int:
        from .records.exports import output_aside, write_exports

        env, targets = self.env, [*self.exports, *filter(None, [self.steps_target])]
        with ExitStack() as stack:
            if self.steps_target is not None:
                from .steps.step_file import StepFile

                steps = StepFile(env, self.steps_target)
                stack.callback(lambda: steps.close(self.has_run and not self.refused))
            stack.enter_context(output_aside(targets))
            status = self._run()
        if not env.error_count:
            write_exports(env, self.exports)
            return status or int(env.error_count > 0)
        if self.exports and not self.refused:
            sys.stderr.write("nothing is exported, because of the error\n")
        return status or 1

    def _run(self) -> int:
        env, status = self.env, None
        try:
            self.program.current()  # Compiling does not count against the time.
            with interruptible(env), env.pulse.timing(self.options.timeout):
                self.program.load(env)
                for command in self.program.open(env):
                    command.execute(env)
                    report_firings(env, self.options.limit)
                    if self.keyboard.exhausted or self.refused:
                        raise Halted
                if not self.has_run:
                    env.runner.run()
        except Exit as leaving:
            status = leaving.status
        except (Exception, Overdue) as error:
            env.fail(error)
        except KeyboardInterrupt:
            report_firings(env)
            raise
        report_firings(env, self.options.limit)
        for listing in self.options.show:
            if listing in env.builtins:
                env.builtins[listing].call(env, ["*"])
        try:
            env.routers.exit(status or 0)
        except ClipsError as error:
            env.fail(error)
        return int(env.error_count > 0) if status is None else status or int(self.refused)

    def _before_run(self, limit: int) -> int:
        """Apply the options just before the first run, and give the limit for this one."""
        env, options = self.env, self.options
        if not self.has_run:
            self.has_run = True
            for strategy in options.strategy:
                env.agenda.set_strategy(strategy)
            if options.facts or self.exports:
                self._take_data()
            for item in options.watch:
                tracing.watch(env, item, True)
        return min((given for given in (limit, options.limit) if given >= 0), default=-1)

    def _take_data(self) -> None:
        from .inputs import load_sources
        from .records.sources import read_argument

        env = self.env
        try:
            if sources := list(map(read_argument, self.options.facts)):
                load_sources(env, sources, reading_of(self.options))
            if self.exports:
                from .records.exports import check_templates

                check_templates(env, self.exports)
        except ClipsError as error:
            self.refused = True
            if not isinstance(error, Halted):  # The fault is not at the program's `(run)`.
                env.report(error.code, error.message)
            raise Halted from None
