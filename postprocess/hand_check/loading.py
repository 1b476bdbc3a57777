"""What the stages add to the vertical effective stress under the middle of the loading."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.fem.discretization import Discretization
from clayfem.fem.initial.overburden import vertical_stress
from clayfem.fem.problem import Load, Problem, Stage
from clayfem.fem.stages.schedule import Schedule
from clayfem.postprocess.hand_check.boussinesq import SurfacePressure
from clayfem.postprocess.hand_check.vertical import Vertical, crossings
from clayfem.postprocess.quantities.ground import lines_of_interest, load_pieces, loaded_places

_STRIPS = 100  # in which the weight of a fill is summed
_AT_ONCE = 1e-6  # seconds, which keep the two sides of a jump apart


class NotApplicableError(Exception):
    """The oedometer method says nothing about this problem. The text gives the reason."""


def applied_loads(problem: Problem) -> tuple[Load, ...]:
    targets = (pair for stage in problem.stages for pair in stage.targets.items())
    names = {name for name, target in targets if target.value or target.table}
    return tuple(load for load in problem.loads if load.name in names)


def middle_of_loading(problem: Problem) -> float:
    """That of the widest load or earthwork with an edge, or else of a field of pumped drains."""
    mesh, problem = problem.mesh, replace(problem, loads=applied_loads(problem))
    inner, outer = mesh.nodes[:, 0].min(), mesh.nodes[:, 0].max()
    centre, edge = lines_of_interest(problem)
    if edge == outer and all(
        np.ptp(own) > 0.999 * mesh.extent[0] for own in loaded_places(problem)
    ):
        pumped = {k for stage in problem.stages for k, new in stage.drains.items() if new.pressure}
        for field in problem.drain_fields:
            if field.name in pumped or field.setting.pressure:
                start, end = np.clip(field.r, inner, outer).tolist()
                return float(start and (start + end) / 2)
    # In plane strain the outer side is a plane of symmetry too.
    if not problem.axisymmetric and edge < centre:
        return float(outer)
    return centre


class Loading:
    """The stress at each moment at which the loading changes its course, were the ground drained.

    Each is a sum of parts: the loads, and each stage's earthworks and groundwater.
    """

    def __init__(self, discretization: Discretization, durations: Sequence[float]) -> None:
        """Raises NotApplicableError."""
        self._problem = problem = discretization.problem
        self.r = middle_of_loading(problem)
        self._loads = applied_loads(problem)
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

    def stresses(self, z: Floats) -> Floats:
        """(times, levels)."""
        spread = np.array(
            [
                one.stress(self.r, top - z, self._problem.axisymmetric)
                for one, top in self._pressures
            ]
        )
        stages = [spread[own] + self._of_water(n, z) for n, own in enumerate(self._earthworks, 1)]
        return np.asarray(self._shares @ np.vstack([spread[: len(self._loads)], stages]))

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
        right, left = pieces[:, 0, 0], pieces[:, 2, 0]
        edges, middles = self._strips(np.r_[left, right])
        covered = ((left <= middles[:, None]) & (middles[:, None] <= right)).any(axis=1)
        nearest = pieces[np.maximum(left - self.r, self.r - right).argmin(), ::-1]
        return self._beyond_sides(edges, covered.astype(float)), float(
            np.interp(self.r, *nearest.T)
        )

    def _of_earthworks(self, stages: int) -> tuple[SurfacePressure, float]:
        """The effective weight placed, less that dug away, on the natural ground that is left."""
        problem, mesh = self._problem, self._problem.mesh
        absent, water = problem.absent_layers(stages), problem.water_after(stages)
        is_changed = problem.present_elements(absent) == problem.is_fill
        r = mesh.nodes[mesh.sides[mesh.outline(is_changed)], 0].ravel()
        edges, middles = self._strips(
            np.r_[r, np.linspace(r.min(), r.max(), _STRIPS)] if len(r) else r
        )
        base = np.column_stack([middles, np.full(len(middles), mesh.nodes[:, 1].min())])
        weight = vertical_stress(problem, base, absent, water)
        weight -= vertical_stress(problem, base, water=water)
        dug = crossings(mesh, mesh.outline(is_changed & ~problem.is_fill), middles)[0]
        weight[np.unique(dug)] -= problem.surcharge
        top = Vertical(problem, self.r, self._natural(absent)).tops[0]
        return self._beyond_sides(edges, weight), float(top)

    def _of_water(self, stages: int, z: Floats) -> Floats:
        """The change of effective weight as levels move, less the steady excess pressure."""
        problem, steady, added = self._problem, self.steady[stages - 1], np.zeros(len(z))
        if (water := problem.water_after(stages)) is not problem.water:
            points = self.vertical.points(z)
            added += vertical_stress(problem, points, water=water) - vertical_stress(
                problem, points
            )
        return added - self.vertical.sample(steady, z) if steady.any() else added

    def _strips(self, r: Floats) -> tuple[Floats, Floats]:
        """The edges that part the model's width at these places, and the middle of each strip."""
        mesh = self._problem.mesh
        r = np.sort(np.r_[r, mesh.nodes[:, 0].min(), mesh.nodes[:, 0].max()])
        r = r[np.r_[True, np.diff(r) > mesh.round_off]]
        return r[1:-1], (r[:-1] + r[1:]) / 2

    def _beyond_sides(self, edges: Floats, values: Floats) -> SurfacePressure:
        """Half a section stands for the whole, and what reaches the far side is without end."""
        mesh, pressure = self._problem.mesh, SurfacePressure(edges, values)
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
