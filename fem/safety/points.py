"""Reduced integration: four points to a quadrilateral, and three to a triangle.

With nine, the flow of soil that dilates is so constrained that a limit load creeps up without end.
Each new point takes a weighted mean of the old ones, by its own linear function. So a uniform
stress keeps its forces, and flow that keeps its volume does no work on the pore pressure.
"""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.large_strain.moving_mesh import bracing_forces, moved_strain_matrix
from clayfem.fem.mesh.layout import CORNERS
from clayfem.fem.mesh.shapes import POINTS
from clayfem.fem.state import State

_NEAR, _FAR = (1 + 3**-0.5) / 2, (1 - 3**-0.5) / 2
# Each corner's linear function at the Gauss point nearest to each corner.
_IN_QUADRILATERAL = np.array([np.roll([_NEAR**2, 1 / 6, _FAR**2, 1 / 6], n) for n in range(4)])
_IN_TRIANGLE = np.pad(np.eye(3) / 2 + 1 / 6, (0, 1))


class ReducedPoints:
    """Of the ground as it stands. An element that is not there has no volume."""

    def __init__(self, discretization: Discretization, state: State) -> None:
        geometry = discretization.geometry
        matrix, volumes = geometry.strain_matrix, geometry.volumes
        if state.laid is not None:
            matrix = moved_strain_matrix(discretization, state)
            volumes = discretization.reference(state).volumes
        is_triangle = discretization.mesh.is_triangle[:, None, None]
        to_points = np.where(is_triangle, *map(np.linalg.pinv, (_IN_TRIANGLE, _IN_QUADRILATERAL)))
        present = discretization.domain(state.absent).present[:, None]
        weights = (geometry.pressure_shapes @ to_points * volumes[..., None]).swapaxes(1, 2)
        weights[discretization.mesh.is_triangle, -1] = 0.0
        sums = weights.sum(axis=2, keepdims=True)
        self._shares = weights / np.where(sums > 0, sums, np.inf)
        self.volumes: Floats = (np.maximum(sums[..., 0], 0.0) * present).ravel()
        # (elements, 4 points x 4 strains, 16)
        self.matrix: Floats = self.mean(matrix).reshape(len(matrix), 4 * CORNERS, -1)
        # (elements, 16): those of the state's effective stress, as the run integrates them.
        stress = state.stress * (volumes * present)[..., None]
        self.forces: Floats = np.einsum("epij,epi->ej", matrix, stress)
        if state.laid is not None:  # What the bracing of thin fill has taken goes back to the soil.
            self.forces += bracing_forces(discretization, state) * present

    def mean(self, values: Floats) -> Floats:
        """(points, k), from k values at each of the run's points."""
        count = len(self._shares)
        return np.reshape(self._shares @ values.reshape(count, POINTS, -1), (count * CORNERS, -1))

    def bounded_mean(self, values: Floats) -> Floats:
        """Of a strength, which stays within those of its element. It may be infinite in all."""
        own = values.reshape(-1, POINTS)
        means = self.mean(np.where(np.isfinite(own), own, 0.0))[:, 0]
        return np.clip(means, own.min(axis=1).repeat(CORNERS), own.max(axis=1).repeat(CORNERS))
