"""Puts a program together from the files of a folder, by what they define and use."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from typing import Final

from clipsc_runtime.language.suggestions import near_misses

from .folders import SOURCE_SUFFIXES, Files, words_of
from .loaders import Loaded, loaded_by
from .summaries import CLASS, FUNCTION, GLOBAL, MODULE, TEMPLATE, Name, Summary, combined

_MOST_FILES: Final = 150
_MOST_TEXT: Final = 2**20  # characters that are summarized for one search
_SHARED_KINDS: Final = (TEMPLATE, FUNCTION, GLOBAL, CLASS, MODULE)
_MAIN: Final = (MODULE, "MAIN")


class Part:
    """A file, with all that it loads."""

    def __init__(self, loaded: Loaded, files: Files) -> None:
        self.named, self.files = loaded.named, frozenset(loaded.files)
        self.summary = combined(map(files.summary, loaded.files))


def lacking(summary: Summary) -> set[Name]:
    """What some text needs and does not define. A fact's `slots` may be calls of its functions."""
    names = summary.needs - summary.defines
    calling = {name for name, slot in summary.used_slots if (FUNCTION, slot) in summary.defines}
    plain = {name for name, slot in summary.used_slots if (FUNCTION, slot) not in summary.defines}
    return names - {(TEMPLATE, name) for name in calling - plain}


def _supplied(user: Summary, wanted: set[Name], supplier: Summary) -> set[Name]:
    """The wanted names that `supplier` defines. A template must have half of the used slots."""
    names = wanted & supplier.defines
    balance = dict.fromkeys((name for kind, name in names if kind == TEMPLATE), 0)
    for slot in user.used_slots:
        if slot[0] in balance:
            balance[slot[0]] += 1 if slot in supplier.slots else -1
    if supplier.has_rules and not supplier.is_broken:
        names -= {(TEMPLATE, name) for name, fit in balance.items() if fit < 0}
    # `(a (f))` is an ordered fact, if `f` is a function.
    calls = {(FUNCTION, slot) for name, slot in user.used_slots if (TEMPLATE, name) in wanted}
    return names | (calls & supplier.defines if not supplier.has_rules else set())


def _clashes(one: Summary, other: Summary) -> int:
    """How many names the two cannot both have in one program."""
    count = len(one.owns & other.owns)
    for ours, theirs in ((one, other), (other, one)):
        count += sum(
            (TEMPLATE, name) in theirs.defines and (TEMPLATE, name) not in ours.defines
            for name in ours.ordered
            if (TEMPLATE, name) not in ours.needs  # else the ordered use is the mistake
        )
    return count


def _is_typo(name: Name, summary: Summary) -> bool:
    return bool(near_misses(name[1], (one for kind, one in summary.defines if kind == name[0])))


