"""The ground as the surface of a 3D body, with z up."""

from typing import TYPE_CHECKING

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.postprocess.quantities.snapshot import Snapshot
from clayfem.postprocess.report.view import RunView

if TYPE_CHECKING:
    import pyvista

_SLICES = 72


def swept(run: RunView, points: Floats) -> Floats:
    """(slices, points, 3): points of the section, turned about the axis or drawn out along y."""
    r, z = points.T
    if run.ground.axisymmetric:
        angles = np.linspace(0, 1.5 * np.pi, _SLICES + 1)[:, None]
        x, y = r * np.cos(angles), r * np.sin(angles)
    else:
        x, y = r, np.array([[0.0], [0.6 * np.ptp(run.bounds[:, 0])]])
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def skin(
    run: RunView, points: Floats, caps: Ints, outline: Ints
) -> tuple["pyvista.PolyData", Ints]:
    """The surface of a swept section, and the section's point for each of its points.

    `caps` are the section's triangles and `outline` the segments of its outline. The faces are the
    caps at both ends, and then two triangles for each segment in each slice.
    """
    import pyvista

    # Each segment has points of its own, so that the outline's corners stay sharp.
    ends, band = swept(run, points)[[0, -1]], swept(run, points[outline.ravel()])
    slices, width = band.shape[:2]
    first = 2 * len(points) + (width * np.arange(slices - 1)[:, None] + np.arange(0, width, 2))
    sides = first.reshape(-1, 1) + np.array([0, width, 1, 1, width, width + 1])
    faces = np.vstack([caps, caps[:, ::-1] + len(points), sides.reshape(-1, 3)])
    surface = pyvista.PolyData.from_regular_faces(
        np.vstack([ends.reshape(-1, 3), band.reshape(-1, 3)]), faces
    )
    return surface, np.r_[np.tile(np.arange(len(points)), 2), np.tile(outline.ravel(), slices)]


def ground_body(run: RunView, snapshot: Snapshot, magnification: float) -> "pyvista.PolyData":
    """It carries the fields' scalar arrays; vectors and tensors belong to the section's axes."""
    patch = snapshot.patch
    points = patch.nodes + magnification * snapshot.point_arrays["displacement"][:, :2]
    triangles, owners = patch.triangles()
    outline = patch.rim
    if run.ground.axisymmetric:
        outline = outline[patch.nodes[outline, 0].max(axis=1) > 0]
    body, nodes = skin(run, points, triangles, outline[:, [[0, 1], [1, 2]]].reshape(-1, 2))
    # A mid-side node of the outline belongs to one element alone.
    element_of = np.empty(len(points), int)
    element_of[patch.cells[:, 4:]] = np.arange(len(patch.cells))[:, None]
    around = element_of[outline[:, 1]].repeat(4)
    elements = np.r_[owners, owners, np.resize(around, body.n_cells - 2 * len(owners))]
    arrays = snapshot.point_arrays | {"u_r": snapshot.point_arrays["displacement"][:, 0]}
    body.point_data.update({name: own[nodes] for name, own in arrays.items() if own.ndim == 1})
    body.cell_data.update({name: own[elements] for name, own in snapshot.cell_arrays.items()})
    return body
