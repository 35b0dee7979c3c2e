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


class CLIPSType(IntEnum):
    """The types of values. clipspy has these numbers, and no method takes or gives them."""

    FLOAT = 0
    INTEGER = 1
    SYMBOL = 2
    STRING = 3
    MULTIFIELD = 4
    EXTERNAL_ADDRESS = 5
    FACT_ADDRESS = 6
    INSTANCE_ADDRESS = 7
    INSTANCE_NAME = 8
    VOID = 9


class PutSlotError(IntEnum):
    """Why a slot refuses a value. As in clipspy, methods raise Python's exceptions instead."""

    PSE_NO_ERROR = 0
    PSE_NULL_POINTER_ERROR = 1
    PSE_INVALID_TARGET_ERROR = 2
    PSE_SLOT_NOT_FOUND_ERROR = 3
    PSE_TYPE_ERROR = 4
    PSE_RANGE_ERROR = 5
    PSE_ALLOWED_VALUES_ERROR = 6
    PSE_CARDINALITY_ERROR = 7
    PSE_ALLOWED_CLASSES_ERROR = 8
