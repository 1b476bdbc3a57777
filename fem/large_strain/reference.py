"""The shape in which each element was laid, and its deformation since."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.fem.large_strain.buoyancy import piece_volumes, volumes_above
from clayfem.fem.mesh.geometry import Geometry, integrate_mesh, jacobians
from clayfem.fem.mesh.layout import NODES
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.mesh.shapes import POINTS, by_shape
from clayfem.models.tensors import HOOP, SHEAR

# A sliver that would be laid with less than this share of its drawn area keeps its drawn shape.
LEAST_LAID = 0.1
# Water flows through an element that is squeezed flat as if it had this share of its area.
LEAST_AREA = 0.01


class Deformation(NamedTuple):
    """At each integration point."""

    gradient: Floats  # (elements, 9, 2, 2): F in the plane
    ring: Floats  # the stretch around the axis; 1 in plane strain

    @property
    def area(self) -> Floats:
        """Over that as laid."""
        f = self.gradient
        return np.asarray(f[..., 0, 0] * f[..., 1, 1] - f[..., 0, 1] * f[..., 1, 0])

    @property
    def rotation(self) -> Floats:
        """Of the bedding, anticlockwise."""
        return np.asarray(np.arctan2(self.gradient[..., 1, 0], self.gradient[..., 0, 0]))


class Reference:
    """Natural ground was laid as it is drawn, and fill on the ground as that had moved."""

    def __init__(self, mesh: Mesh, axisymmetric: bool, laid: Floats) -> None:
        """`laid` is (elements, 8, 2): how far each element's nodes had moved when it was laid."""
        self.laid, self._axisymmetric, self._is_triangle = laid, axisymmetric, mesh.is_triangle
        drawn = mesh.nodes[mesh.cells]
        areas = [np.linalg.det(jacobians(self._apart(own))) for own in (drawn + laid, drawn)]
        is_sliver = (areas[0] < LEAST_LAID * areas[1]).any(axis=1)[:, None, None]
        self.outlines = drawn + np.where(is_sliver, laid.mean(axis=1, keepdims=True), laid)
        self.geometry = geometry = integrate_mesh(self._apart(self.outlines), axisymmetric)
        self.volumes = geometry.volumes
        self.areas = self.volumes / (geometry.positions[..., 0] if axisymmetric else 1.0)
        self.lengths = np.hypot(*np.ptp(self.outlines, axis=1).T)
        matrix = geometry.strain_matrix.reshape(-1, POINTS, 4, NODES, 2)
        self.slopes = np.ascontiguousarray(-matrix[:, :, SHEAR, :, ::-1])
        self.hoops = np.ascontiguousarray(-matrix[:, :, HOOP, :, 0])  # the functions over r
        self.corner_weights = geometry.pressure_shapes * self.volumes[..., None]
        shapes = by_shape(mesh.is_triangle, lambda shape: shape.quadratic(shape.points))
        self.node_volumes: Floats = np.einsum("ep,epa->ea", self.volumes, shapes)

    @cached_property
    def b_bar(self) -> Floats:
        """(elements, 9, 9): from values at the points to their linear fit, less themselves."""
        shapes, weighted = self.geometry.pressure_shapes, self.corner_weights.swapaxes(1, 2)
        mass = weighted @ shapes
        mass[:, 3, 3] += mass[:, 3, 3] == 0  # a triangle has no fourth corner
        return np.asarray(shapes @ np.linalg.solve(mass, weighted) - np.eye(POINTS))

    def deformation(self, moves: Floats) -> Deformation:
        """From each element's displacements since it was laid, (elements, 8, 2)."""
        gradient = np.eye(2) + moves.swapaxes(1, 2)[:, None] @ self.slopes
        return Deformation(gradient, 1 + (self.hoops @ moves[..., :1])[..., 0])

    def for_flow(self, drawn: Geometry, deformation: Deformation) -> Geometry:
        """The present volumes, and gradients in the ground's own axes, which turn with it.

        The positions stay as they are `drawn`, so that drains keep to their ground.
        """
        area, turn = np.maximum(deformation.area, LEAST_AREA), deformation.rotation
        (rr, rz), (zr, zz) = deformation.gradient.transpose(2, 3, 0, 1)[..., None]
        along_r, along_z = np.moveaxis(self.geometry.pressure_gradients, -1, 0)
        across, up = zz * along_r - zr * along_z, rr * along_z - rz * along_r
        c, s = (np.cos(turn) / area)[..., None], (np.sin(turn) / area)[..., None]
        return replace(
            drawn,
            volumes=self.volumes * area * np.maximum(deformation.ring, LEAST_AREA),
            pressure_gradients=np.stack([c * across + s * up, c * up - s * across], axis=-1),
        )

    def volumes_above(self, heights: Floats) -> tuple[Floats, Mask, Floats]:
        """As `buoyancy.volumes_above`, in volumes as laid."""
        return volumes_above(heights, self._is_triangle, self._pieces, self.node_volumes)

    @cached_property
    def _pieces(self) -> Floats:
        return piece_volumes(
            self.outlines, self._is_triangle, self.node_volumes, self._axisymmetric
        )

    def _apart(self, outlines: Floats) -> Mesh:
        """Elements that share no nodes."""
        cells = np.arange(outlines.size // 2).reshape(-1, NODES)
        cells[self._is_triangle, 3::4] = cells[self._is_triangle, :1]
        return Mesh(outlines.reshape(-1, 2), cells, {}, {})
