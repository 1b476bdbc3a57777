"""The moments of a stage at which its stability matters most."""

from dataclasses import replace
from enum import Enum

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.stages.schedule import LoadInterval, Schedule
from clayfem.fem.state import State


class Moment(Enum):
    AT_REST = "at rest"
    PEAK = "peak of loading"  # of a load that follows a table, and falls again
    LOADED = "end of loading"
    END = "end of stage"
    FAILED = "whole load"  # of a stage in which the ground gave way


class Moments:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule, count = schedule, len(schedule.discretization.problem.loads)
        changes = [
            (interval, row)
            for interval in schedule.intervals
            for row in 1 + np.flatnonzero(np.diff(interval.controls, axis=0).any(axis=1))
        ]
        controls = [interval.controls[row] for interval, row in changes]
        # Fill that is still being placed has not its whole weight.
        totals = [np.abs(one[:count]).sum() * (one[-1] == 1) for one in controls]
        self._marks = {Moment.LOADED: changes[-1]} if changes else {}
        if changes and max(totals) > totals[-1]:
            self._marks[Moment.PEAK] = changes[int(np.argmax(totals))]
        interval, row = self._marks.get(Moment.PEAK, (schedule.intervals[-1], -1))
        self.greatest_loads: Floats = interval.controls[row, :count].copy()

    def reached(
        self, interval: LoadInterval, before: State, state: State, is_met: bool
    ) -> Moment | None:
        """By the step from `before`. `is_met` tells whether the stage's condition now holds."""
        if state.ends_interval and (is_met or interval is self._schedule.intervals[-1]):
            return Moment.END
        for moment, (own, row) in self._marks.items():
            # The user's own steps may pass over the moment.
            is_passed = before.time < self._schedule.start.time + own.times[row] <= state.time
            is_at_end = row == len(own.times) - 1
            if own is interval and (state.ends_interval if is_at_end else is_passed):
                return moment
        return None


def fully_loaded(schedule: Schedule, state: State) -> State:
    """A state within the stage, but under all of its loads and weights."""
    pressures, pushed = Moments(schedule).greatest_loads, list(schedule.displaced_plates)
    pressures[pushed] = state.load_pressures[pushed]
    forces = schedule.body_forces[1]
    return replace(state, load_pressures=pressures, body_forces=forces, share_built=1.0)
