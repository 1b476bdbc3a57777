"""Steady seepage through the mesh."""

from collections.abc import Sequence

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.problem import Problem


def head_pressures(
    problem: Problem, water: Groundwater, present: Mask, mesh: Mesh
) -> tuple[Mask, Floats]:
    """The corners that have a head, and its pressure over that under the water table."""
    has_head, pressures = np.zeros(mesh.corner_count, bool), np.zeros(mesh.corner_count)
    for layer, head in water.heads.items():
        corners = mesh.cells[present & (problem.layer_of_element == layer), :4]
        nodes = mesh.nodes[corners]
        has_head[corners] = True
        pressures[corners] = water.hydrostatic(nodes, head) - water.hydrostatic(nodes)
    return has_head, pressures


def table_factors(mesh: Mesh, water: Groundwater) -> Floats:
    """(elements, 2): on the permeabilities, where the corners above the table stand in for it.

    Water that flows to the table inside an element crosses only the part below it.
    """
    r, z = mesh.nodes[mesh.cells[:, :4]].transpose(2, 0, 1)
    depth = water.table.at(r) - z
    below, above = (np.maximum(own.max(axis=1), 0.0) for own in (depth, -depth))
    vertical = 1 + (below > mesh.round_off) * above / np.maximum(below, mesh.round_off)
    return np.column_stack([np.ones(len(vertical)), vertical])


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
