"""Why an analysis cannot go on."""

from enum import Enum
from typing import NamedTuple

from clayfem.core.arrays import Floats


class Kind(Enum):
    COLLAPSE = "collapse"
    LOCAL_FAILURE = "local failure"
    LARGE_MOVEMENT = "large movement"
    INVERTED_ELEMENT = "inverted element"
    NO_CONVERGENCE = "no convergence"
    CONDITION_NOT_MET = "condition not met"
    STEP_LIMIT = "step limit"
    INTERRUPTED = "interrupted"


class Cause(NamedTuple):
    kind: Kind
    text: str  # with the mend
    point: Floats | None = None
    part: str | None = None  # what gave way
    layer: str | None = None  # that shears most
    load: int | None = None  # that drives the failure


class Instability(NamedTuple):
    """Of ground that cannot stand at rest. Only its factor of safety can be found."""

    cause: Cause
    forces: Floats  # (nodes, 2): what the stresses at rest leave out of balance


class CannotContinueError(Exception):
    """The analysis cannot go beyond the last state it gave."""

    def __init__(self, cause: Cause) -> None:
        super().__init__(cause)
        self.cause = cause

    def __str__(self) -> str:
        return self.cause.text
