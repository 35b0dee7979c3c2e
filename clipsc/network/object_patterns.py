"""Plans an object pattern, whose nodes differ from those of a fact pattern."""

from __future__ import annotations

from dataclasses import replace

from ..semantics import tree
from ..semantics.patterns import CLASS, ObjectPattern, SlotPattern
from ..syntax.source import Span
from .patterns import PatternPlanner, Variables
from .plan import END, START, AlphaStep, Location, Position, Reaches, Split


class ObjectPatternPlanner(PatternPlanner):
    """The steps end with one that has no test, and holds the index of the memory."""

    def __init__(self, pattern: ObjectPattern, depth: int, variables: Variables) -> None:
        self._classes = pattern.classes
        super().__init__(pattern, depth, variables)

    def finish(self, span: Span) -> None:
        if not self.steps:  # CLIPS gives a pattern without tests one node, apart from any `is-a`
            self.steps.append(AlphaStep(span, "", field=(CLASS, 1)))
        self.steps.append(AlphaStep(span, "", self.cuts, index=tuple(self.index)))

    def plan_slot(self, slot: SlotPattern) -> None:
        name = str(slot.position)
        whole = Location(self.depth, name, cut=self.has_cuts)
        if not slot.multifield:
            if tests := self.plan_field(slot.fields[0], whole):
                self.add_step(AlphaStep(slot.span, "", field=(name, 0)), (), tests)
            return
        # Not `slot.maybe_single`, which dates from before the checker dropped any classes.
        mixed = not all(cls.slots[name].slot.multifield for cls in self._classes)
        whole = replace(whole, mixed=mixed)
        if slot.fields:
            self._multislot(slot, whole, name)
        else:
            empty = Reaches(slot.span, whole, Position(START), True)
            self.add_step(AlphaStep(slot.span, "", field=(name, 0)), (empty,), [])

    def _multislot(self, slot: SlotPattern, whole: Location, name: str) -> None:
        """The fields after the last `$?` count from the end, wherever that `$?` is cut."""
        fields = slot.fields
        runs = [at for at, field in enumerate(fields) if field.multifield]
        singles = len(fields) - len(runs)
        last = self.last_node(slot)
        position, leave = Position(START), singles
        for at, field in enumerate(fields):
            leave -= not field.multifield
            step = AlphaStep(field.span, f"leaving {leave}" * bool(leave), field=(name, at))
            guards: tuple[tree.Node, ...] = ()
            if at == 0 and singles:
                guards = (Reaches(field.span, whole, Position(START, singles), not runs),)
            if not field.multifield:
                location, following = replace(whole, start=position), position + 1
            else:
                following = end = Position(END, -leave)
                if len(runs) > 1:
                    step = replace(step, shape=f"run{' last' * (at == last)} {step.shape}".strip())
                if len(runs) > 1 and at != last:
                    step = replace(step, split=Split(whole, position, leave, longest_first=False))
                    end = Position(self.cuts + 1)
                    following = following if at == runs[-1] else end
                location = replace(whole, start=position, end=end)
            tests = self.plan_field(field, location)
            if guards or tests or (field.multifield and len(runs) > 1):
                self.add_step(step, guards, tests)
            position = following
