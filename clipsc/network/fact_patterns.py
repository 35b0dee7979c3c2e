"""Plans a fact pattern, with the nodes that CLIPS gives it."""

from __future__ import annotations

from ..semantics import tree
from ..semantics.patterns import SlotPattern
from ..syntax.records import replace
from ..syntax.source import Span
from .patterns import PatternPlanner
from .plan import END, START, AlphaStep, Location, Position, Reaches, Split


class FactPatternPlanner(PatternPlanner):
    def finish(self, span: Span) -> None:
        last = self.steps.pop() if self.steps else AlphaStep(span, "")
        self.steps.append(replace(last, index=tuple(self.index)) if self.index else last)

    def plan_slot(self, slot: SlotPattern) -> None:
        whole = Location(self.depth, slot.position, cut=self.has_cuts)
        shape = "" if slot.position is None else f"slot {slot.position}"
        if not slot.multifield:
            if tests := self.plan_field(slot.fields[0], whole):
                self.add_step(AlphaStep(slot.span, shape), (), tests)
        elif not slot.fields:
            empty = Reaches(slot.span, whole, Position(START), True)
            self.add_step(AlphaStep(slot.span, shape), (empty,), [])
        else:
            self._multislot(slot, whole, shape)

    def _multislot(self, slot: SlotPattern, whole: Location, shape: str) -> None:
        """A field gets a node if it has a test, or if it is one of several `$?`s."""
        fields, multifields = slot.fields, slot.run_count
        singles = len(fields) - multifields
        last = self.last_node(slot)
        checks_end = not self.cuts  # After an earlier slot was cut, CLIPS lets fields be left over.
        position, leave = Position(START), singles
        for at, field in enumerate(fields):
            leave -= not field.multifield
            step = AlphaStep(field.span, f"{shape} field {at}{' last' * (at == last)}".strip())
            guards: tuple[tree.Node, ...] = ()
            if at == 0 and singles:
                guards = (Reaches(field.span, whole, Position(START, singles), not multifields),)
            if not field.multifield:
                location, following = replace(whole, start=position), position + 1
                if at == last and position.anchor > START and checks_end:
                    guards += (Reaches(field.span, whole, following + leave, True),)
            else:
                following = Position(END, -leave)
                if multifields > 1:
                    step = replace(step, shape=f"{step.shape} leaving {leave}")
                if multifields > 1 and at != last:
                    step = replace(step, split=Split(whole, position, leave))
                    following = Position(self.cuts + 1)
                location = replace(whole, start=position, end=following)
            tests = self.plan_field(field, location)
            if guards or tests or (field.multifield and multifields > 1):
                self.add_step(step, guards, tests)
            position = following
