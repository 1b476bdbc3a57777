"""Nodal forces (nodes, 2) of stress, pore pressure and weight in a part of the mesh."""

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.core.polyline import Polyline
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations import assembly
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.large_strain.moving_mesh import gained_forces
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
    if state.laid is not None:
        forces = gained_forces(discretization, state) * elements[:, None]
        return _at_nodes(discretization.mesh, forces)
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
    """These elements' effective weight at rest, their seepage forces, and their surcharge."""
    problem, mesh = discretization.problem, discretization.mesh
    forces = _weight_forces(discretization, elements, problem.water)
    if problem.water.seepage and (wet := elements & ~problem.is_dry).any():
        # As a stress, it leaves no force on a face that is dug: the water in a hole is still.
        pressure = problem.water.seepage_pressure(discretization.geometry.positions)
        forces -= stress_forces(discretization, pressure[..., None] * [1, 1, 1, 0], wet)

    sides = mesh.outline(~problem.is_fill)
    sides = sides[elements[sides // 4] & (mesh.normals(sides)[:, 1] > 1e-3)]
    if problem.surcharge and len(sides):
        forces += problem.surcharge * integrate_load(mesh, sides, None, problem.axisymmetric)[0]
    return forces


def level_forces(discretization: Discretization, elements: Mask, water: Groundwater) -> Floats:
    """What these elements gain in effective weight as the levels move from rest to these."""
    at_rest = discretization.problem.water
    if water is at_rest:
        return np.zeros_like(discretization.mesh.nodes)
    now, before = (_weight_forces(discretization, elements, own) for own in (water, at_rest))
    return now - before


def _weight_forces(discretization: Discretization, elements: Mask, water: Groundwater) -> Floats:
    problem, mesh, geometry = discretization.problem, discretization.mesh, discretization.geometry
    shapes = by_shape(mesh.is_triangle, lambda shape: shape.quadratic(shape.points))
    volumes, forces = (
        np.einsum("ep,epa->ea", geometry.volumes, shapes),
        np.zeros((*mesh.cells.shape, 2)),
    )
    for level, weights in water.weight_terms(problem.layers):
        above, below = weights[problem.layer_of_element].T[..., None]
        forces[..., 1] -= below * volumes + (above - below) * _volumes_above(discretization, level)
    # Under a sloping table, the water pushes the ground downhill.
    r, nudge = geometry.positions[..., 0], mesh.round_off
    fall = (water.table.at(r - nudge) - water.table.at(r + nudge)) / (2 * nudge)
    push = water.unit_weight * fall * water.submerges(geometry.positions)
    forces[..., 0] = np.einsum("ep,epa->ea", push * geometry.volumes, shapes)
    return _at_nodes(mesh, forces * elements[:, None, None])


def _volumes_above(discretization: Discretization, level: Polyline) -> Floats:
    """(elements, 8): each node's shape function, integrated over the part above a level.

    In an element that the level cuts, the integral is taken by parts, with the height above the
    level as the primitive. The sum is then exact, and balances the stresses at rest.
    """
    mesh, geometry = discretization.mesh, discretization.geometry

    def height(points: Floats) -> Floats:
        return np.asarray(points[..., 1] - level.at(points[..., 0]))

    heights = np.maximum(height(geometry.positions), 0.0)
    shapes = by_shape(mesh.is_triangle, lambda shape: shape.quadratic(shape.points))
    volumes = np.einsum("ep,epa->ea", (heights > 0) * geometry.volumes, shapes)
    at_nodes = height(mesh.nodes)[mesh.cells]
    cut = np.flatnonzero(np.minimum(at_nodes.max(axis=1), -at_nodes.min(axis=1)) > mesh.round_off)
    minus_slopes = geometry.strain_matrix[cut, :, SHEAR, ::2]
    volumes[cut] = np.einsum("ep,epa->ea", (heights * geometry.volumes)[cut], minus_slopes)
    along, slopes = along_side(SIDE_POINTS)
    for side in SIDES:
        nodes = mesh.nodes[mesh.cells[cut][:, side]]
        points, upward = along @ nodes, -(slopes @ nodes)[..., 0] * SIDE_WEIGHTS
        if discretization.problem.axisymmetric:
            upward *= points[..., 0]
        shares = (upward * np.maximum(height(points), 0.0)) @ along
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
