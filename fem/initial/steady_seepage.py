"""Steady seepage at rest, between the water table and the layers that have a head."""

from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.checks.heads import check_heads
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.steady_flow import head_pressures, steady_change, table_factors
from clayfem.fem.mesh.corner_field import CornerField
from clayfem.fem.mesh.mesh import connected_parts
from clayfem.fem.problem import Problem

# A permeability may follow from the stress at rest, which follows from the seepage.
MOST_PASSES, SETTLED = 20, 1e-3


def discretize(problem: Problem) -> Discretization:
    """With the seepage at rest in its problem's `water`. Raises ParameterError."""
    check_heads(problem)
    discretization = Discretization(problem)
    for _ in range(MOST_PASSES if problem.water.heads else 0):
        used = discretization.permeability
        seepage = CornerField(problem.mesh, ~problem.is_fill, _seepage_pressures(discretization))
        water = replace(problem.water, seepage=seepage)
        discretization = Discretization(replace(problem, water=water))
        if np.allclose(discretization.permeability, used, SETTLED, 0.0):
            break
    return discretization


def _seepage_pressures(discretization: Discretization) -> Floats:
    """At each corner, over the hydrostatic pressure. Drains take no part."""
    problem, mesh, corners = discretization.problem, discretization.mesh, discretization.corners
    domain, water = discretization.domain(discretization.initial.absent), problem.water
    nodes = mesh.nodes[: mesh.corner_count]
    has_head, pressures = head_pressures(problem, water, domain.present, problem.mesh)
    is_known = has_head | (water.hydrostatic(nodes) <= water.unit_weight * mesh.round_off)
    outline = mesh.outline(domain.present)
    is_known[mesh.sides[outline[mesh.normals(outline)[:, 1] > 1e-3], :2]] = True
    conducts = domain.consolidating & discretization.permeability.any(axis=1)
    lenses = []
    for body in domain.free_draining_bodies:
        if body.has_free_surface or body.reaches_far_side or is_known[body.corners].any():
            is_known[body.corners] = True
        else:
            lenses.append(body.corners)
            conducts[body.elements] = True
    permeability = discretization.permeability * table_factors(mesh, water)
    matrices = discretization.geometry.flow(permeability * domain.consolidating[:, None])
    outflow = np.einsum("eij,ej->ei", matrices, pressures[corners])
    inflow = -np.bincount(corners.ravel(), outflow.ravel(), len(nodes)).astype(float)
    parts = connected_parts(corners[conducts], len(nodes))
    is_free = ~is_known & np.isin(parts, parts[is_known])
    return pressures + steady_change(matrices, corners, inflow, is_free, lenses)
