"""Footings at a depth, rafts and forces: from what an engineer gives to what the solver takes."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.core.parameters import ParameterError, known_as
from clayfem.fem.initial.overburden import vertical_stress
from clayfem.fem.mesh.geometry import integrate_load
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.problem import Load, Pit, Problem
from clayfem.fem.structures.structure import in_a_row, mirror_nodes
from clayfem.inputs.build.layers import Layers
from clayfem.inputs.generator.strata import Strata
from clayfem.inputs.schema.boundaries import LoadTable
from clayfem.inputs.schema.files import RunFile
from clayfem.inputs.schema.ground import ZoneTable
from clayfem.inputs.schema.spelling import FACES

# The steepest that a raft may lie. A tank's floor is a cone of about 1 in 100.
STEEPEST_RAFT = 1 / 10


def with_pits(file: RunFile) -> RunFile:
    """The ground over each buried footing as a zone of its name, on whose floor it then acts.

    The first stage that names the load removes the zone, unless an earlier one has.
    """
    zones, loads, stages = list[ZoneTable](), list(file.load), list(file.stage)
    for index, load in enumerate(file.load):
        if not load.depth:
            continue
        zones.append(_zone_over(file, load, zones))
        loads[index] = load.model_copy(update={"on": load.name, "r": None})
        for number in [n for n, stage in enumerate(stages) if load.name in stage.loads][:1]:
            removed = (*stages[number].remove, load.name)
            stages[number] = stages[number].model_copy(update={"remove": removed})
    changes = {"zone": [*file.zone, *zones], "load": loads, "stage": stages}
    return file.model_copy(update=changes) if zones else file


def _zone_over(file: RunFile, load: LoadTable, others: list[ZoneTable]) -> ZoneTable:
    assert load.r
    key, (left, right) = f"load.{load.name}", sorted(load.r)
    if file.mesh.file:
        raise ParameterError(
            f"{key}.depth",
            "it needs a generated mesh. In a mesh file, remove a region over the footing in a "
            "stage, and load the floor that it leaves.",
        )
    kinds = "layer", "zone", "fill", "geotextile"
    taken = [*FACES, *(one.name for kind in kinds for one in getattr(file, kind))]
    if known_as(load.name, taken) in taken:
        raise ParameterError(
            f"{key}.name",
            "the ground over a buried footing takes its name, which a boundary, layer, zone, fill "
            "or geotextile has too. Rename one.",
        )
    strata = Strata(file)
    if min(right, strata.ends[1]) - max(left, strata.ends[0]) < 10 * strata.tolerance:
        ends = "r = {:g} to {:g} m".format(*strata.ends)
        raise ParameterError(f"{key}.r", f"it covers no ground. Give a range within {ends}.")
    left, right = np.clip([left, right], *strata.ends).tolist()
    for other in others:
        if other.r and other.r[0] <= right and left <= other.r[1]:
            raise ParameterError(
                f"{key}.depth",
                f'it meets the buried footing "{other.name}". To load that footing, give '
                f'on = "{other.name}" and no depth. Otherwise leave a gap.',
            )
    surface, base = (line.between(left, right) for line in (strata.surface, strata.base))
    level = float(surface.at((left + right) / 2)) - load.depth
    if level > min(surface.z) - strata.near:
        mend = "Deepen it, or remove depth."
        raise ParameterError(f"{key}.depth", f"its base would not all be underground. {mend}")
    if level < max(base.z) + strata.near:
        mend = "Check its unit, or add a layer below."
        raise ParameterError(f"{key}.depth", f"it reaches the bottom of the model. {mend}")
    return ZoneTable.model_validate(
        {"name": load.name, "r": (left, right), "z": (level, max(surface.z))}
    )


def with_buried_loads(problem: Problem, file: RunFile, layers: Layers) -> Problem:
    """`file` has been through `with_pits`."""
    loads = (
        replace(load, pit=_pit(problem, load, layers.named[load.name], table.depth))
        if table.depth
        else load
        for table, load in zip(file.load, problem.loads, strict=True)
    )
    return replace(problem, loads=tuple(loads))


def _pit(problem: Problem, load: Load, layers: tuple[int, ...], depth: float) -> Pit:
    mesh, water = problem.mesh, problem.water
    floor = np.unique(mesh.sides[load.sides])
    r, z = mesh.nodes[floor].T
    base = np.array([(r.min() + r.max()) / 2, z.mean()])
    surface = base + np.array([0.0, depth])
    overburden = vertical_stress(problem, base[None])[0] + water.pressure(base)
    return Pit(
        layers=frozenset(layers),
        walls=np.setdiff1d(mesh.sides[mesh.boundaries[f"{load.name} side"]], floor),
        is_centred=problem.axisymmetric or bool(mirror_nodes(problem)[floor].any()),
        ends=np.array([base, surface]),
        overburden=float(overburden - water.hydrostatic(surface)),
    )


def plan_area(mesh: Mesh, sides: Ints, spans: Floats, axisymmetric: bool) -> float:
    """Zero unless all of the load presses down."""
    if (mesh.normals(sides)[:, 1] < 1e-3).any():
        return 0.0
    forces = integrate_load(mesh, sides, spans, axisymmetric)[0]
    return float(-forces[:, 1].sum() * (2 * math.pi if axisymmetric else 1.0))


def check_raft(mesh: Mesh, sides: Ints, key: str) -> None:
    nodes = in_a_row(mesh, sides)[0]
    across, up = mesh.normals(sides).T
    if (nodes[1:, 0] != nodes[:-1, 1]).any() or (np.abs(across) > STEEPEST_RAFT * up).any():
        raise ParameterError(
            f"{key}.on",
            f"a raft must lie in one piece, on ground no steeper than 1 in {1 / STEEPEST_RAFT:g}. "
            "Narrow its range, or give it a depth, which levels its bed.",
        )


def foundation_cautions(problem: Problem, file: RunFile) -> Iterator[str]:
    for load in problem.loads:
        yield from _half_force(problem, file, load)
        if (first := problem.first_loading(load)) == len(problem.stages):
            continue
        stage = problem.stages[first]
        digs = load.pit and load.pit.layers & {*stage.remove}
        if digs and stage.targets[load.name].table and not stage.has_own_ramp:
            yield (
                f"{stage.key}.loads.{load.name}: the ground over the footing is dug evenly through "
                "the whole stage, whatever the table says. Give the stage a ramp for the digging, "
                f'or dig in an earlier stage, by remove = ["{load.name}"].'
            )
        for other in problem.loads if load.slab else ():
            if np.isin(other.sides, load.sides).all() and problem.first_loading(other) < first:
                yield (
                    f'load.{other.name}: it acts before the raft "{load.name}" is laid, in '
                    f'"{stage.name}", and so on the bare ground. To lay the raft sooner, give it a '
                    "load of 0 in an earlier stage."
                )


def _half_force(problem: Problem, file: RunFile, load: Load) -> Iterator[str]:
    forces = [own.force for stage in file.stage if (own := stage.loads.get(load.name))]
    most = max((abs(force or 0.0) for force in forces), default=0.0)
    nodes = problem.mesh.sides[load.sides].ravel()
    is_on_axis = (problem.mesh.nodes[nodes, 0] == 0) & mirror_nodes(problem)[nodes]
    is_wide = load.area > problem.mesh.extent[0] - problem.mesh.round_off
    if most and is_on_axis.any() and not (problem.axisymmetric or is_wide):
        yield (
            f"load.{load.name}: r = 0 is a line of symmetry, and the force acts on the half that "
            f"is drawn: {most:g} kN/m on {load.area:.4g} m is {most / load.area:.4g} "
            "kPa. If that is the force on the whole strip, halve it."
        )
