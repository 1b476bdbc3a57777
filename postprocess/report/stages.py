"""The course of construction: what each stage places, removes and pumps."""

import itertools
from collections.abc import Sequence

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.postprocess.files.record import StagePlan
from clayfem.postprocess.report.view import RunView


def changing_stages(run: RunView) -> list[tuple[StagePlan, StagePlan]]:
    """Each stage that changes the ground or opens or closes a drain, after the one before it."""
    return [
        (before, stage)
        for before, stage in itertools.pairwise(run.ground.stages)
        if (before.absent, before.closed) != (stage.absent, stage.closed)
    ]


def applied_pressures(run: RunView) -> dict[str, Floats]:
    """At each step: the weight of fill, and the pressure of each drain that ever has one."""
    stages = run.ground.stages
    names = [name for name in stages[0].pressures if any(own.pressures[name] for own in stages)]
    return {name: _ramped(run, [own.pressures[name] for own in stages]) for name in names}


def fill_heights(run: RunView) -> Floats:
    return _ramped(run, [stage.fill_height for stage in run.ground.stages])


def _ramped(run: RunView, values: Sequence[float]) -> Floats:
    """At each step, from the values at rest and at the end of each stage's ramp."""
    curve = np.full(len(run.times), float(values[0]))
    for stage, (start, end) in zip(run.ground.stages[1:], itertools.pairwise(values), strict=True):
        steps = np.flatnonzero(run.history["stage"][1:] == stage.name) + 1
        if not len(steps):
            continue
        elapsed = run.times[steps] - run.times[steps[0] - 1]
        ramp = min(stage.ramp, (stage.end or np.inf) - run.times[steps[0] - 1])
        share = np.minimum(elapsed / ramp, 1) if ramp > 0 else 1.0
        curve[steps] = start + share * (end - start)
    return curve
