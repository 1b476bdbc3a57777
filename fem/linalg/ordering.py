"""Nested dissection: the mesh is halved again and again, into a tree of fronts.

A front eliminates the unknowns that join its two halves (its pivots), and hands its effect on the
unknowns around it (its border) to its parent. Nodes of the tree are numbered as in a heap: the
root is 1, and the halves of n are 2 n and 2 n + 1.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pymetis

from clayfem.core.arrays import Ints
from clayfem.fem.mesh.dofs import DofMap
from clayfem.fem.mesh.mesh import Mesh

SMALLEST_LEAF = 3  # elements
SMALLEST_BRANCH = 200  # elements, below which a thread is not worth waking
MOST_BRANCH_LEVELS = 3


class Fronts(NamedTuple):
    """In the order of elimination. A rank is an unknown's place in that order."""

    order: Ints  # the unknown of each rank
    pivot_starts: Ints  # ranks
    border_starts: Ints
    borders: Ints  # ranks, rising within each front
    children: Ints  # (fronts, 2); -1 for a leaf
    factor_starts: Ints
    update_starts: Ints


@dataclass(frozen=True)
class Dissection:
    fronts: Fronts
    update_size: int
    # Ranges of fronts. Those of one wave are independent; the first wave holds whole branches.
    waves: list[list[tuple[int, int]]]


def dissect(mesh: Mesh, dofs: DofMap, unknowns: Ints, hosts: Ints) -> Dissection:
    """Each row of `unknowns` is an element's, and goes with the mesh's element in `hosts`."""
    levels = _levels(len(mesh.cells), SMALLEST_LEAF)
    branch_level = min(_levels(len(mesh.cells), SMALLEST_BRANCH), MOST_BRANCH_LEVELS)
    nodes, place = _sequence(levels, branch_level)
    depths = _depth(nodes)

    leaves = np.repeat(2**levels + _partition(mesh, 2**levels)[hosts], unknowns.shape[1])
    members = unknowns.ravel()
    first, last = np.full(dofs.count, 2 ** (levels + 1) - 1), np.full(dofs.count, 0)
    np.minimum.at(first, members, leaves)
    np.maximum.at(last, members, leaves)
    owners = place[first >> (_depth(first ^ last) + 1)]
    order = np.lexsort((dofs.node, owners))
    pivot_starts = np.searchsorted(owners[order], np.arange(len(nodes) + 1))

    # From the leaves up: the pairs of a front and a rank that it touches but does not own.
    touching, ranks, keys = leaves, np.argsort(order)[members], []
    for _ in range(levels + 1):
        fronts = place[touching]
        pairs = np.sort((fronts * dofs.count + ranks)[ranks >= pivot_starts[fronts + 1]])
        keys.append(pairs[np.diff(pairs, prepend=-1) > 0])
        fronts, ranks = np.divmod(keys[-1], dofs.count)
        touching = nodes[fronts] // 2
    fronts, borders = np.divmod(np.sort(np.concatenate(keys)), dofs.count)
    border_starts = np.searchsorted(fronts, np.arange(len(nodes) + 1))
    pivots, border = np.diff(pivot_starts), np.diff(border_starts)

    # Within a branch, the fronts of one depth and side can take turns in one piece of memory.
    below = np.maximum(depths - branch_level, 0)
    slots = np.unique(((nodes >> below) * 64 + below) * 2 + nodes % 2, return_inverse=True)[1]
    sizes = np.zeros(slots.max() + 1, np.int64)
    np.maximum.at(sizes, slots, border**2)

    halves = place[np.minimum(np.column_stack([2 * nodes, 2 * nodes + 1]), len(nodes))]
    branch = 2 ** (levels - branch_level + 1) - 1
    return Dissection(
        Fronts(
            order=order.astype(np.uint32),
            pivot_starts=pivot_starts.astype(np.int64),
            border_starts=border_starts.astype(np.int64),
            borders=borders.astype(np.uint32),
            children=np.where(depths[:, None] < levels, halves, -1),
            factor_starts=np.concatenate(
                [[0], np.cumsum(pivots * (pivots + 2 * border), dtype=np.int64)]
            ),
            update_starts=(np.cumsum(sizes) - sizes)[slots],
        ),
        int(sizes.sum()),
        [
            [(index * branch, (index + 1) * branch) for index in range(2**branch_level)],
            *(
                [(front, front + 1) for front in np.flatnonzero(depths == depth).tolist()]
                for depth in reversed(range(branch_level))
            ),
        ],
    )


def _levels(elements: int, smallest: int) -> int:
    return max((elements // smallest).bit_length() - 1, 0)


def _depth(nodes: Ints) -> Ints:
    """The highest set bit; -1 for zero."""
    return np.asarray(np.frexp(nodes)[1] - 1, np.int64)


def _sequence(levels: int, branch_level: int) -> tuple[Ints, Ints]:
    """The node of each front, and the front of each node: branch by branch, and then the trunk."""
    nodes = np.arange(1, 2 ** (levels + 1), dtype=np.int64)
    depths = _depth(nodes)
    last_leaf = (nodes + 1) << (levels - depths)
    nodes = nodes[np.lexsort((-depths, np.where(depths < branch_level, 2**62, last_leaf)))]
    return nodes, np.concatenate([[-1], np.argsort(nodes)])


def _partition(mesh: Mesh, parts: int) -> Ints:
    """Each element's part. METIS numbers the parts of one half before those of the other."""
    if parts == 1:
        return np.zeros(len(mesh.cells), np.int64)
    elements, neighbours = (mesh.opposed // 4).T.copy()
    starts = np.searchsorted(elements, np.arange(len(mesh.cells) + 1))
    graph = pymetis.CSRAdjacency(starts, neighbours)
    options = pymetis.Options(ufactor=100)
    return np.asarray(
        pymetis.part_graph(parts, graph, recursive=True, options=options)[1], np.int64
    )
