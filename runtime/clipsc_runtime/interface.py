"""All that a generated module imports.

A name must never leave this list: a module built for an older interface has to get through its
imports before the runtime can compile it again.
"""

from .constructs.catalog import Port
from .constructs.definitions import Slot
from .kernel import Comparison, Field, Test, ancestor, any_of, end_of_run
from .kernel import number_of as number
from .language.constraints import Constraint
from .language.declarations import argument
from .language.values import (
    EXTERNAL_ADDRESS,
    FACT_ADDRESS,
    FLOAT,
    INSTANCE_ADDRESS,
    INSTANCE_NAME,
    INTEGER,
    SINGLE,
    STRING,
    SYMBOL,
    InstanceName,
    WholeFloat,
    flatten,
)
from .library.printing import output, printed, printed_in_classic
from .network.declarations import Branch, Case, Check, Exists, Not, Pattern, Step
from .operations.evaluation import (
    apply,
    bound,
    caught,
    fail,
    find_generic,
    given,
    no_fields,
    single_default,
)
from .operations.fact_changes import duplicate_fact, modify_fact
from .operations.queries import fact_sets, facts_of, member_slot, still_there
from .program import Program

__all__ = [
    "EXTERNAL_ADDRESS", "FACT_ADDRESS", "FLOAT", "INSTANCE_ADDRESS", "INSTANCE_NAME", "INTEGER",
    "SINGLE", "STRING", "SYMBOL", "Branch", "Case", "Check", "Comparison", "Constraint", "Exists",
    "Field", "InstanceName", "Not", "Pattern", "Port", "Program", "Slot", "Step", "Test",
    "WholeFloat", "ancestor", "any_of", "apply", "argument", "bound", "caught", "duplicate_fact",
    "end_of_run", "fact_sets", "facts_of", "fail", "find_generic", "flatten", "given",
    "member_slot", "modify_fact", "no_fields", "number", "output", "printed", "printed_in_classic",
    "single_default", "still_there",
]  # fmt: skip

# Modules of interfaces 1 to 3 import these, and are compiled again before they could use them.
Join = Plain = block = connect_group = cut = cuts_before = cuts_before_any = None
sifter = with_sieve = None
