"""Steps along a load path: chosen under error control, or at the user's times."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.stages.load_path import LoadPath
from clayfem.fem.stages.newton import Newton, NoConvergenceError
from clayfem.fem.state import State

# Variable-step BDF2 is stable while each step is under 1 + sqrt(2) times the one before.
MAX_GROWTH = 2.4
SAFETY = 0.85
CUT = 0.3
# Shares of the way covered so far. Below them a step's error is let pass, and its failure is final.
SMALLEST_CONTROLLED_STEP = 1e-4
SMALLEST_STEP = 1e-6
# Ground that needs damping moves in small jerks, which no shorter step would smooth.
SMALLEST_DAMPED_STEP = 0.01
MAX_CUTS = 12

# Of the unknowns' values: positive until the stage is to end.
StopMargin = Callable[[Floats], float]


class StepEnd(NamedTuple):
    position: float
    state: State


@dataclass
class StepHistory:
    """All that the next step along a load path depends on, but for the state."""

    positions: list[float] = field(default_factory=list)  # the last three
    values: list[Floats] = field(default_factory=list)  # at each of them
    size: float = 0.0
    is_over: bool = False

    def add(self, reached: StepEnd) -> None:
        self.positions = [*self.positions[-2:], reached.position]
        self.values = [*self.values[-2:], reached.state.values]


class TimeStepper:
    def __init__(self, newton: Newton) -> None:
        self.newton = newton
        self.discretization = newton.discretization
        self.added_steps = 0  # between the user's times, where Newton's method failed
        self.peaks = np.zeros(2)  # of displacement and pore pressure
        at_rest = _size(self.discretization.initial.stress)
        self._creep_stress = self.discretization.creep_drive * at_rest
        self.is_midway = False  # through a move of several steps, which its history cannot describe
        self.moves: list[float] = []  # where each ended, as a share of the latest path

    def automatic(
        self,
        path: LoadPath,
        state: State,
        tolerance: float,
        past: StepHistory | None = None,
        margin: StopMargin | None = None,
        planned: Sequence[float] = (),
    ) -> Iterator[State]:
        """BDF2, with the local error of displacement and pore pressure kept under `tolerance`.

        `planned` is the `moves` of a similar run, which are then made whatever their error.
        """
        past = past or StepHistory()
        covered = max(past.positions, default=-1.0) / path.length
        self.moves = [share for share in self.moves if share <= covered]
        if self.discretization.is_linear and not path.flows:
            yield from self.prescribed(path, state, past)
            return
        if not past.positions:
            past.add(StepEnd(0.0, state))
            past.size = self._first_size(path, state)
        elif len(past.positions) == 2:  # taken up again between the first two half steps
            past.positions = [0.0, past.positions[1] / 2, past.positions[1]]
            past.values = [past.values[0], (past.values[0] + state.values) / 2, state.values]
        for stop, time in path.stops():
            while not past.is_over and past.positions[-1] < stop:
                steps = self._move(path, state, tolerance, past, stop, planned)
                self.moves.append(steps[-1].position / path.length)
                past.is_over = steps[-1].position == path.length
                if margin and margin(steps[-1].state.values) <= 0:
                    steps, past.is_over = (
                        self._land(path, state, past, steps, margin),
                        True,
                    )
                for step in steps:
                    past.add(step)
                    self.is_midway = step is not steps[-1]
                    now = time if step.position == stop else path.time_at(step.position)
                    state = self._accept(step.state, now, past.is_over and not self.is_midway)
                    yield state

    def prescribed(self, path: LoadPath, state: State, past: StepHistory) -> Iterator[State]:
        """One backward-Euler step to each stop. A step that fails is split."""
        position = past.positions[-1] if past.positions else 0.0
        for stop, time in path.stops():
            ends = [stop] if stop > position else []
            while ends:
                size = ends[-1] - position
                try:
                    state = self._euler_step(path, state, past, ends[-1], size)
                except NoConvergenceError:
                    if len(ends) > MAX_CUTS or size < SMALLEST_STEP * position:
                        raise
                    ends.append(position + size / 2)
                    self.added_steps += path.duration > 0
                    continue
                position = ends.pop()
                past.add(StepEnd(position, state))
                self.is_midway = bool(ends)
                now = path.time_at(position) if ends else time
                state = self._accept(state, now, position == path.length)
                yield state

    def _euler_step(
        self, path: LoadPath, state: State, past: StepHistory, end: float, size: float
    ) -> State:
        # Steps that are even, or grow evenly, each change about as much as the last.
        if len(past.positions) > 1 and 0.7 < size / np.diff(past.positions)[-1] < 2:
            guess = 2 * state.values - past.values[-2]
            with suppress(NoConvergenceError):
                return self.newton.solve(
                    state, path.step(state, end, size, None, guess), guess, False
                )
        return self.newton.solve(state, path.step(state, end, size))

    def _move(
        self,
        path: LoadPath,
        state: State,
        tolerance: float,
        past: StepHistory,
        stop: float,
        planned: Sequence[float],
    ) -> list[StepEnd]:
        """The next accepted steps toward `stop`. Sets the size of the one after."""
        position, size, cuts = past.positions[-1], past.size, 0
        remaining = stop - position
        ahead = (share * path.length - position for share in planned)
        plan = next((size for size in ahead if size > 1e-9 * position), None)
        while True:
            size = plan or size
            size = remaining if size >= 0.999 * remaining else plan or min(size, remaining / 2)
            end = stop if size == remaining else position + size
            try:
                steps, error = self._attempt(path, state, past, end, may_damp=cuts > 0)
            except NoConvergenceError:
                size, cuts, plan = CUT * size, cuts + 1, None
                if cuts > MAX_CUTS or size < SMALLEST_STEP * position:
                    raise
                continue
            change = SAFETY * (tolerance / max(error, 1e-300)) ** (1 / (4 - len(steps)))
            least = SMALLEST_DAMPED_STEP if self.newton.damping.any() else SMALLEST_CONTROLLED_STEP
            is_controlled = size > least * position and cuts < MAX_CUTS
            if error > 2 * tolerance and is_controlled and not plan:
                size, cuts = size * max(change, 0.1), cuts + 1
                continue
            growth = min(max(change, 0.7) * len(steps), 1.0 if cuts else MAX_GROWTH)
            past.size = size / len(steps) * growth
            if not cuts:
                past.size = max(past.size, min(least * end, MAX_GROWTH * size))
            return steps

    def _land(
        self,
        path: LoadPath,
        state: State,
        past: StepHistory,
        beyond: list[StepEnd],
        margin: StopMargin,
    ) -> list[StepEnd]:
        """The steps that end just as the margin reaches zero."""
        from scipy.optimize import brentq

        first, last = past.positions[-1], beyond[-1].position
        tried = {first: [StepEnd(first, state)], last: beyond}

        def left_at(end: float) -> float:
            if end not in tried:
                tried[end] = self._attempt(path, state, past, end)[0]
            return margin(tried[end][-1].state.values)

        brentq(left_at, first, last, xtol=1e-5 * (last - first), disp=False)
        return tried[min(end for end in list(tried) if left_at(end) <= 0)]

    def _accept(self, state: State, time: float, is_last: bool) -> State:
        self.peaks = np.maximum(self.peaks, self._sizes(state.values))
        return replace(state, time=time, ends_interval=is_last)

    def _attempt(
        self, path: LoadPath, state: State, past: StepHistory, end: float, may_damp: bool = True
    ) -> tuple[list[StepEnd], float]:
        """The steps to `end`, and the relative error that they add."""

        def solve(
            start: State, end: float, size: float, last: float | None, guess: Floats | None
        ) -> State:
            return self.newton.solve(
                start, path.step(start, end, size, last, guess), guess, may_damp
            )

        if len(past.positions) == 1:
            # With no past to extrapolate, two half steps are held against a whole one.
            half = solve(state, end / 2, end / 2, None, None)
            halves = solve(half, end, end / 2, end / 2, 2 * half.values - state.values)
            steps = [StepEnd(end / 2, half), StepEnd(end, halves)]
            error = halves.values - solve(state, end, end, None, halves.values).values
        else:
            before, last, size = np.diff([*past.positions, end]).tolist()
            predicted = _extrapolate(past, end)
            steps = [StepEnd(end, solve(state, end, size, last, predicted))]
            # The step's error and the parabola's are known multiples of one third derivative.
            share = size * (size + last) / ((2 * size + last) * (size + last + before))
            error = share * (steps[0].state.values - predicted)
        scales = self._scales(path, steps[-1])
        return steps, float(np.max(self._sizes(error) / np.maximum(scales, 1e-300)))

    def _sizes(self, values: Floats) -> Floats:
        """The size of the displacements and of the pore pressures."""
        dofs = self.discretization.dofs
        return np.array([_size(values[dofs.displacements]), _size(values[dofs.pressures])])

    def _scales(self, path: LoadPath, reached: StepEnd) -> Floats:
        """What errors are measured against: the peaks so far, or those that the ramp leads to."""
        discretization, state = self.discretization, reached.state
        sizes = self._sizes(state.values)
        if not path.is_steady:
            ahead = min(path.length / reached.position, 100.0) - 1
            sizes += ahead * self._sizes(state.values - path.origin)
        # Undrained ground may not move, and drained ground has no pressure. Neither is an error.
        volume = discretization.element_volumes.sum()
        floors = [
            0.1 * state.balance.water_scale / volume * discretization.mesh.extent.min(),
            max(0.1 * _size(state.stress - discretization.initial.stress), self._creep_stress),
        ]
        return np.asarray(np.maximum(np.maximum(self.peaks, sizes), floors))

    def _first_size(self, path: LoadPath, start: State) -> float:
        """Short against the ramp, and against the time in which today's pressures drain."""
        size = path.length / 10
        if not path.flows:
            return path.length if path.is_steady else size
        step, pressures = path.step(start, 0.0, 0.0), self.discretization.dofs.pressures
        rates = step.seepage.outflows(start.values, step.drain_pressures)[pressures]
        capacity, free = self.newton.moduli(start).capacity, ~path.constrained[pressures]
        excess = start.values[pressures]
        stored = capacity @ np.maximum(abs(excess), abs(step.drain_pressures).max(initial=0.0))
        draining = np.abs(rates) @ free
        return min(size, float(0.01 * stored / draining)) if draining and stored else size


def _size(values: Floats) -> float:
    """The fourth-power mean: it heeds a small active zone, but no single singular node rules it."""
    return float(np.mean(np.square(np.square(values))) ** 0.25)


def _extrapolate(past: StepHistory, position: float) -> Floats:
    """The parabola through the last three states."""
    (t0, t1, t2), (v0, v1, v2) = past.positions, past.values
    early, late = (v1 - v0) / (t1 - t0), (v2 - v1) / (t2 - t1)
    return v2 + (position - t2) * (late + (position - t1) * (late - early) / (t2 - t0))
