"""What a study asks of a runner, and what it gets back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.studies.curves import HistoryCurves

# The time steps of a run, as the solver records them. A study only hands them back.
StepRecord = Mapping[tuple[int, int], Sequence[float]]

WORKER_DIED = "its worker died each time that it was tried. It may need more memory."


class WorkersLostError(Exception):
    """No more runs can be made. The text says why."""


@dataclass(frozen=True)
class Task:
    settings: Mapping[str, object]
    until: float = np.inf  # the run may end once it is past this time
    hold: float = 0.0  # the time for which the last loads are held, after the last stage
    drains: bool = False  # whether a drained stage ends the run
    plan: StepRecord | None = None  # steps to repeat
    keeps_plan: bool = False


@dataclass(frozen=True)
class Outcome:
    curves: HistoryCurves | None  # None unless the run reached its end
    status: str = "completed"  # or "stopped", "refused", "failed" or "lost"
    reason: str = ""
    warnings: list[str] = field(default_factory=list)
    wall_s: float = 0.0
    loadings: list[tuple[float, float]] = field(default_factory=list)  # spans of changing load
    plan: StepRecord | None = None
    nodes: Floats | None = None  # of the mesh, where a plan is repeated
    factor_at_stop: float | None = None  # of safety, under the load that the ground could not carry


# Makes one run. It is pickled, to reach the workers.
Perform = Callable[[Task], Outcome]
# Takes tasks, and yields each one's index and outcome as it ends.
Runner = Callable[[Sequence[Task]], Iterator[tuple[int, Outcome]]]
ShowProgress = Callable[[float, str], None]  # given the fraction done and a label
