"""The course of construction: what each stage places, removes and pumps."""

import itertools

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
    curves = {name: np.full(len(run.times), stages[0].pressures[name]) for name in names}
    for before, stage in itertools.pairwise(stages):
        steps = np.flatnonzero(run.history["stage"][1:] == stage.name) + 1
        if not len(steps):
            continue
        elapsed = run.times[steps] - run.times[steps[0] - 1]
        ramp = min(stage.ramp, (stage.end or np.inf) - run.times[steps[0] - 1])
        share = np.minimum(elapsed / ramp, 1) if ramp > 0 else 1.0
        for name, curve in curves.items():
            start = before.pressures[name]
            curve[steps] = start + share * (stage.pressures[name] - start)
    return curves
