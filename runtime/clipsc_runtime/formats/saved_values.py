"""Values in the text files of facts and instances.

They are spelt as CLIPS spells them, unless no load could read that. Then the value is written
with its type, as `(SYMBOL "two words")`, and `%` begins a byte in hexadecimal.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

from ..constructs.definitions import REQUIRED, Slot
from ..language.constraints import UNCONSTRAINED, Constraint
from ..language.scanner import CONSTANT, Token, scan
from ..language.values import (
    DUMMY_FACT,
    DUMMY_INSTANCE,
    INSTANCE_ADDRESS,
    TYPE_NAMES,
    Address,
    Atom,
    ExternalAddress,
    InstanceName,
    Single,
    Value,
    quote,
    real,
    string,
    text_of,
    type_of,
)

if TYPE_CHECKING:
    from ..engine.engine import Engine

# The `re` module compiles these at their first use, and keeps them.
_NOT_TEXT: Final = "[\0\udc80-\udcff]"  # with which a file would not pass for UTF-8
_ESCAPED: Final = '[\0-\x1f\x7f"%\\\\\udc80-\udcff]'
_PLAIN_SYMBOL: Final = r"[A-Za-z][\w.:-]*"
TYPED: Final = ("SYMBOL", "STRING", "INSTANCE-NAME", "FLOAT")
_PRINTED_ADDRESSES: Final = {
    rb"<Fact-\d+>|<Dummy Fact>": DUMMY_FACT,
    rb"<Dummy Instance>": DUMMY_INSTANCE,
    rb"<Pointer-.*>": ExternalAddress(None),
}


def without_address(value: Value) -> Value:
    """An address becomes the name of its instance, live or not, or else a string."""
    if not isinstance(value, Address):
        return value
    if value.type == INSTANCE_ADDRESS and value is not DUMMY_INSTANCE:
        name: InstanceName = value.name  # type: ignore[attr-defined]
        return name
    return string(str(value))


def saved_form(value: Value) -> str:
    """A value as CLIPS writes it to a file."""
    return quote(without_address(value))


def _reads_back(text: str, value: Value, slot: Slot | None, reserved: str | None) -> bool:
    if re.search(_NOT_TEXT, text):
        return False
    if type(value) is bytes:
        return True
    tokens = list(scan(text))
    if ";" in text or "\r" in text or any(one.kind != CONSTANT for one in tokens):
        return False
    read = [token.value for token in tokens]
    if reserved in read:
        return False
    if slot is None or read == [value]:
        return True
    limits = slot.constraint
    any_count = slot.multifield and (limits.fewest, limits.most) == (0, None)
    if len(read) != 1 and not any_count:
        return False
    refused = any(limits.objection(_unspelt(one, limits)) for one in read)
    return not refused or bool(limits.objection(value))


def field_text(value: Value, slot: Slot | None, reserved: str | None = None) -> str:
    """A field of a slot, or with None of an ordered fact. The reader refuses `reserved`."""
    kind = type(value)
    if kind is int or (kind is str and re.fullmatch(_PLAIN_SYMBOL, value)):  # type: ignore[arg-type]
        return str(value)
    value = without_address(value)
    text = quote(value)
    if isinstance(value, float) and (slot is None or slot.constraint == UNCONSTRAINED):
        return text
    return text if _reads_back(text, value, slot, reserved) else _typed_text(value)


def slot_text(slot: Slot, value: Value, reserved: str | None = None) -> str:
    fields = value if type(value) is tuple else (value,)
    texts = [field_text(field, slot, reserved) for field in fields]
    if slot.default_kind == REQUIRED and not "".join(texts).strip():  # blank symbols would vanish
        texts = list(map(_typed_text, fields))
    return f"({' '.join([slot.name, *texts])})"


def name_text(name: InstanceName) -> str:
    """The name with which an instance begins."""
    text = quote(name)
    sound = [token.value for token in scan(text)] == [name] and not re.search(_NOT_TEXT, text)
    return text if sound else _typed_text(name)


def _typed_text(value: Value) -> str:
    text = repr(value) if isinstance(value, float) else text_of(value)
    escaped = re.sub(_ESCAPED, lambda found: f"%{string(found[0])[0]:02X}", text)
    return f'({TYPE_NAMES[type_of(value)]} "{escaped}")'


def read_typed(head: Token, tokens: Iterator[Token]) -> Atom | None:
    """The value that `_typed_text` wrote, if that is what follows an opening parenthesis."""
    if head.kind != CONSTANT or head.value not in TYPED:
        return None
    escaped, closing = next(tokens, head).value, next(tokens, head)
    if type(escaped) is not bytes or closing.kind != ")":
        return None
    spelling = re.sub(rb"%([0-9A-F]{2})", lambda found: bytes([int(found[1], 16)]), escaped)
    if head.value == "STRING":
        return spelling
    if head.value != "FLOAT":
        return text_of(spelling) if head.value == "SYMBOL" else InstanceName(text_of(spelling))
    try:
        return real(float(spelling))
    except ValueError:
        return None


def _unspelt(value: Single, limits: Constraint) -> Single:
    """What a constant was saved from, if the slot takes that type and not the constant's."""
    if type_of(value) & limits.types:
        return value
    meant = value
    if type(value) is str and value in ("inf.0", "-inf.0", "nan.0", "-nan.0"):
        meant = float(value.removesuffix(".0"))
    elif type(value) is bytes:
        fitting = (one for form, one in _PRINTED_ADDRESSES.items() if re.fullmatch(form, value))
        meant = next(fitting, value)
    return meant if type_of(meant) & limits.types else value


def revived(env: Engine, slot: Slot, value: Value) -> Value:
    """A saved value, with the addresses and infinities back that the slot's types ask for."""
    limits = slot.constraint
    if type(value) is tuple:
        return tuple([revived(env, slot, field) for field in value])  # type: ignore[misc]
    if type(value) is not InstanceName or type_of(value) & limits.types:
        return _unspelt(value, limits)  # type: ignore[arg-type]
    return env.objects.store.address_of(value) if limits.types & INSTANCE_ADDRESS else value
