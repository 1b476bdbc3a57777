"""What the stages add to the vertical effective stress under the middle of the loading."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.fem.discretization import Discretization
from clayfem.fem.initial.overburden import vertical_stress
from clayfem.fem.problem import Load, Stage
from clayfem.fem.stages.schedule import Schedule
from clayfem.postprocess.hand_check.boussinesq import SurfacePressure
from clayfem.postprocess.hand_check.pressures import (
    earthworks_pressure,
    load_pressure,
    planned_values,
)
from clayfem.postprocess.hand_check.sinking import Column
from clayfem.postprocess.hand_check.vertical import Vertical
from clayfem.postprocess.quantities.ground import load_pieces

_AT_ONCE = 1e-6  # seconds, which keep the two sides of a jump apart


class NotApplicableError(Exception):
    """The oedometer method says nothing about this problem. The text gives the reason."""


class Loading:
    """The stress at each moment at which the loading changes its course, were the ground drained.

    Each is a sum of parts: the loads, and each stage's earthworks and groundwater.
    """

    def __init__(
        self, discretization: Discretization, r: float, durations: Sequence[float]
    ) -> None:
        """Raises NotApplicableError."""
        self._problem = problem = discretization.problem
        self.r = r
        self._loads = [load for load in problem.loads if planned_values(problem, load).any()]
        self._left = self._natural(problem.absent_layers(len(problem.stages)))
        self.vertical = Vertical(problem, self.r, self._left)
        self._check()
        self._pressures = [self._of_load(load) for load in self._loads]
        self._earthworks = []  # for each stage, which of the pressures
        for count, stage in enumerate(problem.stages, 1):
            if count == 1 or stage.place or stage.remove or stage.heads:
                self._pressures.append(self._of_earthworks(count))
            self._earthworks.append(len(self._pressures) - 1)
        starts = np.cumsum([0.0, *durations])[:-1].tolist()
        # The excess pore pressure at the corners to which each stage tends.
        self.steady = [_steady(discretization, *one) for one in enumerate(starts)]
        self.times, self._shares = self._course(durations)
        # In large strain, how the ground has sunk and the lifts are topped up, for `Column.gain`.
        self.trough = np.zeros((2, 1))
        self.top_ups: dict[str, float] = {}
        counts = range(1, len(problem.stages) + 1) if problem.large_strain else ()
        self.columns = [Column(problem, r, count) for count in counts]

    def stresses(self, z: Floats, stages: int | None = None) -> Floats:
        """(times, levels): up to the end of this many stages, or of all."""
        spread, count = self._spread(z), len(self._loads)
        parts = [spread[own] + self._of_water(n, z) for n, own in enumerate(self._earthworks, 1)]
        if self.columns:
            parts = list(parts + self.sinking(z))
        is_early = ~self._shares[:, count + (stages or len(parts)) :].any(axis=1)
        return np.asarray(self._shares[is_early] @ np.vstack([spread[:count], parts]))

    def sinking(self, z: Floats) -> Floats:
        """(stages, levels): the weight gained by sinking. It spreads as the loading does."""
        spread, count = self._spread(np.r_[self.vertical.tops[0] - 1e-9, z]), len(self._loads)
        greatest = np.abs(self._shares @ spread[[*range(count), *self._earthworks]]).max(axis=0)
        influence = np.minimum(greatest[1:] / greatest[0], 1) if greatest[0] > 1e-9 else 1.0
        gains = [column.gain(z, self.trough, self.top_ups) for column in self.columns]
        return np.asarray(influence * np.array(gains))

    def _spread(self, z: Floats) -> Floats:
        """(pressures, levels)."""
        axisymmetric = self._problem.axisymmetric
        return np.array([one.stress(self.r, top - z, axisymmetric) for one, top in self._pressures])

    def _natural(self, absent: frozenset[int]) -> Mask:
        return self._problem.present_elements(absent) & ~self._problem.is_fill

    def _check(self) -> None:
        problem, mesh, vertical = self._problem, self._problem.mesh, self.vertical
        for stage in problem.stages:
            for name, target in stage.targets.items():
                if target.is_settlement:
                    raise NotApplicableError(f'the plate "{name}" is pushed to a settlement.')
        nodes = np.unique(mesh.cells[self._left])
        r = mesh.nodes[nodes, 0]
        at_side = np.minimum(r - r.min(), r.max() - r) <= mesh.round_off
        at_side &= (r > mesh.round_off) | (not problem.axisymmetric)
        if not problem.fixed[nodes[at_side], 0].all():
            raise NotApplicableError("a side of the model is free to move, as in a specimen.")
        if not len(vertical.elements):
            raise NotApplicableError("no natural ground is left under the middle of the loading.")
        if (vertical.bottoms[:-1] - vertical.tops[1:] > 100 * mesh.round_off).any():
            raise NotApplicableError("there is a cavity under the middle of the loading.")
        is_held = vertical.sample(problem.fixed[:, 1].astype(float), vertical.tops) > 0.99
        is_held &= vertical.tops > vertical.bottoms[-1] + 100 * mesh.round_off
        if is_held.any() or not problem.fixed[vertical.lowest_nodes, 1].all():
            raise NotApplicableError("the ground under the loading is not held at its base alone.")

    def _of_load(self, load: Load) -> tuple[SurfacePressure, float]:
        """A unit pressure, and the level from which its depth counts."""
        pieces = load_pieces(self._problem, load)
        run = pieces[:, 0, 0] - pieces[:, 2, 0]
        if run.min() < -self._problem.mesh.round_off or run.max() <= self._problem.mesh.round_off:
            raise NotApplicableError(f'the load "{load.name}" does not press down on the ground.')
        pieces = pieces[run > self._problem.mesh.round_off]
        distances = np.maximum(pieces[:, 2, 0] - self.r, self.r - pieces[:, 0, 0])
        level = np.interp(self.r, *pieces[distances.argmin(), ::-1].T)
        return self._beyond_sides(load_pressure(self._problem, load)), float(level)

    def _of_earthworks(self, stages: int) -> tuple[SurfacePressure, float]:
        """They bear on the natural ground that is left."""
        problem = self._problem
        top = Vertical(problem, self.r, self._natural(problem.absent_layers(stages))).tops[0]
        return self._beyond_sides(earthworks_pressure(problem, stages)), float(top)

    def _of_water(self, stages: int, z: Floats) -> Floats:
        """The change of effective weight as levels move, less the steady excess pressure."""
        problem, steady, added = self._problem, self.steady[stages - 1], np.zeros(len(z))
        if (water := problem.water_after(stages)) is not problem.water:
            points = self.vertical.points(z)
            added += vertical_stress(problem, points, water=water) - vertical_stress(
                problem, points
            )
        return added - self.vertical.sample(steady, z) if steady.any() else added

    def _beyond_sides(self, pressure: SurfacePressure) -> SurfacePressure:
        """Half a section stands for the whole, and what reaches the far side is without end."""
        mesh = self._problem.mesh
        sides = np.array([mesh.nodes[:, 0].min(), mesh.nodes[:, 0].max()])
        for plane in () if self._problem.axisymmetric else (self.r, 0.0):
            if np.abs(sides - plane).min() <= mesh.round_off:
                return pressure.mirrored(plane)
        return pressure

    def _course(self, durations: Sequence[float]) -> tuple[Floats, Floats]:
        """The times, and at each the pressure of every load and the share of every stage."""
        count = len(self._loads)
        times, rows = [np.zeros(1)], [np.zeros((1, count + len(durations)))]
        for number, (stage, duration) in enumerate(
            zip(self._problem.stages, durations, strict=True)
        ):
            before, ramp = rows[-1][-1], min(stage.ramp, duration)
            courses = [
                _load_course(stage, load, now)
                for load, now in zip(self._loads, before.tolist(), strict=False)
            ]
            ends = [max(ramp, _AT_ONCE), max(duration, _AT_ONCE)]
            at = np.unique(np.concatenate([ends, *(own[0][1:] for own in courses)]))
            built = np.minimum(at / ends[0], 1)[:, None]
            shares = (1 - built) * before[count:] + built * (np.arange(len(durations)) == number)
            rows.append(np.column_stack([*(np.interp(at, *own) for own in courses), shares]))
            times.append(times[-1][-1] + np.minimum(at, duration))
        return np.concatenate(times), np.vstack(rows)


def _load_course(stage: Stage, load: Load, before: float) -> tuple[Floats, Floats]:
    """Times in the stage, and the pressure at each."""
    target = stage.targets.get(load.name)
    later = (target.table or [(stage.ramp, target.value)]) if target else []
    times, values = np.array([(0.0, before), *later]).T
    return times + _AT_ONCE * np.cumsum(np.r_[False, np.diff(times) == 0]), values


def _steady(discretization: Discretization, number: int, start: float) -> Floats:
    problem = discretization.problem
    is_pumped = any(setting.pressure for setting in problem.settings(number + 1))
    if not (is_pumped or problem.water_after(number + 1).heads):
        return np.zeros(problem.mesh.corner_count)
    state = replace(discretization.initial, absent=problem.absent_layers(number + 1), time=start)
    return Schedule(discretization, number, state).final_pressures()
