"""The vertical effective stress at rest, from the weight of what stands above each point."""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.compilation import compiled
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.problem import Problem


def vertical_stress(
    problem: Problem,
    points: Floats,
    absent: frozenset[int] | None = None,
    water: Groundwater | None = None,
) -> Floats:
    """By default under the layers that are there at rest, and with the water as it is then."""
    water = water or problem.water
    present = problem.present_elements(problem.absent_layers(0) if absent is None else absent)
    stress = problem.surcharge - water.seepage_pressure(points)
    for level, weights in water.weight_terms(problem.layers):
        own = weights[problem.layer_of_element] * present[:, None]
        stress += _weight_above(problem.mesh, points, own, level.at(points[:, 0]))
    return stress


def _weight_above(mesh: Mesh, points: Floats, weights: Floats, levels: Floats) -> Floats:
    """`weights` is each element's unit weights, above and below each point's level."""
    # Only the sides at which the ground changes count, by how much more weight is on their left.
    start, end, middle = mesh.sides.T
    sign = np.sign(end - start)
    jumps = np.column_stack(
        [sign * np.bincount(middle, sign * np.repeat(weight, 4))[middle] for weight in weights.T]
    )
    sides = np.unique(middle, return_index=True)[1]
    sides = sides[jumps[sides].any(axis=1)]
    halves = mesh.nodes[mesh.sides[sides]][:, [[0, 2], [2, 1]]].reshape(-1, 2, 2)
    return _column_weights(
        np.ascontiguousarray(points),
        np.ascontiguousarray(halves),
        np.repeat(jumps[sides], 2, axis=0),
        levels,
    )


@compiled
def _column_weights(points: Floats, segments: Floats, jumps: Floats, levels: Floats) -> Floats:
    stress = np.zeros(len(points))
    for k in range(len(segments)):
        r0, z0, r1, z1 = segments[k, 0, 0], segments[k, 0, 1], segments[k, 1, 0], segments[k, 1, 1]
        # The left of a segment that runs inward is below it.
        sign = 1.0 if r1 < r0 else -1.0
        for i in range(len(points)):
            r, z, table = points[i, 0], points[i, 1], levels[i]
            if (r0 <= r) != (r1 <= r):
                height = z0 + (z1 - z0) * (r - r0) / (r1 - r0)
                stress[i] += sign * jumps[k, 0] * max(height - max(z, table), 0.0)
                stress[i] += sign * jumps[k, 1] * max(min(height, table) - z, 0.0)
    return stress
