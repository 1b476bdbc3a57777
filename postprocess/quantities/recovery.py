"""Values at integration points, carried to nodes and probes."""

import numpy as np
from scipy.sparse import csr_array

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.fem.discretization import Discretization
from clayfem.fem.mesh.shapes import POINTS, QUADRILATERAL, TRIANGLE, Shape, by_shape
from clayfem.fem.problem import Probe


class Recovery:
    """Fits a linear field to each element's points, then averages where elements meet."""

    def __init__(self, discretization: Discretization) -> None:
        self._mesh = discretization.mesh
        self._layers = discretization.problem.layer_of_element
        self._to_nodes: dict[bytes, csr_array] = {}

    def at_nodes(self, values: Floats, present: Mask) -> Floats:
        """(nodes, k) from (elements, 9, k), by the elements that are present."""
        if (key := present.tobytes()) not in self._to_nodes:
            self._to_nodes = {key: self._averaging(np.flatnonzero(present))}
        return np.asarray(self._to_nodes[key] @ values.reshape(-1, values.shape[-1]))

    def at_probe(self, probe: Probe) -> csr_array:
        """Each integration point's weight. Stress jumps between layers, so the upper counts."""
        mesh = self._mesh
        upper = int(mesh.nodes[mesh.cells[probe.elements], 1].mean(axis=1).argmax())
        element = probe.elements[upper]
        shape = TRIANGLE if mesh.is_triangle[element] else QUADRILATERAL
        corners = mesh.cells[element, :4]
        around = np.isin(mesh.cells, corners).any(axis=1) & (self._layers == self._layers[element])
        weights = csr_array(shape.linear(probe.local[upper])[None])
        return csr_array(weights @ self._averaging(np.flatnonzero(around))[corners])

    def _averaging(self, elements: Ints) -> csr_array:
        """(nodes, points): the mean of these elements' fitted fields."""
        mesh = self._mesh
        nodes, is_triangle = mesh.cells[elements], mesh.is_triangle[elements]
        counts = np.ones(nodes.shape)
        counts[is_triangle, 3::4] = 0.0
        shares = counts / np.bincount(nodes.ravel(), counts.ravel())[nodes]
        weights = by_shape(is_triangle, _extrapolation) * shares[..., None]
        points = POINTS * elements[:, None, None] + np.arange(POINTS)
        rows, columns = np.broadcast_arrays(nodes[..., None], points)
        shape = (len(mesh.nodes), POINTS * len(mesh.cells))
        return csr_array((weights.ravel(), (rows.ravel(), columns.ravel())), shape=shape)


def _extrapolation(shape: Shape) -> Floats:
    """(8, 9): from the points to the nodes, by weighted least squares."""
    roots = np.sqrt(shape.weights)
    fit = np.linalg.pinv(shape.linear(shape.points) * roots[:, None]) * roots
    return np.asarray(shape.linear(shape.nodes) @ fit)
