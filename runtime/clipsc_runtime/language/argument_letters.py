"""A built-in's arguments in the notation of CLIPS's `get-function-restrictions`."""

from __future__ import annotations

from typing import Final

from .declarations import Builtin

_LETTERS: Final = {
    "any": "*", "single": "*", "integer": "l", "float": "d", "number": "ld", "symbol": "y",
    "boolean": "b", "string": "s", "lexeme": "sy", "name": "n", "text": "syn", "constant": "synld",
    "router": "ldsyn", "multifield": "m", "fact": "f", "instance": "i", "external": "e",
    "void": "v",
}  # fmt: skip

# A restriction can be spelled in several ways. These are not spelled as `_restrictions` would.
_SPELLINGS: Final = {
    "0;*;*": "with-open-file",
    "0;*;*;lf": "duplicate modify",
    "0;*;*;y": "list-watch-items",
    "0;1;;ldsyn": "read read-number readline get-char",
    "0;0;*": "break",
    "0;1;;s": "set-locale",
    "1;*;iny": "unmake-instance",
    "1;1;;ldsyn": "tell rewind",
    "1;1;infly": "timetag dependents dependencies",
    "1;1;lf": "fact-slot-names fact-relation fact-existp",
    "1;1;m": "expand$",
    "1;1;niy": "instance-existp",
    "1;1;ny": "instance-name-to-symbol",
    "1;1;yin": "instance-name",
    "1;2;;iyn;yn": "instance-address",
    "1;3;*;lf;ldsyn": "ppfact",
    "0;4;l;*": "facts",
    "2;2;*;y;ly": "undefmethod",
    "2;2;;lf;y": "fact-slot-value",
    "2;2;;m;m": "subsetp",
    "2;2;l;y": "get-method-restrictions",
    "2;3;*;sy;ldsyn;s": "open",
    "2;3;*;syn;syn;l": "str-compare",
    "2;3;*;y;l;ldsyn": "ppdefmethod",
    "2;4;*;sy;l;sy;l": "constructs-to-c",
    "2;*;*;*;y": "send",
    "3;3;*;l;l;syn": "sub-string",
    "3;3;l;m": "delete$ subseq$",
    "3;3;l;y": "slot-direct-delete$",
    "4;*;*;iny;y;l": "slot-insert$",
    "4;4;l;iny;y": "slot-delete$",
    "5;*;*;iny;y;l;l": "slot-replace$",
}


def _restrictions(function: Builtin) -> str:
    """The least and most arguments, the usual types, and those of the first arguments."""
    types = [
        "".join(_LETTERS[word] for word in function.words(position).split("|"))
        for position in range(len(function.takes.split()))
    ] or ["*"]
    usual = types[-1] if function.most is None or len(set(types)) == 1 else ""
    while types and types[-1] == usual:
        types.pop()
    most = "*" if function.most is None else str(function.most)
    return ";".join([str(function.least), most, usual, *types])


def restrictions_of(function: Builtin) -> str:
    """The text that CLIPS's `get-function-restrictions` gives for a built-in."""
    spelled = (text for text, names in _SPELLINGS.items() if function.name in names.split())
    return next(spelled, None) or _restrictions(function)
