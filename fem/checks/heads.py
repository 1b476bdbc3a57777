"""Refuses heads that the ground cannot hold."""

from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.parameters import ParameterError
from clayfem.fem.initial.overburden import vertical_stress
from clayfem.fem.mesh.shapes import along_side
from clayfem.fem.problem import Problem, point_text

# Just inside the ends of a side, so that each point has one column of ground above it.
PLACES = np.array([-0.999, 0.0, 0.999])


def check_heads(problem: Problem) -> None:
    """At rest, and at the end of each stage that changes a level or the weight on a layer."""
    for begun, stage in enumerate((None, *problem.stages)):
        if stage is None or stage.heads or stage.remove or stage.targets:
            for layer in problem.water_after(begun).heads.keys() - problem.absent_layers(begun):
                if fault := _fault(problem, begun, layer):
                    name = problem.layers[layer].name
                    key = f"layer.{name}.head"
                    if stage:
                        key = f"{stage.key}.heads" if stage.heads else stage.key
                    raise ParameterError(key, f'the head in "{name}" {fault}')


def _fault(problem: Problem, begun: int, layer: int) -> str | None:
    mesh, water = problem.mesh, replace(problem.water_after(begun), seepage=None)
    absent = problem.absent_layers(begun)
    sides = mesh.outline(problem.layer_of_element == layer)
    sides = sides[mesh.normals(sides)[:, 1] > 1e-3]
    points = (along_side(PLACES)[0] @ mesh.nodes[mesh.sides[sides]]).reshape(-1, 2)
    pressure, small = water.hydrostatic(points, water.heads[layer]), 10 * mesh.round_off
    artesian = pressure - water.hydrostatic(points)
    weight = vertical_stress(problem, points, absent, water) + _loading(problem, begun, points)
    if problem.surcharge:  # It goes with the ground that is dug from under it.
        fills = problem.absent_layers(0)
        whole, left = (vertical_stress(problem, points, own) for own in (fills, fills | absent))
        weight -= problem.surcharge * (whole > left + small)
    shortfall = np.where(artesian > small, artesian - weight, 0.0)
    if shortfall.max(initial=0.0) > small:
        at = int(shortfall.argmax())
        highest = points[at, 1] + (pressure - shortfall)[at] / water.unit_weight
        return (
            f"would lift the ground at {point_text(points[at])}: its pressure of "
            f"{pressure[at]:.4g} kPa exceeds the {(pressure - shortfall)[at]:.4g} kPa that lies on "
            f"it. Keep the head below z = {highest:.4g} m, or leave more weight there."
        )
    if (is_perched := (pressure > small) & ~water.submerges(points)).any():
        return (
            f"puts water under pressure above the water table, at "
            f"{point_text(points[is_perched.argmax()])}. Raise the table, or lower the head."
        )
    return None


def _loading(problem: Problem, begun: int, points: Floats) -> Floats:
    """The pressure of the loads that stand over each point, with no spread."""
    latest = {key: one for stage in problem.stages[:begun] for key, one in stage.targets.items()}
    total, mesh = np.zeros(len(points)), problem.mesh
    for load in problem.loads:
        sides = load.sides[mesh.normals(load.sides)[:, 1] > 1e-3]
        if len(sides) and (target := latest.get(load.name)) and not target.is_settlement:
            r = mesh.nodes[mesh.sides[sides], 0]
            total += target.value * ((r.min() <= points[:, 0]) & (points[:, 0] <= r.max()))
    return total
