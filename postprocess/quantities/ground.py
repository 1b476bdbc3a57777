"""The model at the start, as the record holds it."""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.polyline import Polyline
from clayfem.fem.discretization import Discretization
from clayfem.fem.mesh.mesh import thickness_of
from clayfem.fem.mesh.shapes import along_side, by_shape
from clayfem.fem.problem import Layer, Load, Probe, Problem
from clayfem.fem.structures.structure import in_a_row
from clayfem.models.tensors import RADIAL, VERTICAL
from clayfem.postprocess.files.record import (
    FieldPlace,
    InitialGround,
    LayerSoil,
    LoadPlace,
    StagePlan,
)
from clayfem.postprocess.quantities.snapshot import Patch


def ground_of(discretization: Discretization) -> InitialGround:
    problem, mesh = discretization.problem, discretization.mesh
    centre, edge = lines_of_interest(problem)
    natural = mesh.cells[~problem.is_fill]
    return InitialGround(
        axisymmetric=problem.axisymmetric,
        nodes=mesh.nodes.tolist(),
        cells=mesh.cells.tolist(),
        layers={layer.name: layer.elements.tolist() for layer in problem.layers},
        soils={
            layer.name: LayerSoil.model_validate(layer, from_attributes=True)
            for layer in problem.layers
        },
        water_unit_weight=problem.water.unit_weight,
        surcharge=problem.surcharge,
        large_strain=problem.large_strain,
        fixed_r=np.flatnonzero(problem.fixed[:, 0]).tolist(),
        fixed_z=np.flatnonzero(problem.fixed[:, 1]).tolist(),
        fills=[number for number, layer in enumerate(problem.layers, 1) if layer.is_fill],
        drains={
            drain.name: np.unique(
                mesh.sides[drain.well.sides] if drain.well else drain.nodes
            ).tolist()
            for drain in problem.drains
        },
        drain_fields={
            field.name: FieldPlace(
                r=field.r,
                z=field.z,
                spacing=2 * field.cell_radius,
                tips=_points(problem, field.tips),
                heads=_points(problem, field.heads),
            )
            for field in problem.drain_fields
        },
        stages=[_plan(problem, begun, centre) for begun in range(len(problem.stages) + 1)],
        loads=[
            LoadPlace(
                name=load.name,
                rigid=load.rigid,
                is_raft=bool(load.slab),
                pieces=load_pieces(problem, load).tolist(),
            )
            for load in problem.loads
        ],
        geotextiles={
            sheet.name: mesh.nodes[in_a_row(mesh, sheet.sides)[0][:, :2]].tolist()
            for sheet in problem.geotextiles
        },
        probes={probe.name: _place(problem, probe) for probe in problem.probes},
        surface=float(mesh.nodes[natural, 1].max()),
        has_attraction=any(getattr(layer.soil, "attraction", 0) for layer in problem.layers),
        creeps=any(layer.soil.is_viscous for layer in problem.layers),
        water_table=float(problem.water.table.at(centre)),
        drained_stages=[stage.name for stage in problem.stages if stage.drained],
        output_times=list(problem.output_times),
        centre=centre,
        edge=edge,
        loaded=_loaded_range(problem) if problem.is_section else None,
        at_rest={
            name: values.tolist() for name, values in _at_rest(discretization, centre).items()
        },
    )


def load_pieces(problem: Problem, load: Load) -> Floats:
    """(sides, 3, 2): the start, middle and end of the loaded part of each side."""
    local = np.column_stack([load.spans[:, 0], load.spans.mean(axis=1), load.spans[:, 1]])
    return np.asarray(along_side(local)[0] @ problem.mesh.nodes[problem.mesh.sides[load.sides]])


def _place(problem: Problem, probe: Probe) -> tuple[float, float]:
    mesh, element = problem.mesh, probe.elements[:1]
    shapes = by_shape(mesh.is_triangle[element], lambda shape: shape.quadratic(probe.local[0]))
    r, z = (shapes[0] @ mesh.nodes[mesh.cells[element[0]]]).round(12) + 0.0
    return float(r), float(z)


