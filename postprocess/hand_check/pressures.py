"""The pressures that loads and earthworks put on the ground, and the middle of them all."""

import math
from collections.abc import Iterator

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.initial.overburden import vertical_stress
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.problem import Load, Problem
from clayfem.postprocess.hand_check.boussinesq import SurfacePressure
from clayfem.postprocess.hand_check.vertical import crossings
from clayfem.postprocess.quantities.ground import load_pieces

_STRIPS = 100  # in which the weight of a fill is summed


def planned_values(problem: Problem, load: Load) -> Floats:
    """Zero, and each value that the stages give a load."""
    targets = [stage.targets[load.name] for stage in problem.stages if load.name in stage.targets]
    return np.array([0.0, *(value for one in targets for _, value in (*one.table, (0, one.value)))])


def load_pressure(problem: Problem, load: Load) -> SurfacePressure:
    """A unit pressure, where the load presses down."""
    right, _, left = load_pieces(problem, load)[..., 0].T
    return _covering(problem.mesh, left, right)


def earthworks_pressure(problem: Problem, stages: int) -> SurfacePressure:
    """The effective weight that this many stages have placed, less that dug away."""
    mesh, absent, water = problem.mesh, problem.absent_layers(stages), problem.water_after(stages)
    is_changed = problem.present_elements(absent) == problem.is_fill
    if not is_changed.any():
        return SurfacePressure(np.empty(0), np.zeros(1))
    r = mesh.nodes[mesh.sides[mesh.outline(is_changed)], 0].ravel()
    edges, middles = _strips(mesh, np.r_[r, np.linspace(r.min(), r.max(), _STRIPS)])
    base = np.column_stack([middles, np.full(len(middles), mesh.nodes[:, 1].min())])
    weight = vertical_stress(problem, base, absent, water)
    weight -= vertical_stress(problem, base, water=water)
    dug = crossings(mesh, mesh.outline(is_changed & ~problem.is_fill), middles)[0]
    weight[np.unique(dug)] -= problem.surcharge
    for load in problem.loads:
        if load.pit and load.pit.layers <= absent:
            weight -= load.pit.uplift(water) * load_pressure(problem, load).at(middles)
    return SurfacePressure(edges[1:-1], weight)


def middle_of_loading(problem: Problem) -> float:
    """The r of the middle of the main stretch of loading, whose light fringes do not count."""
    parts = list(_greatest_pressures(problem))
    edges, middles = _strips(problem.mesh, np.concatenate([[], *(one.edges for one in parts)]))
    pressure = sum((one.at(middles) for one in parts), np.zeros(len(middles)))
    forces = pressure * np.diff(edges)
    is_heavy = pressure >= 0.5 * np.average(pressure, weights=forces + 1e-300)
    stretches = np.flatnonzero(np.diff(np.r_[False, is_heavy, False])).reshape(-1, 2)
    edges = np.where(np.abs(edges) <= problem.mesh.round_off, 0.0, edges)
    ends = edges[stretches]
    # A stretch on the axis, or else the heaviest.
    weights = [
        np.inf if 0 in at and 0 in edges[[0, -1]] else forces[slice(*own)].sum()
        for own, at in zip(stretches, ends, strict=True)
    ]
    own, (start, end) = slice(*stretches[np.argmax(weights)]), ends[np.argmax(weights)].tolist()
    # Where it reaches one plane of symmetry, the other half lies beyond that.
    planes = (0.0,) if problem.axisymmetric else (edges[0], edges[-1])
    reached = [at for at in (start, end) if at in planes]
    is_wide = start == edges[0] and end == edges[-1]
    if is_wide and np.ptp(pressure) <= 1e-6 * pressure.max():
        return float(start + end) / 2
    if is_wide:
        reached = [
            at for at in reached if pressure[0 if at == start else -1] > 0.99 * pressure.max()
        ]
    if len(reached) == 1:
        return float(reached[0])
    centre = np.average(middles[own], weights=(pressure * forces)[own])
    return round(float(centre), 3 - math.ceil(math.log10(end - start))) + 0.0


def _greatest_pressures(problem: Problem) -> Iterator[SurfacePressure]:
    """The size of each load, of the earthworks and of each vacuum, at their greatest."""
    mesh, stages = problem.mesh, range(len(problem.stages) + 1)
    for load in problem.loads:
        edges, values = load_pressure(problem, load)
        yield SurfacePressure(edges, values * np.abs(planned_values(problem, load)).max())
    building = [n for n, stage in enumerate(problem.stages, 1) if stage.place or stage.remove]
    if works := [earthworks_pressure(problem, count) for count in building]:
        edges, middles = _strips(mesh, np.concatenate([one.edges for one in works]))
        yield SurfacePressure(edges[1:-1], np.abs([one.at(middles) for one in works]).max(axis=0))
    places = [mesh.nodes[drain.nodes, 0] for drain in problem.drains]
    places += [np.array(field.r) for field in problem.drain_fields]
    for r, *settings in zip(places, *map(problem.settings, stages), strict=True):
        if vacuum := max(abs(setting.pressure) for setting in settings):
            edges, values = _covering(mesh, r.min(keepdims=True), r.max(keepdims=True))
            yield SurfacePressure(edges, vacuum * values)


def _covering(mesh: Mesh, left: Floats, right: Floats) -> SurfacePressure:
    edges, middles = _strips(mesh, np.r_[left, right])
    covered = ((left <= middles[:, None]) & (middles[:, None] <= right)).any(axis=1)
    return SurfacePressure(edges[1:-1], covered.astype(float))


def _strips(mesh: Mesh, r: Floats) -> tuple[Floats, Floats]:
    """The edges that part the model's width at these places, and the middle of each strip."""
    inner, outer = mesh.nodes[:, 0].min(), mesh.nodes[:, 0].max()
    r = np.sort(r[r < outer - mesh.round_off].clip(inner))
    r = np.r_[inner, r[np.diff(r, prepend=inner) > mesh.round_off], outer]
    return r, (r[:-1] + r[1:]) / 2
