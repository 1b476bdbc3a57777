"""Values at the corners of a mesh, to be read anywhere."""

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.fem.mesh.mesh import Mesh


class CornerField:
    """Linear on each half of an element. A point outside takes its value from the nearest."""

    def __init__(self, mesh: Mesh, elements: Mask, values: Floats) -> None:
        import shapely

        self.values = values
        halves = mesh.cells[elements][:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)
        self._triangles = halves[halves[:, 0] != halves[:, 2]]
        self._outlines = mesh.nodes[self._triangles]
        self._tree = shapely.STRtree(shapely.polygons(self._outlines))

    def at(self, points: Floats) -> Floats:
        import shapely

        flat = points.reshape(-1, 2)
        places, owners = np.asarray(shapely.points(flat)), np.full(len(flat), -1)
        found, holders = self._tree.query(places, predicate="intersects")
        owners[found] = holders
        owners[owners < 0] = self._tree.nearest(places[owners < 0])
        first, second, third = (self._outlines[owners] - flat[:, None]).swapaxes(0, 1)
        areas = np.column_stack(
            [_cross(second, third), _cross(third, first), _cross(first, second)]
        )
        areas = np.maximum(areas, 0.0)
        values = (areas * self.values[self._triangles[owners]]).sum(axis=1) / areas.sum(axis=1)
        return np.asarray(values.reshape(points.shape[:-1]))


def _cross(one: Floats, other: Floats) -> Floats:
    return np.asarray(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0])
