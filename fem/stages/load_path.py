"""A load interval from the state that it starts in: what each step along it imposes."""

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.fem.equations.biot import Step
from clayfem.fem.equations.drainage import Drainage
from clayfem.fem.linalg.ties import Ties
from clayfem.fem.stages.schedule import FlowRegime, LoadInterval, Schedule
from clayfem.fem.state import State

# Viscous soil takes an instant change as a ramp of this many seconds, or of this share of a stage
# that is short. In no time at all it would be elastic, and of unlimited strength.
INSTANT, INSTANT_SHARE = 1.0, 1e-4


class LoadPath:
    """Steps move along the path by its position: seconds, or 0 to 1 where it takes no time."""

    def __init__(self, schedule: Schedule, interval: LoadInterval, origin: Floats) -> None:
        """`origin` is the values of the unknowns at the start."""
        self._discretization = schedule.discretization
        self._schedule, self._interval, self.origin = schedule, interval, origin
        self.start_time, self.end_time = map(float, schedule.start.time + interval.times[[0, -1]])
        self.duration = float(interval.times[-1] - interval.times[0])
        self.length = self.duration or 1.0
        self._knots = interval.times - interval.times[0] if self.duration else np.array([0.0, 1.0])
        self.flows = interval.regime is FlowRegime.FLOWING
        self.settles = schedule.stage.drained and not schedule.stage.duration
        # As they are at the end. A table that moves changes them along the way.
        self.drainage = schedule.drainage(interval, interval.controls[-1, -1])
        self.constrained = self._constrained(self.drainage)
        # How far the prescribed values start from where they should be. It is closed along the way.
        self._gap = np.zeros(len(origin))
        if not self.flows:
            self._gap = self.constrained * (
                origin - self._prescribed_values(schedule.start, interval.controls[0])
            )
        self.is_steady = not self._gap.any() and bool(
            (interval.controls == interval.controls[0]).all()
        )

    def stops(self) -> list[tuple[float, float]]:
        """The position and the time of each time that steps must land on, and of the end."""
        problem = self._discretization.problem
        # A time that differs from an end by round-off is that end.
        times = np.unique([*problem.output_times, *(problem.step_times or ())])
        margin = 1e-12 * times
        inside = times[(self.start_time + margin < times) & (times < self.end_time - margin)]
        marks = [(time - self.start_time, time) for time in inside.tolist()]
        return [*marks, (self.length, self.end_time)]

    def is_asked_for(self, state: State) -> bool:
        """Whether a state on this path ends the stage, or is at an output time."""
        is_last = state.ends_interval and self._interval is self._schedule.intervals[-1]
        return is_last or state.time in self._discretization.problem.output_times

    def time_at(self, position: float) -> float:
        return self.start_time + (position if self.duration else 0.0)

    def step(
        self,
        start: State,
        position: float,
        size: float,
        last_size: float | None = None,
        guess: Floats | None = None,
    ) -> Step:
        """The step that ends at `position`: backward Euler, or BDF2 after a step of `last_size`.

        Permeability is taken from the guess. That keeps the order, and spares the iterations.
        """
        controls = self._controls(position)
        pressures = controls[: len(self._discretization.problem.loads)].copy()
        pressures[list(self._schedule.displaced_plates)] = 0.0
        ratio = size / last_size if last_size else 0.0
        instant = min(INSTANT, INSTANT_SHARE * self._schedule.stage.duration or INSTANT)
        instant *= not (self.is_steady or self.settles)
        drainage = self._schedule.drainage(self._interval, controls[-1])
        return Step(
            load_pressures=pressures,
            body_forces=self._schedule.body_forces_at(controls[-1]),
            gravity=self._schedule.gravity(controls[-1]),
            share_built=float(controls[-1]),
            constrained=self._constrained(drainage),
            prescribed_values=self._prescribed_values(start, controls)
            + (1 - position / self.length) * self._gap,
            ties=Ties() if self._interval.regime is FlowRegime.DRAINED else drainage.ties,
            seepage=drainage.seepage(start, guess),
            drain_pressures=controls[len(pressures) : -1],
            duration=size if self.duration else size * instant,
            settling=size / (self.length - position + size) if self.settles and size else 0.0,
            flow_weight=size * (1 + ratio) / (1 + 2 * ratio) if self.flows else 0.0,
            flow_carry=ratio**2 / (1 + 2 * ratio) if self.flows else 0.0,
        )

    def steady_pressures(self, state: State) -> Floats:
        """Those that a state on this path would tend to, if the drains stayed as they are."""
        controls = self._controls(state.time - self.start_time)
        loads = len(self._discretization.problem.loads)
        drainage = self._schedule.drainage(self._interval, controls[-1])
        return drainage.steady_pressures(state, controls[loads:-1])

    def _constrained(self, drainage: Drainage) -> Mask:
        regime, pressures = self._interval.regime, self._discretization.dofs.pressures
        constrained = self._discretization.supported | drainage.domain.inactive
        constrained[list(self._schedule.displaced_plates.values())] = True
        if regime is FlowRegime.UNDRAINED:
            constrained[pressures] |= drainage.free_draining
        else:
            constrained[pressures] |= drainage.drained | (regime is FlowRegime.DRAINED)
        return constrained

    def _controls(self, position: float) -> Floats:
        return np.array(
            [np.interp(position, self._knots, one) for one in self._interval.controls.T]
        )

    def _prescribed_values(self, state: State, controls: Floats) -> Floats:
        discretization, values = self._discretization, self.origin.copy()
        for load, plate in self._schedule.displaced_plates.items():
            values[plate] = -controls[load]
        drain_pressures = controls[len(discretization.problem.loads) : -1]
        drainage = self._schedule.drainage(self._interval, controls[-1])
        if self._interval.regime is FlowRegime.DRAINED:
            pressures = drainage.steady_pressures(state, drain_pressures)
        else:
            pressures = drainage.prescribed_pressures(drain_pressures)
        values[discretization.dofs.pressures] = pressures
        return values
