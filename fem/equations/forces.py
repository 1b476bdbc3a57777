"""Nodal forces (nodes, 2) of stress, pore pressure and weight in a part of the mesh."""

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations import assembly
from clayfem.fem.mesh.geometry import integrate_load
from clayfem.fem.mesh.layout import DISPLACEMENT_DOFS, ELEMENT_DOFS
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.mesh.shapes import SIDES, along_side, by_shape
from clayfem.fem.state import State
from clayfem.models.tensors import SHEAR

# Gauss points along a side that a water level may cross.
SIDE_POINTS, SIDE_WEIGHTS = np.polynomial.legendre.leggauss(64)


def internal_forces(discretization: Discretization, state: State, elements: Mask) -> Floats:
    """Those that balance the total stress which these elements have gained since the start."""
    pressures = state.values[discretization.dofs.element_pressures] * elements[:, None]
    pore = np.einsum("ecj,ec->ej", discretization.domain(state.absent).coupling, pressures)
    gained = state.stress - discretization.initial.stress
    return stress_forces(discretization, gained, elements) + _at_nodes(discretization.mesh, pore)


def stress_forces(discretization: Discretization, stress: Floats, elements: Mask) -> Floats:
    """Those that balance a stress in these elements."""
    geometry, datum = discretization.geometry, np.zeros_like(stress)
    forces, squares = np.empty((len(stress), ELEMENT_DOFS)), np.empty(len(stress))
    volumes = geometry.volumes * elements[:, None]
    assembly.stress_forces(geometry.strain_matrix, volumes, stress, datum, forces, squares)
    return _at_nodes(discretization.mesh, forces[:, :DISPLACEMENT_DOFS])


def gravity_forces(discretization: Discretization, elements: Mask) -> Floats:
    """These elements' effective weight, and the surcharge that lies on them."""
    problem, mesh, geometry = discretization.problem, discretization.mesh, discretization.geometry
    above, below = problem.per_element(problem.water.effective_weights).T * elements
    shapes = by_shape(mesh.is_triangle, lambda shape: shape.quadratic(shape.points))
    downward = np.einsum("ep,epa->ea", below[:, None] * geometry.volumes, shapes)
    downward += (above - below)[:, None] * _volumes_above(discretization, problem.water.table)
    forces = _at_nodes(mesh, downward[..., None] * [0.0, -1.0])

    sides = mesh.outline(~problem.is_fill)
    sides = sides[elements[sides // 4] & (mesh.normals(sides)[:, 1] > 1e-3)]
    if problem.surcharge and len(sides):
        forces += problem.surcharge * integrate_load(mesh, sides, None, problem.axisymmetric)[0]
    return forces


def _volumes_above(discretization: Discretization, level: float) -> Floats:
    """(elements, 8): each node's shape function, integrated over the part above a level.

    In an element that the level cuts, the integral is taken by parts, with the height above the
    level as the primitive. The sum is then exact, and balances the stresses at rest.
    """
    mesh, geometry = discretization.mesh, discretization.geometry
    heights = np.maximum(geometry.positions[..., 1] - level, 0.0)
    shapes = by_shape(mesh.is_triangle, lambda shape: shape.quadratic(shape.points))
    volumes = np.einsum("ep,epa->ea", (heights > 0) * geometry.volumes, shapes)
    at_nodes = mesh.nodes[mesh.cells, 1] - level
    cut = np.flatnonzero(np.minimum(at_nodes.max(axis=1), -at_nodes.min(axis=1)) > mesh.round_off)
    minus_slopes = geometry.strain_matrix[cut, :, SHEAR, ::2]
    volumes[cut] = np.einsum("ep,epa->ea", (heights * geometry.volumes)[cut], minus_slopes)
    along, slopes = along_side(SIDE_POINTS)
    for side in SIDES:
        nodes = mesh.nodes[mesh.cells[cut][:, side]]
        points, upward = along @ nodes, -(slopes @ nodes)[..., 0] * SIDE_WEIGHTS
        if discretization.problem.axisymmetric:
            upward *= points[..., 0]
        shares = (upward * np.maximum(points[..., 1] - level, 0.0)) @ along
        # A triangle's spare slots are its first corner, and all that counts is the node.
        volumes[cut[:, None], side] += shares
    return np.asarray(volumes)


def construction_forces(discretization: Discretization, absent: frozenset[int]) -> Floats:
    """The weight of the fill that is placed, less the support of the ground that is removed."""
    is_fill, present = discretization.problem.is_fill, discretization.domain(absent).present
    placed, gone = is_fill & present, ~is_fill & ~present
    weight = gravity_forces(discretization, placed) - gravity_forces(discretization, gone)
    return weight + stress_forces(discretization, discretization.initial.stress, gone)


def _at_nodes(mesh: Mesh, forces: Floats) -> Floats:
    nodes = mesh.cells.ravel()
    return np.column_stack([np.bincount(nodes, along) for along in forces.reshape(-1, 2).T])