class Neighbours:
    """The files in the folder of `path`."""

    def __init__(self, path: str, files: Files) -> None:
        self._path, self._files, self._left = path, files, _MOST_TEXT
        suffixes = (*SOURCE_SUFFIXES, os.path.splitext(path)[1].lower() or ".clp")
        found = files.around(path, os.path.dirname(path), _MOST_FILES)
        self._texts = {one: found[one] for one in found if one.lower().endswith(suffixes)}
        self._parts: dict[str, Part] = {}

    def _naming(self, names: Iterable[Name], group: Sequence[Part]) -> list[Part]:
        """The parts outside a group in which some of these names occur."""
        words = words_of(" ".join(name for _, name in names))
        taken, found = {path for part in group for path in part.files}, []
        for path, text in self._texts.items() if words else ():
            if path in taken or not text.may_name(words):
                continue
            if path not in self._parts and len(text.source.text) <= self._left:
                self._left -= len(text.source.text)
                loaded = loaded_by(path, path, self._files) if text.may_load else None
                self._parts[path] = Part(loaded or Loaded(path, (path,), (path,)), self._files)
            part = self._parts.get(path)
            if part and part.summary.defines | part.summary.needs and taken.isdisjoint(part.files):
                found.append(part)
        return sorted(found, key=lambda part: part.named)

    def define_any(self, names: set[Name]) -> bool:
        return any(names & part.summary.defines for part in self._naming(names, ()))

    def with_suppliers(self, group: list[Part]) -> list[Part]:
        """A group with the files that define what it needs, and what those need."""
        group, whole = list(group), combined(part.summary for part in group)
        while wanted := lacking(whole):
            offers = []
            for part in self._naming(wanted, group):
                names, theirs = _supplied(whole, wanted, part.summary), part.summary
                clashes = _clashes(whole, theirs) if names else 0
                if theirs.has_rules:
                    names -= {_MAIN}
                    if len(names) < 3 and all(_is_typo(one, whole) for one in names):
                        continue
                if len(names) > clashes:
                    fit = len(whole.used_slots & theirs.slots)
                    offers.append(((-clashes, len(names), fit, not theirs.has_rules), part))
            if not offers:
                break
            best = max(rank for rank, _ in offers)
            tied = [part for rank, part in offers if rank == best]
            group.append(max(tied, key=lambda part: _likeness(part, group[-1])))
            whole.add(group[-1].summary)
        return group

    def with_users(self, group: list[Part]) -> list[Part]:
        """A group with the files that use what it defines, as far as they make one program."""
        whole, tried = combined(part.summary for part in group), set[Part]()
        while True:
            shared = {one for one in whole.defines if one[0] in _SHARED_KINDS} - {_MAIN}
            focused = {one for one in whole.mentions - whole.defines if one[0] == MODULE} - {_MAIN}
            users = [
                part
                for part in self._naming(shared | focused, group)
                if part not in tried
                and (_uses(part.summary, shared, whole) or focused & part.summary.defines)
            ]
            if not users:
                return group
            for part in sorted(users, key=lambda part: -_likeness(part, group[0])):
                tried.add(part)
                if any(part.files & one.files for one in group) or _clashes(whole, part.summary):
                    continue
                # A file that fits other definitions better belongs to those.
                own = self.with_suppliers([part])
                added = [one for one in own if not any(one.files & old.files for old in group)]
                is_linked = len(added) < len(own) or focused & part.summary.defines
                if is_linked and not any(_clashes(whole, one.summary) for one in added):
                    group = group + added
                    whole = combined([whole, *(one.summary for one in added)])


def _uses(user: Summary, names: set[Name], supplier: Summary) -> bool:
    return bool(_supplied(user, lacking(user) & names, supplier))


def _likeness(one: Part, other: Part) -> float:
    """How alike the names of two parts are, as `ex2-rules.clp` and `ex2-facts.clp`."""
    first, second = (os.path.basename(part.named[0]) for part in (one, other))
    return SequenceMatcher(None, first, second).ratio()


def in_order(group: Sequence[Part]) -> tuple[list[Part], bool]:
    """Each part after those that it uses, and whether that is sure to be an order that works."""
    before: dict[Part, list[Part]] = {}
    for part in group:
        summary = part.summary
        uses = summary.needs | {one for one in summary.mentions if one[0] != MODULE}
        uses |= {(FUNCTION, slot) for name, slot in summary.used_slots if name in summary.ordered}
        uses -= summary.defines
        before[part] = [one for one in group if not uses.isdisjoint(one.summary.defines)]

    def rank(part: Part) -> tuple[object, ...]:
        """A file that leaves another module current would draw later constructs into that."""
        summary = part.summary
        waits = sum(one in left for one in before[part])
        leaves = summary.module not in (None, "MAIN")
        is_main = _MAIN in summary.defines
        return waits, leaves, not is_main, bool(summary.commands), summary.has_rules, part.named

    left, ordered = set(group), list[Part]()
    is_sure = all(part.summary.module in (None, "MAIN") for part in group)
    while left:
        ordered.append(min(left, key=rank))
        left.remove(ordered[-1])
        is_sure &= left.isdisjoint(before[ordered[-1]])
    return ordered, is_sure
