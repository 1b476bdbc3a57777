"""Placing fill and digging ground out."""

from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.fem.discretization import Discretization
from clayfem.fem.mesh.geometry import integrate_load
from clayfem.fem.mesh.shapes import by_shape
from clayfem.fem.problem import Load
from clayfem.fem.state import State


def rebuilt(discretization: Discretization, state: State, absent: frozenset[int]) -> State:
    """The same state, with new fill as yet weightless, and removed ground as the forces it gave."""
    if absent == state.absent:
        return state
    before, after = discretization.domain(state.absent), discretization.domain(absent)
    gone = before.present & ~after.present
    held_up = discretization.dofs.assemble_nodal(
        stress_forces(discretization, state.stress - discretization.initial.stress, gone)
    )
    pressures = state.values[discretization.dofs.of_element[:, 16:]] * gone[:, None]
    pore_forces = np.einsum("ecj,ec->ej", before.coupling, pressures)
    held_up += discretization.dofs.assemble(np.pad(pore_forces, ((0, 0), (0, 4))))
    return replace(
        state,
        values=_carried_up(discretization, state.values, before.present, after.present),
        body_forces=np.where(after.inactive, 0.0, state.body_forces - held_up),
        absent=absent,
    )


def final_body_forces(discretization: Discretization, absent: frozenset[int]) -> Floats:
    """Once the fill that is there has all its weight, and removed ground has let go."""
    if absent == discretization.initial.absent:
        return discretization.initial.body_forces
    first, now = (
        discretization.problem.present_elements(discretization.initial.absent),
        discretization.domain(absent),
    )
    gone = first & ~now.present
    forces = gravity_forces(discretization, now.present & ~first) - gravity_forces(
        discretization, gone
    )
    forces += stress_forces(discretization, discretization.initial.stress, gone)
    return np.where(now.inactive, 0.0, discretization.dofs.assemble_nodal(forces))


def stress_forces(discretization: Discretization, stress: Floats, elements: Mask) -> Floats:
    """The nodal forces (nodes, 2) with which these elements' stresses are in balance."""
    geometry = discretization.geometry
    weighted = (geometry.volumes * elements[:, None])[..., None] * stress
    forces = (weighted[:, :, None] @ geometry.strain_matrix).sum(axis=(1, 2)).reshape(-1, 2)
    nodes = discretization.problem.mesh.cells.ravel()
    return np.column_stack([np.bincount(nodes, along) for along in forces.T])


def gravity_forces(discretization: Discretization, elements: Mask) -> Floats:
    """Nodal forces: these elements' effective weight, and the surcharge that lies on them."""
    problem, mesh, geometry = (
        discretization.problem,
        discretization.problem.mesh,
        discretization.geometry,
    )
    weights = np.array([(one.unit_weight, one.moist_unit_weight) for one in problem.layers])
    saturated, moist = weights[problem.layer_of_element].T[..., None]
    is_submerged = geometry.positions[..., 1] < problem.water_table
    weight = np.where(is_submerged, saturated - problem.water_unit_weight, moist)
    shapes = by_shape(mesh.is_triangle, lambda shape: shape.quadratic(shape.points))
    downward = np.einsum("ep,epa->ea", weight * geometry.volumes * elements[:, None], shapes)
    forces = np.zeros_like(mesh.nodes)
    forces[:, 1] = -np.bincount(mesh.cells.ravel(), downward.ravel())

    sides = mesh.outline(problem.present_elements(discretization.initial.absent))
    sides = sides[elements[sides // 4] & (mesh.normals(sides)[:, 1] > 1e-3)]
    if problem.surcharge and len(sides):
        surface = Load("surcharge", sides, np.tile([-1.0, 1.0], (len(sides), 1)), rigid=False)
        forces += problem.surcharge * integrate_load(mesh, surface, problem.axisymmetric)[0]
    return forces


def _carried_up(
    discretization: Discretization, values: Floats, before: Mask, after: Mask
) -> Floats:
    """New fill starts with the displacement of the ground under it, so that fields are smooth."""
    mesh, of_node = discretization.problem.mesh, discretization.dofs.of_node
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
