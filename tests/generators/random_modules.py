"""Random programs that go to and fro between modules, with every kind of construct.

A construct names its module or takes the current one, and uses others by plain or qualified names.
Then come commands that call, list and run it all, and a check that each save of it loads again.
"""

import contextlib
import io
import random
import tempfile

from oracle.comparisons import Comparison
from oracle.engines import Ours
from oracle.transcripts import compare_with, transcript

from clipsc.building.compilation import Compilation
from clipsc.syntax.source import Source
from clipsc_runtime.language.dialects import DIALECTS

PORTED = ["deftemplate", "defclass", "deffunction", "defgeneric", "defglobal"]
KINDS = [*PORTED, "defmethod", "defmessage-handler", "deffacts", "definstances", "defrule"]
LISTED = [*PORTED, "deffacts", "definstances", "defrule"]


class Generator:
    def __init__(self, seed, dialect):
        self.random = random.Random(seed)
        self.errs = dialect == "6.4" and self.random.random() < 0.5
        self.sees = {"MAIN": {"MAIN"}}
        self.current = "MAIN"
        self.made = {kind: [] for kind in PORTED}  # each as its module and its name
        self.methods = set()
        self.count = 0

    def chance(self, share):
        return self.random.random() < share

    def module(self):
        name = f"M{len(self.sees)}"
        sources = [one for one in self.sees if self.chance(0.6)]
        self.sees[name] = {name}.union(*(self.sees[one] for one in sources))
        self.current = name
        imports = " ".join(f"(import {one} ?ALL)" for one in sources)
        hidden = self.random.choice(PORTED) if self.errs and self.chance(0.3) else None
        return f"(defmodule {name} {imports} {exports(hidden)})"

    def known(self, kind, callable_anywhere=False):
        """The name of a construct that the current module can use, but for a mistake."""
        anywhere = self.errs and self.chance(0.1)
        found = [
            (home, name)
            for home, name in self.made[kind]
            if anywhere or callable_anywhere or home in self.sees[self.current]
        ]
        if not found:
            return None
        home, name = self.random.choice(found)
        needed = callable_anywhere and not anywhere and home not in self.sees[self.current]
        wanted = self.chance(0.4) if callable_anywhere else anywhere and self.chance(0.5)
        return f"{home}::{name}" if needed or wanted else name

    def value(self):
        kind = self.random.choice(["deffunction", "defgeneric", "defglobal", None])
        name = kind and self.known(kind, callable_anywhere=kind != "defglobal")
        if name and kind == "defglobal":
            return f"?*{name.rpartition('::')[2]}*"
        if name and (kind == "deffunction" or name.rpartition("::")[2] in self.methods):
            return f"({name})"
        return str(self.random.randint(1, 3))

    def fact(self, value):
        template = self.known("deftemplate")
        return f"({template} (x {value}))" if template else f"(in-{self.current} {value})"

    def construct(self, kind):
        self.count += 1
        name, prefix = f"{kind[3:6]}{self.count}", ""
        if self.chance(0.7):
            self.current = self.random.choice(list(self.sees))
            prefix = f"{self.current}::"
        if self.errs and self.made.get(kind) and kind != "deffunction" and self.chance(0.15):
            name = self.random.choice(self.made[kind])[1]
        text = self.text(kind, prefix, name)
        if kind in self.made:
            self.made[kind].append((self.current, name))
        return text

    def text(self, kind, prefix, name):
        cls, shown = self.known("defclass"), f"(printout t {name} (get-current-module) crlf)"
        default = f"({self.random.choice(['default', 'default-dynamic'])} {self.value()})"
        match kind:
            case "defglobal":
                return f"(defglobal {prefix[:-2]} ?*{name}* = {self.value()})"
            case "deftemplate":
                rest = f"(slot x) (slot y {default})"
            case "defclass":
                if "?*" in default:  # CLIPS would look for the global in MAIN each time
                    default = default.replace("-dynamic", "")
                rest = f"(is-a {cls or 'USER'}) (slot {name} {default})"
            case "deffunction":
                rest = f"() {self.value()}"
            case "defmethod":
                own = [one for home, one in self.made["defgeneric"] if home == self.current]
                name = self.random.choice([*(one for one in own if one not in self.methods), name])
                rest = f"($?any) {self.value()}"
                self.methods.add(name)
                self.made["defgeneric"].append((self.current, name))
            case "defmessage-handler":
                own = [one for home, one in self.made["defclass"] if home == self.current]
                if not own:
                    return f"(deffacts {prefix}{name})"
                name, rest = self.random.choice(own), f"init after () {shown}"
            case "deffacts":
                rest = self.fact(self.value())
            case "definstances":
                rest = f"({name} of {cls})" if cls else ""
            case "defrule":
                pattern = f"(object (is-a {cls}))" if cls and self.chance(0.4) else self.fact("?x")
                rest = f"{pattern} => {shown} (printout t {self.value()} crlf)"
            case _:
                rest = ""
        return f"({kind} {prefix}{name} {rest})"

    def commands(self):
        found = ["(reset)", "(facts *)", "(instances *)"]
        for module in self.sees:
            self.current = module
            found += [f"(set-current-module {self.current})", f"(progn {self.value()})"]
            found += [f"(get-{self.random.choice(LISTED)}-list *)"]
            if self.errs and (name := self.known("deffunction", callable_anywhere=True)):
                found += [f"(funcall {name})"]
        return [*found, f"(focus {' '.join(self.sees)})", "(run 20)"]


