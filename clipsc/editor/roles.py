"""What a form is, by where it stands: `(a b)` may be a call, a pattern, a fact or a slot."""

from __future__ import annotations

from enum import Enum, auto
from typing import Final

from ..shell.syntax_help import GROUPS
from ..syntax.forms import CONSTRUCT_KEYWORDS
from .declarations import HANDLER, SLOT_KEYWORDS
from .loose_forms import Form, symbol

_QUERIES: Final = (
    "any-{}p", "find-{}", "find-all-{}s", "do-for-{}", "do-for-all-{}s", "delayed-do-for-all-{}s",
)  # fmt: skip
# The kind of construct that each query goes through.
QUERIES: Final = {
    name.format(noun): kind
    for name in _QUERIES
    for noun, kind in (("fact", "deftemplate"), ("instance", "defclass"))
}
PROCEDURES: Final = ("deffunction", "defmethod", HANDLER)
CHANGE_FACT: Final = ("modify", "duplicate")
_CHANGE_INSTANCE: Final = (
    "make-instance", "initialize-instance", "modify-instance", "duplicate-instance",
)  # fmt: skip


class Role(Enum):
    TOP = auto()  # a construct or a command
    CALL = auto()
    CONDITION = auto()
    FACT = auto()
    INSTANCE = auto()  # in a definstances
    SLOT = auto()  # in a pattern, a fact or an instance
    MEMBER = auto()  # of a deftemplate or a defclass
    ATTRIBUTE = auto()  # of a slot's definition
    PROPERTY = auto()  # in a `declare`
    PORT = auto()
    PARAMETERS = auto()
    RESTRICTION = auto()  # a method's parameter
    QUERY_SET = auto()
    QUERY_VARIABLE = auto()
    LOOP_RANGE = auto()
    CASE = auto()


_INSIDE: Final = {
    "deffacts": Role.FACT,
    "definstances": Role.INSTANCE,
    "deftemplate": Role.MEMBER,
    "defclass": Role.MEMBER,
    "defmodule": Role.PORT,
}


def is_call(role: Role, form: Form) -> bool:
    return role is Role.CALL or (role is Role.TOP and form.head not in CONSTRUCT_KEYWORDS)


def arrow_of(rule: Form) -> int | None:
    """The offset of a rule's `=>`."""
    return next((item.start for item in rule.items if symbol(item) == "=>"), None)


def role_within(role: Role, form: Form, position: int, has_slots: bool) -> Role:
    """The role of the form at a position in another, whose head may be a template with slots."""
    head = form.head
    if is_call(role, form):
        return _argument_role(form, position)
    match role:
        case Role.TOP if head == "defrule":
            arrow = arrow_of(form)
            is_action = arrow is not None and arrow < form.items[position].start
            return Role.CALL if is_action else Role.CONDITION
        case Role.TOP if head in PROCEDURES:
            return Role.PARAMETERS if form.items[position] is form.forms[0] else Role.CALL
        case Role.TOP:
            return _INSIDE.get(head, Role.CALL)
        case Role.CONDITION if head in GROUPS:
            return Role.CONDITION
        case Role.CONDITION if head == "declare":
            return Role.PROPERTY
        case Role.CONDITION if head != "test" and form.word(position - 1) not in (":", "="):
            return Role.SLOT
        case Role.FACT if has_slots:
            return Role.SLOT
        case Role.INSTANCE if position > 1:
            return Role.SLOT
        case Role.MEMBER if head in SLOT_KEYWORDS:
            return Role.ATTRIBUTE
        case Role.PARAMETERS:
            return Role.RESTRICTION
        case Role.QUERY_SET:
            return Role.QUERY_VARIABLE
    return Role.CALL


def _argument_role(call: Form, position: int) -> Role:
    head = call.head
    if head == "assert":
        return Role.FACT
    if head in ("defgoal", "undefgoal"):
        return Role.CONDITION
    if position == 1 and head in QUERIES:
        return Role.QUERY_SET
    if position == 1 and head in ("progn$", "loop-for-count", "with-open-file"):
        return Role.LOOP_RANGE
    if position > 1 and head == "switch":
        return Role.CASE
    changes = head in CHANGE_FACT or head.endswith(_CHANGE_INSTANCE) and head != "unmake-instance"
    if changes and position > 1 and call.word(position - 1) not in ("of", "to"):
        return Role.SLOT
    return Role.CALL
