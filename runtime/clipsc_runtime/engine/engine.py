"""All the state of one environment, and the operations that span its parts."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from itertools import islice
from typing import TYPE_CHECKING, Final, NoReturn

from ..constructs.catalog import Catalog, Construct
from ..constructs.definitions import Deffacts, Function, Global, RemovedGlobal, Rule, Template
from ..io.routers import Routers
from ..language.declarations import Builtin, builtins_of
from ..language.dialects import MODERN, Dialect
from ..language.errors import UNSET, ClipsError, Halted, LateHalt, Overdue, format_message
from ..language.values import Multifield, Value, WholeFloat, show, wrap
from ..network.linking import Network
from ..stack import tracebacks
from ..stack.pulse import Pulse
from ..stack.turn_locks import new_lock
from ..watching.coverage import Coverage
from .agenda import Agenda
from .focus import FocusStack
from .runner import Runner
from .working_memory import WorkingMemory

if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType

    from ..api.slot_values import TemplateDefaults
    from ..formats.fact_text import FactStrings
    from ..generics.dispatch import Method
    from ..history.recorder import Recorder
    from ..history.timeline import History
    from ..objects.system import ObjectSystem
    from .symbols_in_use import SymbolsInUse

_SHOWN_CALLS: Final = 6
_NO_STEP: Final = nullcontext()
_OBJECT_TRACES: Final = frozenset({"instances", "messages", "message-handlers"})


def new_catalog(dialect: Dialect, like: Catalog | None = None) -> Catalog:
    """A catalog with only what the dialect predefines, and the settings of another if given."""
    catalog = Catalog(dialect)
    for setting in ("sequence_operator", "class_defaults", "checks_statically") if like else ():
        setattr(catalog, setting, getattr(like, setting))
    if dialect.initial_fact:
        template = catalog.add(Template(catalog.current, "initial-fact", None, ()))
        catalog.add(Deffacts(catalog.current, "initial-fact"), [template])
    return catalog


class Engine:
    """What built-in functions and generated code know as `env`. Users see an `Environment`."""

    # What undo leaves alone: what belongs to the host or the running command, caches, and goals.
    NOT_STATE: Final = frozenset({
        "symbols", "captured_errors", "code_page", "commands", "consultation", "template_defaults",
        "coverage", "error_count", "externs", "fact_strings", "history", "host_calls", "listener",
        "deffacts_starts", "page_guess", "pulse", "routers", "runner", "strict", "timeout", "turn",
    })  # fmt: skip

    def __init__(self, dialect: Dialect = MODERN, restricted: bool = False) -> None:
        self.catalog = new_catalog(dialect)
        self.pulse = Pulse(self)
        self.turn = new_lock()  # held by the thread whose call from Python is under way
        self.timeout: float | None = None  # for each such call
        self.strict = False  # whether each raises for any error
        self.history: History | None = None
        self.listener: Recorder | None = None  # the history's, except during a replay
        self.deffacts_starts: list[tuple[int, str]] = []  # since the reset: first index, and name
        self.coverage = Coverage.everywhere  # marks the rules that are defined from now on
        self.routers = Routers(restricted, dialect.old_routers)
        self.watching = self.catalog.watching
        self.watching |= dialect.watches
        self.memory = WorkingMemory(self)
        self.network = Network(self.pulse.look, self.memory.unsettled)
        self.agenda = Agenda(self)
        self.runner = Runner(self)
        self.focus = FocusStack(self)
        self.bindings: dict[str, Value] = {}  # the variables bound at the top level
        self.externs: dict[str, Callable[..., object]] = {}  # the host's functions, by name
        self.resets_globals = True
        self.resetting = self.clearing = False
        self.muted = False  # whether listings and traces are dropped
        # The innermost method that is running, of those whose code could ask, and its arguments.
        self.method_call: tuple[Method, Multifield] | None = None
        self.host_calls: list[FrameType] = []  # see `call_host`
        self.commands: list[list[Construct]] = []  # what each command that is running uses
        self.float_dividend = True
        self.code_page: str | None = None  # for the files that are not in Unicode
        self.page_guess: str | None = None  # "sure" or "unsure", if a `load` guessed that page
        self.gensym_counter = 1
        self.symbols: SymbolsInUse | None = None  # made when `gensym*` first asks
        self.error_value: Value = "FALSE"
        self.error_count = 0
        self.captured_errors: list[tuple[ClipsError, str]] | None = None  # in place of printing
        self.template_defaults: dict[Template, TemplateDefaults] = {}  # for `assert_fact`
        self.fact_strings: FactStrings | None = None  # made when `assert-string` first asks
        self.consultation: object = None  # the goals of `defgoal`, which the compiler looks after
        self.cool: ObjectSystem | None = None  # `objects`, if anything has asked for it
        self.reset()

    @property
    def builtins(self) -> dict[str, Builtin]:
        return builtins_of(self.catalog.dialect)

    @property
    def objects(self) -> ObjectSystem:
        if self.cool is None:
            from ..objects.system import ObjectSystem

            self.cool = ObjectSystem(self)
        return self.cool

    def step(self, label: str) -> AbstractContextManager[None]:
        """What happens inside is one step to undo, or part of the step that is under way."""
        return _NO_STEP if self.history is None else self.history.step(label)

    def listen(self, listener: Recorder | None) -> None:
        """Take the paths on which a listener hears of everything, or with None the fast ones."""
        self.listener = listener
        self.memory.review()
        self.agenda.reconnect()

    def write(self, text: str) -> None:
        """Print to standard output, as listings and traces do."""
        if not self.muted:
            self.routers.write("stdout", text)

    def warn(self, code: str, message: str) -> None:
        """Print a warning where CLIPS prints one: on standard output, as one line."""
        self.routers.write("stdwrn", format_message("warning", code, message))

    def report(self, code: str, message: str) -> None:
        """Report an error after which execution goes on."""
        self.fail(ClipsError(code, message))

    def fail(self, error: BaseException) -> ClipsError:
        """Report an exception from CLIPS code. One that is no CLIPS error is raised again."""
        known = tracebacks.translate(error)
        self.memory.matching = self.memory.matching and not isinstance(error, RecursionError)
        if known is None:
            raise error
        if not isinstance(known, Halted):
            positions, notes = tracebacks.frame_positions(error), []
            if positions and not isinstance(error, RecursionError | MemoryError | Overdue):
                from .failures import explain

                notes = explain(self, known, positions)
            calls = list(islice(tracebacks.calls_of(positions), _SHOWN_CALLS))
            notes += [f"in {call.construct}" for call in calls[:1] if call.construct]
            for call in calls[1:]:
                if call.construct:
                    notes.append(f"called from {call.construct} at {call.place}")
            place = calls[0].place if calls else None
            self.emit(known, format_message("error", known.code, known.message, place, notes))
        return known

    def emit(self, error: ClipsError, text: str) -> None:
        """Deliver the finished text of an error."""
        self.error_count += 1
        if self.captured_errors is None:
            self.routers.write("stderr", text)
        else:
            self.captured_errors.append((error, text))

    def recover(self, error: BaseException, function: str | None = None) -> Value:
        """Report an error, and give what the outermost `function` returns in spite of it.

        CLIPS finishes the assert or the pattern match that it is in before it halts.
        """
        known = self.fail(error)
        self.memory.unsettled.append(None)
        declaration = self.builtins.get(function or "")
        if declaration is None:
            return "FALSE"
        if declaration.returns == "void" and isinstance(error, LateHalt):
            return None
        changes_fact = function in ("assert", "modify", "duplicate")
        if changes_fact and isinstance(error, Halted) and error.value is not UNSET:
            return error.value
        if function == "/" and isinstance(error, ZeroDivisionError):
            return WholeFloat(1)
        own = declaration.returns != "void" and tracebacks.came_from(error, declaration.function)
        if own and known.value is not UNSET:
            return known.value
        return declaration.on_error

    def forgive(self) -> bool:
        """Forget that execution has to halt for an error, and say whether it had to."""
        unsettled = self.memory.unsettled
        if None not in unsettled:
            return False
        unsettled[:] = [item for item in unsettled if item is not None]
        return True

    def assign(self, variable: Global, value: Value) -> Value:
        """Set a global variable."""
        if variable.watched:
            self.write(f":== ?*{variable.name}* ==> {show(value)} <== {show(variable.value)}\n")
        variable.value = value
        return value

    def assign_after_error(
        self, variable: Global, error: BaseException, function: str | None = None
    ) -> NoReturn:
        """CLIPS gives a global what the `function` that failed returns, and only then halts."""
        value = self.recover(error, function)
        self.memory.unsettled.pop()
        self.assign(variable, value)
        raise (LateHalt(value) if isinstance(error, LateHalt) else Halted()) from None

    def count_instances(self) -> int:
        # Where there is an `initial-object`, it exists even if nothing has asked for it yet.
        return self.cool.store.count() if self.cool else int(self.catalog.dialect.initial_fact)

    def gensym(self) -> str:
        """The next symbol of the series gen1, gen2 and so on."""
        count = self.gensym_counter
        self.gensym_counter = wrap(count + 1)
        return f"gen{count}"

    def unused_gensym(self) -> str:
        """The next that no fact, global, construct or instance's name has."""
        if self.symbols is None:
            from .symbols_in_use import SymbolsInUse

            self.symbols = SymbolsInUse(self)
        while (name := self.gensym()) in self.symbols:
            pass
        return name

    def abandon_matches(self) -> None:
        """After a stop in the middle of matching: keep the facts, and drop what is half made."""
        self.memory.abandon_matches(self.network.empty())
        self.agenda.empty()
        if self.cool:
            self.cool.patterns.abandon_matches()
        if self.history:
            self.history.recorder.give_up_journal()

    def reset(self, emptied: Callable[[], None] | None = None) -> None:
        """Back to the initial facts and values, with the focus on MAIN.

        `emptied` is called once the old facts are gone.
        """
        if self.resetting:
            return
        if self.memory.matching:  # the facts would stay, and new ones would take their indices
            raise ClipsError("FACTMNGR1", "a reset cannot retract facts while patterns are matched")
        if self.catalog.dialect.initial_fact and self.watching & _OBJECT_TRACES:
            self.objects.store.count()  # brings `initial-object` into being, so that it is traced
        self.resetting = True
        try:
            self._reset(emptied)
        finally:
            self.resetting = False
            if self.history:
                self.history.recorder.end_reset()

    def _reset(self, emptied: Callable[[], None] | None) -> None:
        catalog = self.catalog
        main = catalog.modules["MAIN"]
        catalog.serial_at_reset = catalog.serial
        self.deffacts_starts = []
        self.bindings.clear()
        self.focus.clear()
        self.focus.push(main)
        self.memory.clock = 1  # even if an error ends the reset before the facts are gone
        self.network.shut()
        if self.cool:
            self.cool.store.delete_all()
        elif catalog.dialect.initial_fact:
            self.memory.retract_unsupported()  # as the deletion of `initial-object` does
        self.memory.clear()
        self.symbols = None
        if emptied is not None:
            emptied()
        try:
            if self.resets_globals:
                for variable in catalog.every(Global):
                    catalog.current = variable.module
                    try:
                        value = variable.initial()
                    except Exception as error:
                        self.assign_after_error(variable, error)
                    self.assign(variable, value)
            catalog.current = main
            self.network.open()
            if self.cool:
                self.cool.store.make_initial()
            for deffacts in catalog.every(Deffacts):
                catalog.current = deffacts.module
                self.deffacts_starts.append((self.memory.next_index, deffacts.name))
                if deffacts.assert_facts is None:
                    self.memory.assert_fact(main.tables[Template.kind]["initial-fact"], ())
                else:
                    for _ in deffacts.assert_facts():
                        if self.pulse.due:
                            self.pulse.check()
        finally:
            catalog.current = main

    def clear(self) -> None:
        """Remove every construct and fact. Settings and watches stay."""
        held = any(not isinstance(used, Global) for uses in self.commands for used in uses)
        running = self.runner.running or self.resetting
        if held or running or tracebacks.runs_construct(self):
            raise ClipsError("CONSTRCT1", "constructs cannot be cleared while they are in use")
        self.clearing = True
        try:
            self._clear()
        finally:
            self.clearing = False

    def _clear(self) -> None:
        if self.cool and not self.cool.store.clear():
            raise ClipsError("CONSTRCT1", "nothing is cleared, since an instance refuses to go")
        for template in self.catalog.every(Template):
            template.watched = False
        for rule in self.catalog.every(Rule):
            rule.activations_watched = False
            self.catalog.remove(rule)
        self.memory.clear()
        for kind in (Deffacts, Global, Function, Template):
            for construct in self.catalog.every(kind):
                self.catalog.remove(construct)
                if kind is Global:  # the command that clears may still name it
                    construct.__class__ = RemovedGlobal
        fresh = self.catalog = new_catalog(self.catalog.dialect, like=self.catalog)
        if self.page_guess:
            self.code_page = self.page_guess = None
        self.consultation = None
        self.template_defaults.clear()
        self.agenda.levels.clear()
        self.focus.modules[:] = [fresh.current]
        watching, self.watching = self.watching, fresh.watching
        self.watching |= watching & {"focus", "slots", *_OBJECT_TRACES}
        for template in fresh.every(Template):
            template.watched = "facts" in watching
        self.reset()
        self.watching |= watching
        self.memory.review()
