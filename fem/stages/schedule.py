"""What a stage imposes against time, cut into load intervals in which it is smooth."""

from enum import Enum
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.drainage import Drainage
from clayfem.fem.equations.forces import level_forces
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.large_strain.loading import Gravity
from clayfem.fem.problem import DrainSetting
from clayfem.fem.stages.construction import change_domain, final_body_forces
from clayfem.fem.state import State

Curve = list[tuple[float, float]]  # time and value; a time that is given twice is a jump


class FlowRegime(Enum):
    UNDRAINED = "no water leaves, not even at a drain"
    OPENING = "the drains take their pressure, in no time"
    FLOWING = "water flows by Darcy's law"
    DRAINED = "every pore pressure is led to its long-term value"


class LoadInterval(NamedTuple):
    """The controls are each load's value, each drain's pressure, and the share that is built.

    The heads change with that share.
    """

    regime: FlowRegime
    times: Floats  # within the stage; all the same where the interval takes no time
    controls: Floats  # at each of these times


class Schedule:
    def __init__(self, discretization: Discretization, number: int, before: State) -> None:
        problem = discretization.problem
        self.discretization, self.stage = (
            discretization,
            problem.stages[number].begun_at(before.time),
        )
        changed = change_domain(discretization, before, problem.absent_layers(number + 1))
        self.start = discretization.structures.laid(changed, number)
        self._number = number
        self._staying = problem.present_elements(before.absent | self.start.absent)
        self.body_forces = (
            self.start.body_forces,
            final_body_forces(discretization, self.start.absent, self.water(1.0)),
        )
        self._settings = problem.settings(number + 1)
        self._latest: tuple[object, Drainage] | None = None

        latest = {k: v for stage in problem.stages[: number + 1] for k, v in stage.targets.items()}
        self.displaced_plates = {  # the unknown of each plate that is held at a settlement
            load: plate
            for load, plate in discretization.plates.items()
            if (name := problem.loads[load].name) in latest and latest[name].is_settlement
        }
        curves = [self._load_curve(load) for load in range(len(problem.loads))]
        for old, new in zip(problem.settings(number), self._settings, strict=True):
            curves.append(self._ramp(old.pressure, new.pressure))
        curves.append(self._ramp(float(changed is before and not self.stage.heads), 1.0))
        self.loading_time = min(max(curve[-1][0] for curve in curves), self.stage.duration)
        self.intervals = self._intervals(curves)

    def water(self, share: float) -> Groundwater:
        return self.discretization.problem.water_during(self._number, share)

    def gravity(self, share: float) -> Gravity | None:
        """In large strain: what sets the weight of ground that has moved."""
        if self.start.laid is None:
            return None
        return Gravity(self.water(share), np.where(self._staying, 1.0, share))

    def body_forces_at(self, share: float) -> Floats:
        first, last = self.body_forces
        forces = last if share == 1 else first + share * (last - first)
        if self.stage.heads and 0 < share < 1:
            # Weight changes where a level is passing, and so not in proportion to the share.
            now, (start, end) = self._level_forces(share), self._level_forces_at_ends
            forces = forces + now - start - share * (end - start)
        return forces

    def _level_forces(self, share: float) -> Floats:
        nodal = level_forces(self.discretization, self._staying, self.water(share))
        return self.discretization.dofs.assemble_nodal(nodal)

    @cached_property
    def _level_forces_at_ends(self) -> tuple[Floats, Floats]:
        return self._level_forces(0.0), self._level_forces(1.0)

    def drainage(self, interval: LoadInterval, share: float) -> Drainage:
        """With the levels at this share of their change."""
        pressures = interval.controls[:, len(self.discretization.problem.loads) : -1].min(axis=0)
        return self._drainage(interval.times[0], pressures, share if self.stage.heads else 1.0)

    def final_pressures(self) -> Floats:
        """The pore pressures that the stage tends to."""
        pressures = np.array([setting.pressure for setting in self._settings])
        drainage = self._drainage(self.stage.duration, pressures, 1.0)
        return drainage.steady_pressures(self.start, pressures)

    def _drainage(self, elapsed: float, pressures: Floats, share: float) -> Drainage:
        """As it is just after this time in the stage."""
        waits = [0.0] * len(self.discretization.problem.drains) + self._installations()
        settings = tuple(
            DrainSetting(setting.is_open and wait <= elapsed, float(np.sign(pressure)))
            for setting, wait, pressure in zip(self._settings, waits, pressures, strict=True)
        )
        if self._latest is None or self._latest[0] != (settings, share):
            water, moved = self.water(share), self.discretization.moved_mesh(self.start)
            drainage = Drainage(self.discretization, self.start.absent, settings, water, moved)
            self._latest = (settings, share), drainage
        return self._latest[1]

    def _installations(self) -> list[float]:
        """When each field is installed, within the stage. Round-off off an end is at that end."""
        now, duration = self.start.time, self.stage.duration
        waits = np.array(
            [field.installed - now for field in self.discretization.problem.drain_fields]
        )
        for end in (0.0, duration):
            waits[np.abs(waits - end) < 1e-9 * (now + end)] = end
        return [float(wait) for wait in waits]

    def _ramp(self, first: float, last: float) -> Curve:
        return [(0.0, first)] if first == last else [(0.0, first), (self.stage.ramp, last)]

    def _load_curve(self, load: int) -> Curve:
        state, target = (
            self.start,
            self.stage.targets.get(self.discretization.problem.loads[load].name),
        )
        now = (
            -state.values[self.displaced_plates[load]]
            if load in self.displaced_plates
            else state.load_pressures[load]
        )
        if target is None:
            return [(0.0, now)]
        return [(0.0, now), *target.table] if target.table else self._ramp(now, target.value)

    def _intervals(self, curves: list[Curve]) -> list[LoadInterval]:
        stage, is_given = self.stage, self.discretization.problem.step_times is not None
        breaks = [wait for wait in self._installations() if 0 < wait < stage.duration]
        kinks = [time for curve in curves for time, _ in curve if time < stage.duration]
        times = np.unique([*kinks, *breaks, 0.0, stage.duration])
        sides = np.array([_limits(curve, times) for curve in curves])
        arriving, leaving = sides[:, 0].T, sides[:, 1].T
        instant = FlowRegime.DRAINED if stage.drained else FlowRegime.UNDRAINED
        timed = FlowRegime.DRAINED if stage.drained else FlowRegime.FLOWING
        jumps = (arriving != leaving).any(axis=1)
        jumps[0] |= stage.duration == 0 or (stage.drained and stage.ramp == 0)

        # The user's own steps pass over kinks.
        ends = np.flatnonzero(
            jumps | np.isin(times, [0.0, *breaks, stage.duration]) | (not is_given)
        )
        intervals = []
        for first, last in pairwise([*ends, None]):
            assert first is not None
            now = times[[first, first]]
            if jumps[first]:
                intervals.append(
                    LoadInterval(instant, now, np.array([arriving[first], leaving[first]]))
                )
            if last is None:
                break
            if not (stage.drained or is_given):
                intervals.append(LoadInterval(FlowRegime.OPENING, now, leaving[[first, first]]))
            controls = np.vstack([leaving[first:last], arriving[last]])
            intervals.append(LoadInterval(timed, times[first : last + 1], controls))
        return intervals


def _limits(curve: Curve, times: Floats) -> tuple[Floats, Floats]:
    """The values just before and just after each time."""
    at, values = np.array(curve).T
    between = np.interp(times, at, values)
    first, last = np.searchsorted(at, times, "left"), np.searchsorted(at, times, "right") - 1
    is_knot = first <= last
    before, after = values[np.minimum(first, len(at) - 1)], values[last]
    return np.where(is_knot, before, between), np.where(is_knot, after, between)