def exports(hidden=None):
    """Kind by kind: under `?ALL`, CLIPS finds MODULE::generic only by chance."""
    return " ".join(f"(export {kind} ?ALL)" for kind in PORTED if kind != hidden)


def history(seed, dialect="6.4"):
    generator = Generator(seed, dialect)
    found = [f"(defmodule MAIN {exports()})"]
    kinds = generator.random.sample(KINDS * 2, 2 * len(KINDS))
    for position, kind in enumerate(kinds):
        if position == 1 or (len(generator.sees) < 4 and generator.chance(0.15)):
            found.append(generator.module())
        found.append(generator.construct(kind))
    return found + generator.commands()


def _unloadable(ours, dialect):
    """What goes wrong when the constructs are saved, and loaded into a new environment."""
    for save, load in (("save", "load*"), ("bsave", "bload")):
        with tempfile.NamedTemporaryFile() as file:
            ours(f'({save} "{file.name}")')
            outcome = Ours(dialect=dialect)(f'({load} "{file.name}")')
        if outcome.error or not outcome.output.endswith("TRUE\n"):
            return f"{load} does not read what {save} wrote: {outcome}"
    return None


def compare(commands, dialect="6.4"):
    """Compares construct by construct and built whole, and counts the commands of both."""
    count = next((at for at, one in enumerate(commands) if one[:4] != "(def"), len(commands))
    wanted, ours = transcript(commands, dialect), Ours(dialect=dialect)
    compared, found = compare_with(wanted, commands, ours, dialect)
    if found:
        return Comparison(compared, f"construct by construct, {found}")
    source = Source("program.clp", "\n".join(commands[:count]))
    compilation = Compilation([source.name], DIALECTS[dialect], lambda _: source)
    if len(wanted) < count or any(outcome.error for outcome in wanted[:count]):
        return Comparison(compared)
    if compilation.failed:
        return Comparison(compared, f"whole, {''.join(map(str, compilation.diagnostics))}")
    whole = Ours(dialect=dialect)
    with contextlib.redirect_stdout(io.StringIO()):
        compilation.module().program().load(whole.engine)
    more, found = compare_with(wanted[count:], commands[count:], whole, dialect)
    return Comparison(compared + more, f"whole, {found}" if found else _unloadable(ours, dialect))
