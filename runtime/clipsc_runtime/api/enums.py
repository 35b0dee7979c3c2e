"""The settings and options of the Python interface, with the numbers that CLIPS gives them."""

from __future__ import annotations

from enum import IntEnum


class Strategy(IntEnum):
    """How activations of equal salience are ordered."""

    DEPTH = 0
    BREADTH = 1
    LEX = 2
    MEA = 3
    COMPLEXITY = 4
    SIMPLICITY = 5
    RANDOM = 6


class SalienceEvaluation(IntEnum):
    """When the salience of a rule is worked out."""

    WHEN_DEFINED = 0
    WHEN_ACTIVATED = 1
    EVERY_CYCLE = 2


class Verbosity(IntEnum):
    """How much `Rule.matches` prints. SUCCINT is clipspy's spelling."""

    VERBOSE = 0
    SUCCINT = 1
    TERSE = 2


class SaveMode(IntEnum):
    """Whether to save what the current module defines, or all that it sees."""

    LOCAL_SAVE = 0
    VISIBLE_SAVE = 1


class ClassDefaultMode(IntEnum):
    """Which roles and accessors a class gets when it does not declare them."""

    CONVENIENCE_MODE = 0
    CONSERVATION_MODE = 1


class TemplateSlotDefaultType(IntEnum):
    """Whether a slot has a default, and whether that is worked out for each fact."""

    NO_DEFAULT = 0
    STATIC_DEFAULT = 1
    DYNAMIC_DEFAULT = 2
