"""Slopes that cannot stand. They slide as a skin, which may be too thin for the mesh to show."""

from collections.abc import Iterator

import numpy as np

from clayfem.fem.problem import Problem


def steep_slopes(problem: Problem, absent: frozenset[int]) -> Iterator[str]:
    """Of fill with no cohesion, where no support or load holds it."""
    mesh = problem.mesh
    sides = mesh.outline(problem.present_elements(absent))
    is_fixed = problem.fixed[:, 0] | problem.fixed[:, 1]
    sides = sides[~is_fixed[mesh.sides[sides]].all(axis=1)]
    for load in problem.loads:
        sides = np.setdiff1d(sides, load.sides)
    angles = np.degrees(np.arccos(np.clip(mesh.normals(sides)[:, 1], -1, 1)))
    for number, layer in enumerate(problem.layers):
        steepest = angles[problem.layer_of_element[sides // 4] == number].max(initial=0.0)
        friction = getattr(layer.soil, "friction_angle", None)
        if layer.is_fill and layer.soil.is_cohesionless and friction and steepest > friction + 0.1:
            yield (
                f"fill.{layer.name}: its slope of {steepest:.0f} degrees is steeper than its "
                f"friction angle of {friction:g}, and it has no cohesion, so it cannot stand. "
                "Flatten it, or give the material its cohesion."
            )
