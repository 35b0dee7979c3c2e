"""How to write the constructs, the conditions and the functions that have a syntax of their own.

The shell and the language server share this.
"""

from __future__ import annotations

import re
from typing import Final, NamedTuple

from clipsc_runtime.engine.agenda import STRATEGIES
from clipsc_runtime.language.declarations import Builtin
from clipsc_runtime.watching.tracing import WATCH_ITEMS

from ..syntax.forms import CONSTRUCT_KEYWORDS


class Topic(NamedTuple):
    usage: str
    summary: str
    example: str = ""


CONSTRUCTS: Final = {
    "defrule": Topic(
        '(defrule NAME ["COMMENT"] [(declare ...)] CONDITION... => ACTION...)',
        "Define a rule: its actions run once for each set of facts that meets its conditions.",
        "(defrule adult (person (name ?n) (age ?a&:(>= ?a 18))) => (printout t ?n crlf))",
    ),
    "deftemplate": Topic(
        '(deftemplate NAME ["COMMENT"] (slot|multislot NAME ATTRIBUTE...)...)',
        "Define a kind of fact with named slots.",
        "(deftemplate person (slot name) (slot age (type INTEGER) (default 0)))",
    ),
    "deffacts": Topic(
        '(deffacts NAME ["COMMENT"] FACT...)',
        "Define facts that each (reset) asserts.",
        "(deffacts start (weather rainy) (day monday))",
    ),
    "defglobal": Topic(
        "(defglobal [MODULE] ?*NAME* = VALUE...)",
        "Define global variables. Each (reset) gives them these values again.",
        "(defglobal ?*limit* = 10)",
    ),
    "deffunction": Topic(
        '(deffunction NAME ["COMMENT"] (?PARAMETER... [$?REST]) ACTION...)',
        "Define a function, which gives the value of its last action.",
        "(deffunction square (?x) (* ?x ?x))",
    ),
    "defmodule": Topic(
        '(defmodule NAME ["COMMENT"] [(import MODULE ...)]... [(export ...)]...)',
        "Begin a module. Its rules fire only while it has the focus.",
        "(defmodule REPORT (export ?ALL))",
    ),
    "defgeneric": Topic(
        '(defgeneric NAME ["COMMENT"])',
        "Declare a function whose methods are chosen by the types of its arguments.",
        "(defgeneric combine)",
    ),
    "defmethod": Topic(
        '(defmethod NAME ["COMMENT"] ((?PARAMETER TYPE... [QUERY])...) ACTION...)',
        "Define what a generic function does for some types of argument.",
        "(defmethod combine ((?a STRING) (?b STRING)) (str-cat ?a ?b))",
    ),
    "defclass": Topic(
        '(defclass NAME ["COMMENT"] (is-a CLASS...) (slot|multislot NAME FACET...)...)',
        "Define a class of instances.",
        "(defclass CAR (is-a USER) (slot speed (default 0)))",
    ),
    "definstances": Topic(
        '(definstances NAME ["COMMENT"] (NAME of CLASS (SLOT VALUE...)...)...)',
        "Define instances that each (reset) makes.",
        "(definstances cars (mini of CAR (speed 30)))",
    ),
    "defmessage-handler": Topic(
        "(defmessage-handler CLASS MESSAGE [around|before|after] (?PARAMETER...) ACTION...)",
        "Define what the instances of a class do when `send` gives them a message.",
        "(defmessage-handler CAR stop () (bind ?self:speed 0))",
    ),
}

_DECLARE: Final = Topic(
    "(declare [(salience INTEGER)] [(auto-focus TRUE)])",
    "Before a rule's conditions: a higher salience, from -10000 to 10000, fires earlier.",
)
GROUPS: Final = ("and", "or", "not", "exists", "forall", "logical")  # these hold conditions
CONDITIONS: Final = {
    "test": Topic("(test EXPRESSION)", "In a rule's conditions: the expression is not FALSE."),
    "not": Topic("(not CONDITION)", "In a rule's conditions: nothing meets the condition."),
    "and": Topic("(and CONDITION...)", "In a rule's conditions: all of them are met."),
    "or": Topic(
        "(or CONDITION...)", "In a rule's conditions: the rule fires for each that is met."
    ),
    "exists": Topic(
        "(exists CONDITION...)", "In a rule's conditions: they are met, no matter in how many ways."
    ),
    "forall": Topic(
        "(forall CONDITION CONDITION...)",
        "In a rule's conditions: whatever meets the first meets the others too.",
    ),
    "logical": Topic(
        "(logical CONDITION...)",
        "First in a rule's conditions: what the rule asserts stays only while these are met.",
    ),
    "object": Topic(
        "(object (is-a CLASS) (SLOT CONSTRAINT...)...)",
        "In a rule's conditions: a pattern that matches instances.",
    ),
    "declare": _DECLARE,
    "salience": _DECLARE,
}

