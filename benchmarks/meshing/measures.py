"""What is asked of a section's mesh, and of its state at rest."""

from itertools import pairwise, takewhile

import numpy as np
import shapely

import clayfem
from clayfem.fem.analysis import Analysis
from clayfem.fem.equations.forces import gravity_forces, stress_forces
from clayfem.fem.mesh.geometry import integrate_mesh
from clayfem.inputs.generator.mesher import generate_mesh
from clayfem.inputs.generator.triangles import angles_of
from clayfem.inputs.schema.files import RunFile, validate
from clayfem.runs.cases import prepare_case

from .random_sections import mirrored


def mesh_of(file):
    return generate_mesh(validate(RunFile, file))


def largest_angles(mesh):
    """Of each element, in degrees. An inverted one has more than 180."""
    outlines, is_triangle = mesh.nodes[mesh.cells[:, :4]], mesh.is_triangle
    parts = outlines[is_triangle, :3], outlines[~is_triangle]
    return np.concatenate([angles_of(part).max(axis=1) for part in parts])


def outline_errors(file, mesh):
    """The worst error in a region's area, and that in the length of the mesh's outline.

    Both are relative to the whole, and compare with polygons made from the file by shapely. A
    node that hangs, or a gap, lengthens the outline.
    """
    lines = [file["mesh"]["surface"], *(layer["bottom"] for layer in file["layer"])]
    floor = min(z for _, z in lines[-1]) - 1

    def under(line):
        return shapely.Polygon([*line, (line[-1][0], floor), (line[0][0], floor)]).buffer(0)

    regions = {
        layer["name"]: under(top) - under(bottom)
        for layer, (top, bottom) in zip(file["layer"], pairwise(lines), strict=True)
    }
    whole = taken = ground = under(lines[0]) - under(lines[-1])
    for zone in file["zone"]:
        regions[zone["name"]] = ground & shapely.Polygon(zone["polygon"])
        taken -= regions["pit"] if zone["name"] == "pit" else shapely.Polygon()
    for fill in file["fill"]:
        regions[fill["name"]] = under(fill["top"]) - under(lines[-1]) - taken
        taken, whole = taken | regions[fill["name"]], whole | under(fill["top"]) - under(lines[-1])
    areas = integrate_mesh(mesh, axisymmetric=False).volumes
    worst = max(abs(areas[mesh.regions[name]].sum() - x.area) for name, x in regions.items())
    ends = mesh.nodes[mesh.sides[mesh.outer_sides, :2]]
    ends = ends[np.unique(mesh.sides[mesh.outer_sides, 2], return_index=True)[1]]
    length = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum()
    return worst / whole.area, abs(length / whole.exterior.length - 1)


def rest(file):
    """The movement in m during the first stage, and the share of the weight out of balance.

    The solver counts forces from the stresses at rest, so it is the second that proves them.
    """
    discretization = prepare_case(file).discretization
    problem, states = discretization.problem, Analysis(discretization).states()
    *_, last = takewhile(lambda state: state.stage == 0, states)
    assert last.time == problem.stages[0].duration
    weight = gravity_forces(discretization, ~problem.is_fill)
    forces = weight - stress_forces(discretization, discretization.initial.stress, ~problem.is_fill)
    imbalance = np.abs(forces[~problem.fixed]).sum() / np.abs(weight).sum()
    return np.abs(last.values[discretization.dofs.displacements]).max(), imbalance


def differences(one, other):
    """The largest between two runs at their output times, over the peak, in each quantity."""
    times = one["output"]["times"]
    histories = [clayfem.run(file).history for file in (one, other)]
    found = []
    for quantity in (".settlement_m", ".excess_pore_pressure_kPa"):
        first, second = (
            np.array([np.interp(times, h["time_s"], h[x]) for x in h if x.endswith(quantity)])
            for h in histories
        )
        found.append(np.abs(first - second).max() / (np.abs(first).max() or 1.0))
    return found


def mirror_differences(file):
    """Of a random section in plane strain, under its crest and its toes and at half its depth."""
    top = np.array(file["fill"][-1]["top"])
    r = top[0, 0] + np.ptp(top[:, 0]) * np.array([0.1, 0.5, 0.9])
    surface, base = (
        np.interp(r, *np.transpose(line))
        for line in (file["mesh"]["surface"], file["layer"][-1]["bottom"])
    )
    points = np.column_stack([np.r_[r, r], np.r_[0.7 * surface + 0.3 * base, (surface + base) / 2]])
    built = 86400.0 * (10 * any(x["name"] == "pit" for x in file["zone"]) + 30 * len(file["fill"]))
    file = file | {
        "geometry": "plane-strain",
        "probe": [{"name": str(number), "at": at} for number, at in enumerate(points.tolist())],
        "stage": [*file["stage"][1:], {"duration": "30 years"}],
        "output": {"fields": False, "report": False, "times": [built * x for x in (1, 3, 10, 90)]},
    }
    return differences(file, mirrored(file))
