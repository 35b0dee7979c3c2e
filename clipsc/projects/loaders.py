"""Follows the loads of files and batches, to find the programs that they put together."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from .folders import Files
from .summaries import CLEAR, Event, Load

_MOST_LOADS: Final = 500  # that are followed from one file
_DEEPEST: Final = 20
_MOST_BY_LEVEL: Final = (150, 50, 50)  # files looked at in a file's folder, and in those above


class _Step(NamedTuple):
    """A file is read."""

    path: str
    within: tuple[str, ...]  # the files through which the compiler reaches it unaided
    is_optional: bool  # a rule or a function loads it, perhaps in place of another


class Loaded(NamedTuple):
    """A program that the file `root` puts together."""

    root: str
    named: tuple[str, ...]  # what to give the compiler
    files: tuple[str, ...]  # all that it then reads

    def ways(self) -> list[Loaded]:
        """This, and other ways to name it. The compiler may follow more loads than seemed sure."""
        others = tuple(one for one in self.named if one != self.root)
        rooted = [(self.root, *others)] * (self.root in self.named)
        ways = dict.fromkeys([self.named, *rooted, (self.root,)])
        return [self._replace(named=named) for named in ways]


def loaders_of(path: str, files: Files) -> list[Loaded]:
    """The programs in which another file near this one loads it."""
    folder, roots = os.path.dirname(path), []
    for most in _MOST_BY_LEVEL:
        roots += [one for one, text in files.around(path, folder, most).items() if text.may_load]
        folder = os.path.dirname(folder)
    places: dict[tuple[str, str, str], tuple[str, bool] | None] = {}
    found = (_Walk(one, path, files, places).program() for one in dict.fromkeys(roots))
    return [one for one in found if one and one.root != path]


def loaded_by(root: str, path: str, files: Files) -> Loaded | None:
    """The program of `root` that has this file, if there is one."""
    return _Walk(root, path, files, {}).program()


class _Walk:
    """Follows the loads of `root`, in search of `target`. `places` remembers where names lead."""

    def __init__(
        self,
        root: str,
        target: str,
        files: Files,
        places: dict[tuple[str, str, str], tuple[str, bool] | None],
    ) -> None:
        self._root, self._target, self._files, self._places = root, target, files, places
        self._left = _MOST_LOADS
        self._is_plain = not files.summary(root).has_prose  # `root` alone tells the compiler all

    def program(self) -> Loaded | None:
        runs: list[list[_Step]] = [[]]
        for step in self._steps(_Step(self._root, (), False), (self._root,), True):
            if step is None:
                runs.append([])
            else:
                runs[-1].append(step)
        having = [run for run in runs if any(step.path == self._target for step in run)]
        if not having:
            return None
        steps = self._without_rivals(max(having, key=len))
        paths = tuple(dict.fromkeys(step.path for step in steps))
        if self._is_plain and sum(map(bool, runs)) == 1:
            return Loaded(self._root, (self._root,), tuple(dict.fromkeys((self._root, *paths))))
        reached = {step.path for step in steps if not set(step.within).isdisjoint(paths)}
        return Loaded(self._root, tuple(one for one in paths if one not in reached), paths)

    def _without_rivals(self, steps: list[_Step]) -> list[_Step]:
        """Of the files between which a run chooses, those that can stand beside the target."""
        if not any(step.is_optional for step in steps):
            return steps
        owned, kept = set(self._files.summary(self._target).owns), []
        for step in steps:
            owns = self._files.summary(step.path).owns
            if not step.is_optional or step.path == self._target:
                kept.append(step)
            elif 4 * len(owns & owned) <= len(owns):
                kept.append(step)
                owned |= owns
        return kept

    def _steps(self, step: _Step, chain: tuple[str, ...], runs: bool) -> Iterator[_Step | None]:
        """Each file with constructs, and None for a `(clear)`. Only a batch `runs` commands."""
        text = self._files.text(step.path)
        if text is None or not (text.may_load or runs):
            yield step
            return
        summary = text.summary
        yield from self._obey(summary.events, step, chain, runs)
        if step.path == self._target and all(
            isinstance(one, Load) or one == CLEAR for one in summary.events
        ):
            yield step
        optional = step._replace(is_optional=True)
        for events in sorted(summary.later, key=lambda events: CLEAR in events):
            yield from self._obey(events, optional, chain, True)

    def _obey(
        self, events: Iterable[Event], step: _Step, chain: tuple[str, ...], runs: bool
    ) -> Iterator[_Step | None]:
        for event in events:
            if not isinstance(event, Load):
                if event != CLEAR or runs:
                    yield None if event == CLEAR else step
                continue
            self._left -= 1
            if self._left < 0 or len(chain) > _DEEPEST:
                return
            key = event.name, os.path.dirname(step.path), os.path.dirname(self._root)
            if key not in self._places:
                self._places[key] = self._place(*key)
            path, is_exact = self._places[key] or ("", False)
            is_followed = is_exact and event.is_literal and path not in chain
            self._is_plain &= is_followed
            if path and path not in chain:
                within = (*step.within, step.path) if is_followed else ()
                inner = _Step(path, within, step.is_optional)
                yield from self._steps(inner, (*chain, path), event.function.startswith("batch"))

    def _place(self, name: str, folder: str, root_folder: str) -> tuple[str, bool] | None:
        """The file that a name means, and whether the compiler would find it too."""
        slashed = name.replace("\\\\", "/")
        for base in (folder, root_folder):
            if os.path.isfile(path := os.path.join(base, slashed)):
                return os.path.realpath(path), True
        parts = [part for part in re.split(r"[\\/]+", name) if part]
        # A path on the author's machine is tried without its first folders.
        is_absolute = re.match(r"[\\/]|[A-Za-z]:", name)
        for start in range(len(parts) if is_absolute else 1):
            above = [os.path.dirname(root_folder)] * (len(parts) - start > 1)
            for base in dict.fromkeys((folder, root_folder, *above)):
                if found := self._files.in_any_case(base, parts[start:]):
                    return os.path.realpath(found), False
        return None
