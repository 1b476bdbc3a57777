"""The integrals that depend on the mesh alone. In axisymmetry they are taken per radian."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.fem.mesh.layout import CORNERS, DISPLACEMENT_DOFS, NODES
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.mesh.shapes import (
    LINE_POINTS,
    LINE_WEIGHTS,
    POINTS,
    along_side,
    by_shape,
    gradient,
)
from clayfem.models.tensors import HOOP, RADIAL, SHEAR, VERTICAL


@dataclass(frozen=True)
class Geometry:
    positions: Floats  # (elements, 9, 2)
    volumes: Floats  # (elements, 9)
    strain_matrix: Floats  # (elements, 9, 4, 16): compressive strain from (u_r, u_z) of each slot
    pressure_shapes: Floats  # (elements, 9, 4)
    pressure_gradients: Floats  # (elements, 9, 4, 2)

    def pressure_integrals(self, values: Floats) -> Floats:
        """(elements, 4, k): values (elements, 9, k) integrated against each corner's function."""
        return (self.pressure_shapes * self.volumes[..., None]).swapaxes(1, 2) @ values

    def coupling(self) -> Floats:
        """(elements, 4, 16): the volume lost around each corner for a unit displacement."""
        return self.pressure_integrals(self.strain_matrix[:, :, :3].sum(axis=2))

    def flow(self, conductance: Floats) -> Floats:
        """(elements, 4, 4): outflow from each corner, for conductances (elements, 2) in r and z."""
        return np.reshape(conductance[:, None] @ self._unit_flows, (-1, CORNERS, CORNERS))

    @cached_property
    def _unit_flows(self) -> Floats:
        """(elements, 2, 16): the same for a unit conductance in r, and in z."""
        gradients = np.ascontiguousarray(self.pressure_gradients.transpose(0, 3, 1, 2))
        weighted = gradients * self.volumes[:, None, :, None]
        return np.reshape(weighted.swapaxes(2, 3) @ gradients, (len(gradients), 2, -1))

    def lumping(self) -> Floats:
        """(elements, 4, 4): the lumped minus the consistent mass matrix of the pore pressure."""
        mass = self.pressure_integrals(self.pressure_shapes)
        return np.asarray(mass.sum(axis=2, keepdims=True) * np.eye(4) - mass)


def jacobians(mesh: Mesh) -> Floats:
    """(elements, 9, 2, 2): d position[i] / d local[j] at the integration points."""
    slopes = by_shape(mesh.is_triangle, lambda shape: gradient(shape.quadratic, shape.points))
    outlines = mesh.nodes[mesh.cells]
    return np.asarray((outlines - outlines[:, :1]).swapaxes(1, 2)[:, None] @ slopes)


def integrate_mesh(mesh: Mesh, axisymmetric: bool) -> Geometry:
    triangle = mesh.is_triangle
    shapes = by_shape(triangle, lambda shape: shape.quadratic(shape.points))
    positions = shapes @ mesh.nodes[mesh.cells]
    jacobian = jacobians(mesh)
    inverse = np.linalg.inv(jacobian)
    volumes = np.linalg.det(jacobian) * by_shape(triangle, lambda shape: shape.weights)
    slopes = by_shape(triangle, lambda shape: gradient(shape.quadratic, shape.points)) @ inverse

    matrix = np.zeros((len(mesh.cells), POINTS, 4, NODES, 2))
    matrix[:, :, RADIAL, :, 0] = matrix[:, :, SHEAR, :, 1] = -slopes[..., 0]
    matrix[:, :, VERTICAL, :, 1] = matrix[:, :, SHEAR, :, 0] = -slopes[..., 1]
    if axisymmetric:
        matrix[:, :, HOOP, :, 0] = -shapes / positions[..., :1]
        volumes *= positions[..., 0]
    return Geometry(
        positions,
        volumes,
        matrix.reshape(-1, POINTS, 4, DISPLACEMENT_DOFS),
        by_shape(triangle, lambda shape: shape.linear(shape.points)),
        by_shape(triangle, lambda shape: gradient(shape.linear, shape.points)) @ inverse,
    )


def apply_b_bar(geometry: Geometry, elements: Ints, axisymmetric: bool) -> None:
    """Replace these elements' volumetric strain by its linear fit (the B-bar method).

    Nine constraints on the volume would overestimate collapse loads, above all in axisymmetry.
    Clay at the corner of its yield surface has next to no shear stiffness and needs all nine, or
    its surface would zigzag. So each law says which it takes. The coupling is the same in both.
    """
    shapes, matrix = geometry.pressure_shapes[elements], geometry.strain_matrix
    weighted = (shapes * geometry.volumes[elements, :, None]).swapaxes(1, 2)
    mass, volumetric = weighted @ shapes, matrix[elements, :, :3].sum(axis=2)
    mass[:, 3, 3] += mass[:, 3, 3] == 0  # a triangle has no fourth corner
    correction = shapes @ np.linalg.solve(mass, weighted @ volumetric) - volumetric
    axes = 3 if axisymmetric else 2
    matrix[elements, :, :axes] += correction[:, :, None] / axes


def integrate_load(
    mesh: Mesh, sides: Ints, spans: Floats | None, axisymmetric: bool
) -> tuple[Floats, Floats]:
    """Nodal forces (nodes, 2) of a unit pressure, and each node's share of the loaded area.

    `spans` is the loaded part of each side, within -1 to 1. None loads all of it.
    """
    spans = np.tile([-1.0, 1.0], (len(sides), 1)) if spans is None else spans
    middle, half = spans.mean(axis=1, keepdims=True), np.diff(spans) / 2
    shapes, slopes = along_side(middle + half * LINE_POINTS)
    nodes = mesh.sides[sides]
    tangents = slopes @ mesh.nodes[nodes]
    weights = half * LINE_WEIGHTS
    if axisymmetric:
        weights = weights * (shapes @ mesh.nodes[nodes])[..., 0]
    inward = tangents[..., ::-1] * [-1, 1]
    forces, areas = np.zeros_like(mesh.nodes), np.zeros(len(mesh.nodes))
    np.add.at(forces, nodes, np.einsum("sg,sga,sgi->sai", weights, shapes, inward))
    np.add.at(
        areas, nodes, np.einsum("sg,sga->sa", weights * np.linalg.norm(tangents, axis=2), shapes)
    )
    return forces, areas / areas.sum()
