"""Steady seepage through the mesh."""

from collections.abc import Sequence

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask


def steady_change(
    matrices: Floats, corners: Ints, inflow: Floats, is_free: Mask, bodies: Sequence[Ints]
) -> Floats:
    """The change in the free corners' pressures that carries this inflow away.

    `matrices` is each element's flow matrix. The corners of each of the `bodies` change as one.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import spsolve

    count = len(inflow)
    leaders, change = np.arange(count), np.zeros(count)
    for body in bodies:
        leaders[body] = body[0]
    rows, columns = np.broadcast_arrays(leaders[corners][:, :, None], leaders[corners][:, None, :])
    flow = coo_array((matrices.ravel(), (rows.ravel(), columns.ravel())), (count, count)).tocsr()
    # Ground that passes water one way only may leave rows of corners with no outlet.
    flow.setdiag(flow.diagonal() * (1 + 1e-14) + 1e-300)
    if len(free := np.unique(leaders[is_free])):
        gathered = np.bincount(leaders, inflow, count)
        change[free] = spsolve(flow[free][:, free].tocsc(), gathered[free])
    return change[leaders]
