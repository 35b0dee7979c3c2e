"""All that a generated module imports.

A name must never leave this list: a module built for an older interface has to get through its
imports before the runtime can compile it again.
"""

from .constructs.catalog import Port
from .constructs.definitions import Slot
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
    number,
)
from .library.printing import output, printed, printed_in_classic
from .network.alpha import Plain
from .network.groups import connect_group
from .network.linking import Branch, Join
from .network.matches import block, cut
from .network.splits import cuts_before, cuts_before_any, sifter, with_sieve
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
    "SINGLE", "STRING", "SYMBOL", "Branch", "Constraint", "InstanceName", "Join", "Plain", "Port",
    "Program", "Slot", "WholeFloat", "apply", "argument", "block", "bound", "caught",
    "connect_group", "cut", "cuts_before", "cuts_before_any", "duplicate_fact", "fact_sets",
    "facts_of", "fail", "find_generic", "flatten", "given", "member_slot", "modify_fact",
    "no_fields", "number", "output", "printed", "printed_in_classic", "sifter", "single_default",
    "still_there", "with_sieve",
]  # fmt: skip