# The parts of a template, a class or a module.
ATTRIBUTES: Final = {
    usage[1:].split()[0]: Topic(usage, summary)
    for usage, summary in {
        "(slot NAME ATTRIBUTE...)": "A slot that holds one value.",
        "(multislot NAME ATTRIBUTE...)": "A slot that holds any number of values.",
        "(type TYPE...)": "The types that the slot's values may have.",
        "(default VALUE...)": "The value where none is given. With `?NONE`, one must be given.",
        "(default-dynamic VALUE...)": "A default that is worked out anew at each use.",
        "(range LOW HIGH)": "The bounds of the slot's numbers. `?VARIABLE` is no bound.",
        "(cardinality FEWEST MOST)": "How many values the multislot holds.",
        "(allowed-values VALUE...)": "The only values that the slot takes.",
        **{
            f"(allowed-{kind} VALUE...)": f"The only {kind.replace('-', ' ')} that the slot takes."
            for kind in (
                "symbols", "strings", "lexemes", "integers", "floats", "numbers", "instance-names"
            )
        },
        "(allowed-classes CLASS...)": "The classes of the instances that the slot takes.",
        "(is-a CLASS...)": "The classes whose slots and handlers this one inherits.",
        "(role concrete|abstract)": "Whether the class can have instances of its own.",
        "(pattern-match reactive|non-reactive)": "Whether the patterns of rules can match it.",
        "(access read-write|read-only|initialize-only)": "When the slot can be written.",
        "(storage local|shared)": "Whether each instance has its own value, or all have one.",
        "(propagation inherit|no-inherit)": "Whether subclasses have the slot too.",
        "(source exclusive|composite)": "Whether the slot takes facets from a superclass's.",
        "(visibility private|public)": "Whether the handlers of subclasses can use it directly.",
        "(create-accessor read|write|read-write|?NONE)": "Which of `get-` and `put-` it has.",
        "(override-message MESSAGE)": "What `make-instance` and its kin send to set the slot.",
        "(import MODULE [KIND] ?ALL|?NONE|NAME...)": "What this module sees of another.",
        "(export [KIND] ?ALL|?NONE|NAME...)": "What other modules may import from this one.",
        "(auto-focus TRUE|FALSE)": "Whether an activation gives the rule's module the focus.",
    }.items()
}  # fmt: skip

COMMANDS: Final = {
    "help": Topic("(help [NAME])", "At the prompt: say how to use a function or a construct."),
    "reload": Topic("(reload)", "At the prompt: read the loaded files again, after an edit."),
}

_TAKE_RULES: Final = ("matches", "refresh", "set-break", "remove-break", "why-not")
_TAKE_MODULES: Final = ("focus", "set-current-module", "agenda", "facts")
_SLOTS: Final = "(SLOT VALUE...)..."
_FACT_QUERY: Final = "((?FACT TEMPLATE...)...) TEST"
_INSTANCE_QUERY: Final = "((?INSTANCE CLASS...)...) TEST"
_ARGUMENTS: Final = {
    "if": "TEST then ACTION... [else ACTION...]",
    "while": "TEST [do] ACTION...",
    "loop-for-count": "(?VARIABLE [FIRST] LAST) [do] ACTION...",
    "foreach": "?VARIABLE MULTIFIELD ACTION...",
    "progn$": "(?VARIABLE MULTIFIELD) ACTION...",
    "progn timer object-pattern-match-delay": "ACTION...",
    "switch": "VALUE (case VALUE then ACTION...)... [(default ACTION...)]",
    "bind": "?VARIABLE VALUE...",
    "return": "[VALUE]",
    "break": "",
    "try": "ACTION... catch ACTION...",
    "expand$": "MULTIFIELD",
    "assert": "FACT...",
    "modify duplicate": f"FACT {_SLOTS}",
    "with-open-file": "(FILE ROUTER [MODE]) ACTION...",
    "defgoal undefgoal": "PATTERN",
    "any-factp find-fact find-all-facts": _FACT_QUERY,
    "do-for-fact do-for-all-facts delayed-do-for-all-facts": f"{_FACT_QUERY} ACTION...",
    "any-instancep find-instance find-all-instances": _INSTANCE_QUERY,
    "do-for-instance do-for-all-instances": f"{_INSTANCE_QUERY} ACTION...",
    "delayed-do-for-all-instances": f"{_INSTANCE_QUERY} ACTION...",
    "make-instance": f"[NAME] of CLASS {_SLOTS}",
    "initialize-instance modify-instance message-modify-instance": f"INSTANCE {_SLOTS}",
    "duplicate-instance message-duplicate-instance": f"INSTANCE [to NAME] {_SLOTS}",
}


def arguments_of(form: str) -> str:
    """What follows the name of a function that has a syntax of its own."""
    name = form.removeprefix("active-")
    return next((text for names, text in _ARGUMENTS.items() if name in names.split()), "...")


def call_usage(*words: str) -> str:
    return f"({' '.join(filter(None, words))})"


def parameters_of(builtin: Builtin) -> list[str]:
    """What follows a built-in's name in its usage, in parts."""
    if not builtin.callable:
        return re.findall(r"(?:\((?:\([^()]*\)|[^()])*\)|\S)+", arguments_of(builtin.name))
    marks = {"?": "[{}]", "*": "[{}...]"}
    words = builtin.takes.replace("constant", "text|number").split()  # A variable will do too.
    return [marks.get(word[-1], "{}").format(word.rstrip("?*")) for word in words]


def builtin_topic(builtin: Builtin) -> Topic:
    result = f" -> {builtin.returns}" if builtin.callable and builtin.returns != "void" else ""
    return Topic(call_usage(builtin.name, *parameters_of(builtin)) + result, builtin.summary)


def words_taken(function: str) -> dict[str, str]:
    """The fixed words that a command takes, each with what it is."""
    if function in ("watch", "unwatch"):
        return dict.fromkeys((*WATCH_ITEMS, "all"), "watch item")
    return dict.fromkeys(STRATEGIES, "strategy") if function == "set-strategy" else {}


def kinds_taken(function: str) -> list[str]:
    """The kinds of construct whose names a command takes."""
    if function in ("watch", "unwatch"):
        return ["defrule", "deftemplate", "deffunction"]
    if function in _TAKE_RULES:
        return ["defrule"]
    if function in _TAKE_MODULES or function.startswith("list-") or "defmodule" in function:
        return ["defmodule"]
    return [kind for kind in CONSTRUCT_KEYWORDS if kind in function]