def loaded_places(problem: Problem) -> list[Floats]:
    """The r of the nodes under each load on the top, and under ground that is placed or removed."""
    mesh, places = problem.mesh, []
    for load in problem.loads:
        pieces = load_pieces(problem, load)
        places.append(pieces[pieces[:, 2, 0] < pieces[:, 0, 0] - mesh.round_off, :, 0])
    for number in {number for stage in problem.stages for number in (*stage.place, *stage.remove)}:
        places.append(mesh.nodes[mesh.cells[problem.layers[number].elements], 0])
    return [np.unique(own) for own in places if own.size]


def lines_of_interest(problem: Problem) -> tuple[float, float]:
    """The r of the middle and of the edge of the widest load that has an edge."""
    mesh = problem.mesh
    inner, outer = float(mesh.nodes[:, 0].min()), float(mesh.nodes[:, 0].max())
    spans = [(float(own[0]), float(own[-1])) for own in loaded_places(problem)]
    partial = [s for s in spans if mesh.round_off < s[1] - s[0] < outer - inner - mesh.round_off]
    if not partial:
        # The inner face may be a drain, which has no pressure to show.
        return (inner + outer) / 2, outer
    start, end = max(partial, key=lambda span: span[1] - span[0])
    if problem.is_section:
        return _lines_in_section(problem, start, end)
    if start <= inner + mesh.round_off and not (problem.axisymmetric and inner > 0):
        return inner, end
    return (start + end) / 2, end if end < outer - mesh.round_off else start


def _lines_in_section(problem: Problem, start: float, end: float) -> tuple[float, float]:
    """Earthworks have their middle where they are thickest, and their edge at the nearer toe."""
    mesh, r = problem.mesh, np.linspace(start, end, 401)
    weights = np.ones_like(r)
    placed = [number for stage in problem.stages for number in stage.place]
    moved = placed or [number for stage in problem.stages for number in stage.remove]
    if (is_moved := np.isin(problem.layer_of_element, moved)).any():
        bottom, top = mesh.envelopes(is_moved)
        if top.r[0] <= start + mesh.round_off and end - mesh.round_off <= top.r[-1]:
            covered = np.sort(mesh.nodes[mesh.cells[is_moved], 0], axis=1)[:, [0, -1]]
            is_covered = ((covered[:, :1] <= r) & (r <= covered[:, 1:])).any(axis=0)
            thickness = (top.at(r) - bottom.at(r)) * is_covered
            weights = np.maximum(thickness - 0.75 * thickness.max(), 0)
    inner, outer = mesh.nodes[:, 0].min(), mesh.nodes[:, 0].max()
    # What reaches a side of the model is a half, unless that side is the wall of a well.
    if start <= inner + mesh.round_off and weights[0] and not (problem.axisymmetric and inner > 0):
        return start, end
    if end >= outer - mesh.round_off and weights[-1] and not problem.axisymmetric:
        return end, start
    centre = float(weights @ r / weights.sum())
    if not np.interp(centre, r, weights):  # between two heaps
        centre = float(r[weights.argmax()])
    edges = [x for x in (end, start) if inner + mesh.round_off < x < outer - mesh.round_off]
    return round(centre, 9), min(edges, key=lambda x: round(abs(x - centre), 6))


def _loaded_range(problem: Problem) -> tuple[float, float]:
    fields = [field.r for field in problem.drain_fields]
    r = np.concatenate([*loaded_places(problem), *fields] or [problem.mesh.nodes[:, 0]])
    return float(r.min()), float(r.max())


