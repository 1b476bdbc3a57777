"""Placing fill and digging ground out."""

from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.forces import construction_forces, internal_forces, level_forces
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.large_strain.laying import lay_fill
from clayfem.fem.state import State


def change_domain(discretization: Discretization, state: State, absent: frozenset[int]) -> State:
    """The same state, with new fill as yet weightless, and removed ground as the forces it gave."""
    if absent == state.absent:
        return state
    before, after = discretization.domain(state.absent), discretization.domain(absent)
    support = internal_forces(discretization, state, before.present & ~after.present)
    body_forces = state.body_forces - discretization.dofs.assemble_nodal(support)
    changed = replace(state, body_forces=np.where(after.inactive, 0.0, body_forces), absent=absent)
    if state.laid is not None:
        return lay_fill(discretization, state, changed)
    values = _extend_displacements(discretization, state.values, before.present, after.present)
    return replace(changed, values=values)


def final_body_forces(
    discretization: Discretization, absent: frozenset[int], water: Groundwater
) -> Floats:
    """Once fill has all its weight, removed ground has let go, and the water is at these levels."""
    nodal = level_forces(discretization, discretization.domain(absent).present, water)
    if absent != discretization.initial.absent:
        nodal += construction_forces(discretization, absent)
    forces = discretization.dofs.assemble_nodal(nodal)
    for load, unit in zip(discretization.problem.loads, discretization.unit_forces, strict=True):
        if load.pit and load.pit.layers <= absent:
            forces -= load.pit.uplift(water) * unit
    return np.where(discretization.domain(absent).inactive, 0.0, forces)


def _extend_displacements(
    discretization: Discretization, values: Floats, before: Mask, after: Mask
) -> Floats:
    """New fill starts with the displacement of the ground under it, so that fields are smooth."""
    mesh, of_node = discretization.mesh, discretization.dofs.of_node
    old, placed = np.unique(mesh.cells[before]), np.unique(mesh.cells[after & ~before])
    base, new = np.intersect1d(placed, old), np.setdiff1d(placed, old)
    if not len(new):
        return values
    base = base[np.argsort(mesh.nodes[base, 0])]
    values = values.copy()
    for axis in (0, 1):
        below = values[of_node[base, axis]]
        values[of_node[new, axis]] = np.interp(mesh.nodes[new, 0], mesh.nodes[base, 0], below)
    return np.where(discretization.supported, 0.0, values)
