"""A small section to save in any format, and measures of the mesh that is read from it."""

import meshio
import numpy as np
import pytest

from clayfem.fem.mesh.geometry import integrate_mesh
from clayfem.inputs.build.boundaries import named_boundaries


def block(array=None):
    """8 m by 6 m. The array numbers the top 2 m as 1, the rest as 2, and half the surface as 7."""
    points = [(r, z, 0) for z in (0.0, -2, -4, -6) for r in (0, 2, 4, 6, 8)]
    first = np.arange(15).reshape(3, 5)[:, :4].reshape(-1, 1)
    cells = [("triangle", np.vstack([first + np.array(own) for own in ([5, 6, 1], [5, 1, 0])]))]
    if not array:
        return meshio.Mesh(points, cells)
    tags = [np.tile(np.repeat([1, 2, 2], 4), 2), np.array([7, 7])]
    return meshio.Mesh(points, [*cells, ("line", [[0, 1], [1, 2]])], cell_data={array: tags})


def area(mesh, region=None):
    volumes = integrate_mesh(mesh, axisymmetric=False).volumes
    return volumes[mesh.regions[region] if region else slice(None)].sum()


def box(mesh, boundary):
    """The least r and z of a boundary, the greatest, and its length."""
    ends = mesh.nodes[mesh.sides[named_boundaries(mesh)[boundary], :2]]
    length = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum()
    return pytest.approx([*ends.min(axis=(0, 1)), *ends.max(axis=(0, 1)), length], abs=1e-9)