def _plan(problem: Problem, begun: int, centre: float) -> StagePlan:
    """The plan after this many stages."""
    absent, first = problem.absent_layers(begun), problem.absent_layers(0)
    names = [drain.name for drain in problem.drains] + [own.name for own in problem.drain_fields]
    settings = dict(zip(names, problem.settings(begun), strict=True))
    placed, dug = (
        sum(_weight(problem, problem.layers[number], centre) for number in numbers)
        for numbers in (first - absent, absent - first - problem.footing_layers)
    )
    stage, water = problem.stages[begun - 1] if begun else None, problem.water_after(begun)
    return StagePlan(
        name=stage.name if stage else "at rest",
        ramp=stage.ramp if stage else 0.0,
        end=stage.end if stage else None,
        absent=[problem.layers[number].name for number in sorted(absent)],
        closed=[name for name, setting in settings.items() if not setting.is_open],
        pressures={"effective weight placed" + ", as drawn" * problem.large_strain: placed - dug}
        | {f"drain {name}": own.pressure * own.is_open for name, own in settings.items()}
        | _level_changes(problem, begun, centre),
        table=_points(problem, water.table),
        heads={problem.layers[n].name: _points(problem, head) for n, head in water.heads.items()},
        fill_height=thickness_of(problem.mesh, problem.present_elements(absent) & problem.is_fill),
    )


def _points(problem: Problem, line: Polyline) -> list[tuple[float, float]]:
    """From one side of the model to the other."""
    left, right = float(problem.mesh.nodes[:, 0].min()), float(problem.mesh.nodes[:, 0].max())
    inside = [(r, z) for r, z in zip(line.r, line.z, strict=True) if left < r < right]
    return [(left, float(line.at(left))), *inside, (right, float(line.at(right)))]


def _level_changes(problem: Problem, begun: int, r: float) -> dict[str, float]:
    """As pressures, of each level that any stage changes."""
    water, changes = problem.water_after(begun), {}
    for key in dict.fromkeys(key for stage in problem.stages for key in stage.heads):
        name = "water table" if key is None else f"head in {problem.layers[key].name}"
        now, first = (
            one.table if key is None else one.level(key) for one in (water, problem.water)
        )
        changes[f"change of {name}"] = water.unit_weight * float(now.at(r) - first.at(r))
    return changes


def _weight(problem: Problem, layer: Layer, r: float) -> float:
    """The layer's effective weight on a vertical line."""
    mesh, r = problem.mesh, r + problem.mesh.round_off
    rim = Patch(mesh.nodes, mesh.cells[layer.elements]).rim
    start, end = mesh.nodes[rim[:, 0]], mesh.nodes[rim[:, 2]]
    crosses = (start[:, 0] <= r) != (end[:, 0] <= r)
    (r0, z0), (r1, z1) = start[crosses].T, end[crosses].T
    z = z0 + (z1 - z0) * (r - r0) / (r1 - r0)
    weight = problem.water.effective_weight(layer, np.column_stack([np.full_like(z, r), z]))
    return float(np.sign(r0 - r1) @ (weight * (z - problem.water.table.at(r))))


def _at_rest(discretization: Discretization, r: float) -> dict[str, Floats]:
    """Stresses down a vertical line, from a plane fitted to each element's points."""
    problem, mesh = discretization.problem, discretization.mesh
    present = np.flatnonzero(~problem.is_fill)
    levels = mesh.nodes[mesh.cells[present], 1]
    if problem.is_section:
        levels = np.array([line.at(r) for line in mesh.envelopes(~problem.is_fill)])
    z = np.linspace(levels.max(), levels.min(), 161)
    line = np.column_stack([np.full_like(z, r), z])
    elements, shapes = Patch(mesh.nodes, mesh.cells[present]).locate(line)
    inside = ~np.isnan(shapes[:, 0])
    line, elements = line[inside], present[elements[inside]]
    at_points = by_shape(mesh.is_triangle[elements], lambda shape: shape.quadratic(shape.points))
    offsets = at_points @ mesh.nodes[mesh.cells[elements]] - line[:, None]
    basis = np.concatenate([np.ones_like(offsets[..., :1]), offsets], axis=2)
    stress = (np.linalg.pinv(basis) @ discretization.initial.stress[elements])[:, 0].round(9)
    past = np.array([layer.past_stress(stress[:, VERTICAL], *line.T) for layer in problem.layers])
    return {
        "z": line[:, 1],
        "sigma_v_eff": stress[:, VERTICAL],
        "sigma_h_eff": stress[:, RADIAL],
        "past_sigma_v_eff": past[problem.layer_of_element[elements], range(len(line))],
        "pore_pressure": problem.water.pressure(line),
    }
