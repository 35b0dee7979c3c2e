"""Works out, after an error, which value was at fault and which fact or instance it came from.

A map has Python text for each value, which only looks, and is evaluated in the frame. A look can
still fail, as one for a missing fact does, and the program must not hear of that again.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from types import FrameType
from typing import TYPE_CHECKING, Any, Final

from ..language.declarations import WrongArgument
from ..language.errors import UNSET, ClipsError
from ..language.values import INSTANCE_ADDRESS, NUMBER, describe, quote, type_of
from ..stack.code_maps import RUN, Operand, Origin
from ..stack.tracebacks import FramePosition, NotANumber

if TYPE_CHECKING:
    from .engine import Engine

_MOST_NOTES: Final = 4  # of each kind
_LONGEST_FACT: Final = 100  # characters


def explain(env: Engine, error: ClipsError, positions: Sequence[FramePosition]) -> list[str]:
    """Give the notes for an error, and put the culprit into its message. Nothing is reported."""
    before = env.captured_errors, env.error_count, env.error_value, env.memory.unsettled[:]
    env.captured_errors = []
    try:
        return _notes(error, positions)
    finally:
        env.captured_errors, env.error_count, env.error_value, env.memory.unsettled[:] = before


def _notes(error: ClipsError, positions: Sequence[FramePosition]) -> list[str]:
    notes: list[str] = []
    culprit = None
    for depth, position in enumerate(positions):
        operation = position.operation
        if operation is None:
            continue
        # Deep statements are in functions of their own, which have only the variables they use.
        frames = [one.frame for one in positions[depth:] if one.site == position.site]
        if depth == 0:
            operands = [Operand(*one) for one in operation.operands]
            if isinstance(error, NotANumber):
                culprit = _blame_operand(error, operation.function, operands, frames)
            elif isinstance(error, WrongArgument) and error.function == operation.function:
                culprit = _blame_argument(error, operands)
            else:
                notes += list(dict.fromkeys(_variables(operands, frames)))[:_MOST_NOTES]
        if origins := [Origin(*one) for one in operation.origins]:
            if culprit and depth == 0:
                origins = [one for one in origins if one.variable == culprit] or origins
            return notes + list(dict.fromkeys(_sources(origins, frames)))[:_MOST_NOTES]
    return notes


def _read(text: str | None, frames: Sequence[FrameType]) -> Any:
    """The value, or UNSET: the error may have come before a variable had one."""
    if text is None:
        return UNSET
    for frame in frames:
        with suppress(Exception):
            return eval(text, frame.f_globals, dict(frame.f_locals))
    return UNSET


def _blame_operand(
    error: NotANumber, function: str, operands: Sequence[Operand], frames: Sequence[FrameType]
) -> str | None:
    """Python's operators tell only a type. So it is for a value that a call with effects gave."""
    unknown = []
    for operand in operands:
        value = _read(operand.text, frames)
        if value is UNSET:
            unknown.append(operand)
        elif not type_of(value) & NUMBER:
            wrong = WrongArgument(function, operand.position, NUMBER, describe(value))
            error.message = wrong.naming(operand.name)
            return operand.name
    if len(unknown) == 1:
        wrong = WrongArgument(function, unknown[0].position, NUMBER, error.found)
        error.message = wrong.naming(unknown[0].name)
    elif unknown:
        error.message = f"each argument of `{function}` must be a number, but one is {error.found}"
    return None


def _blame_argument(error: WrongArgument, operands: Sequence[Operand]) -> str | None:
    for operand in operands:
        if operand.position == error.position:
            error.message = error.naming(operand.name)
            return operand.name
    return None


def _variables(operands: Sequence[Operand], frames: Sequence[FrameType]) -> Iterator[str]:
    for operand in operands:
        if (value := _read(operand.text, frames)) is not UNSET:
            verb = "gave" if operand.name.startswith("(") else "is"
            yield f"`{operand.name}` {verb} {describe(value)}"


def _sources(origins: Sequence[Origin], frames: Sequence[FrameType]) -> Iterator[str]:
    for origin in origins:
        if (item := _read(origin.item, frames)) is not UNSET:
            subject = f"`{origin.variable}` is" if origin.variable else "while matching"
            with suppress(AttributeError, LookupError):  # in an edited module or an altered state
                yield f"{subject} {_part(origin, item, frames)}{_shown(item)}"


def _part(origin: Origin, item: Any, frames: Sequence[FrameType]) -> str:
    """Words for where in an item a value lies, such as "field 2 of slot `scores` of "."""
    slot, words = origin.slot, ""
    if isinstance(slot, int):
        slot = item.template.slots[slot].name
    if origin.fields == RUN:
        words = "part of "
    elif (field := _read(origin.fields, frames)) is not UNSET:
        if field < 0:
            held = item.slots if type_of(item) == INSTANCE_ADDRESS else item.values
            fields = held if origin.slot is None else held[origin.slot]
            field += len(fields) if type(fields) is tuple else 1
        words = f"field {field + 1} of "
    return words if slot is None else f"{words}slot `{slot}` of "


def _shown(item: Any) -> str:
    if type_of(item) == INSTANCE_ADDRESS:
        return f"{item.label}, an instance of `{item.cls.name}`"
    text = item.text(quote)
    return f"{item.label} {text if len(text) <= _LONGEST_FACT else text[:_LONGEST_FACT] + '...'}"
