"""Laying a lift of fill on ground that has moved."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.fem.discretization import Discretization
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.state import State

# How much a lift resists a change along r, beside one in its thickness.
SIDEWAYS = 1e-6
# Where the ground has heaved above a lift's level, this share of its drawn thickness is left.
THINNEST = 0.2


def lay_fill(
    discretization: Discretization,
    before: State,
    after: State,
    levels: Floats | None = None,
) -> State:
    """`after`, with each new lift laid on the ground of `before` at its drawn thickness.

    A lift that is topped up has its top `levels` above the drawn one instead; they are by node.
    """
    problem, mesh, of_node = (
        discretization.problem,
        discretization.mesh,
        discretization.dofs.of_node,
    )
    assert before.laid is not None
    values, laid = before.values.copy(), before.laid.copy()
    for layer, lift, is_known in _in_order(discretization, before, after):
        moved = values[of_node]
        is_held = is_known[:, None] | discretization.supported[of_node]
        for axis in (0, 1):
            moved[:, axis] = _extended(discretization, lift, moved[:, axis], is_held[:, axis])
        if levels is not None and problem.layers[layer].to_level:
            sides = top_sides(mesh, lift, is_known)
            top = np.setdiff1d(sides, np.flatnonzero(is_held[:, 1]))
            r, z = mesh.nodes[top].T
            least = (THINNEST - 1) * (z - mesh.envelopes(lift)[0].at(r))
            rise = np.zeros(len(moved))
            rise[top] = np.maximum(levels[top] - moved[top, 1], least)
            is_held[sides, 1] = True
            moved[:, 1] += _extended(discretization, lift, rise, is_held[:, 1])
        new = np.setdiff1d(mesh.cells[lift], np.flatnonzero(is_known))
        for plate in set(discretization.plates.values()) & set(of_node[new, 1]):
            under = new[of_node[new, 1] == plate]  # A rigid plate needs a level bed.
            moved[under, 1], is_held[under, 1] = moved[under, 1].mean(), True
            moved[:, 1] = _extended(discretization, lift, moved[:, 1], is_held[:, 1])
        values[of_node[new]] = moved[new]
        laid[lift] = discretization.element_displacements(values)[lift]
    return replace(after, values=values, laid=laid)


def level_nodes(discretization: Discretization, before: State, after: State) -> Ints:
    """The nodes that the new lifts are to bring to their drawn levels."""
    problem, nodes = discretization.problem, [np.empty(0, int)]
    for layer, lift, is_known in _in_order(discretization, before, after):
        if problem.layers[layer].to_level:
            top = top_sides(problem.mesh, lift, is_known)
            nodes.append(top[~is_known[top]])
    return np.unique(np.concatenate(nodes))


def top_sides(mesh: Mesh, lift: Mask, is_known: Mask) -> Ints:
    """(sides, 3): the nodes of the lift's free sides that face up."""
    sides = mesh.outline(lift)
    nodes = mesh.sides[sides[mesh.normals(sides)[:, 1] > 1e-3]]
    return np.asarray(nodes[~is_known[nodes[:, 2]]])


def _in_order(
    discretization: Discretization, before: State, after: State
) -> Iterator[tuple[int, Mask, Mask]]:
    """Each new layer from the bottom up, its elements, and the nodes that are there before it."""
    problem, mesh = discretization.problem, discretization.mesh
    is_known = np.zeros(len(mesh.nodes), bool)
    is_known[mesh.cells[problem.present_elements(before.absent | after.absent)]] = True
    waiting = {layer: problem.layer_of_element == layer for layer in before.absent - after.absent}

    def hanging(layer: int) -> tuple[int, int]:
        sides = mesh.outline(waiting[layer])
        under = mesh.sides[sides[mesh.normals(sides)[:, 1] < -1e-3], 2]
        return int((~is_known[under]).sum()), layer

    while waiting:
        lift = waiting.pop(layer := min(waiting, key=hanging))
        yield layer, lift, is_known.copy()
        is_known[mesh.cells[lift]] = True


def _extended(discretization: Discretization, lift: Mask, values: Floats, is_held: Mask) -> Floats:
    """Nodal values that change as little as they can up the lift, from those that are held."""
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import spsolve

    drawn, cells = discretization.reference(discretization.initial), discretization.mesh.cells[lift]
    slopes = drawn.slopes[lift]
    matrices = np.einsum("ep,epai,epbi->eab", drawn.volumes[lift], slopes * [SIDEWAYS, 1], slopes)
    rows, columns = np.broadcast_arrays(cells[:, :, None], cells[:, None, :])
    size = (len(values), len(values))
    matrix = coo_array((matrices.ravel(), (rows.ravel(), columns.ravel())), size).tocsr()
    values = values.copy()
    if len(free := np.setdiff1d(cells, np.flatnonzero(is_held))):
        values[free] = 0.0
        values[free] = spsolve(matrix[free][:, free].tocsc(), -(matrix @ values)[free])
    return values
