"""Trapezoids that do not conform become triangles that do, and pairs of those quadrilaterals."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.inputs.generator.trapezoids import Trapezoids, numbered_corners

# The largest angle of a quadrilateral, in degrees; and of one that no trapezoid gave whole.
WIDEST_WHOLE, WIDEST_PAIRED = 142.0, 130.0


@dataclass(frozen=True)
class Triangulation:
    """Side number 3 t + k of triangle t lies opposite its corner k."""

    points: Floats
    corners: Ints  # (triangles, 3), anticlockwise
    kinds: Ints
    parents: Ints  # the trapezoid that each came from

    @cached_property
    def sides(self) -> Ints:
        """(sides, 2): the start and the end."""
        return self.corners[:, [[1, 2], [2, 0], [0, 1]]].reshape(-1, 2)

    @cached_property
    def across(self) -> Ints:
        """The neighbour's number for each side, or -1."""
        own, wanted = self.sides @ [len(self.points), 1], self.sides @ [1, len(self.points)]
        order = np.argsort(own)
        found = order[np.minimum(np.searchsorted(own, wanted, sorter=order), len(own) - 1)]
        return np.where(own[found] == wanted, found, -1)

    @cached_property
    def is_boundary(self) -> Mask:
        """The sides on the outline, or between two kinds."""
        differs = self.kinds.repeat(3) != self.kinds[self.across // 3]
        return np.asarray((self.across < 0) | differs)

    @cached_property
    def angles(self) -> Floats:
        return angles_of(self.points[self.corners])

    def quadrilaterals(self, sides: Ints) -> Ints:
        """(sides, 4): the two triangles at each of these sides, which joins corners 1 and 3."""
        apexes, (start, end) = self.corners.ravel(), self.sides[sides].T
        return np.column_stack([apexes[sides], start, apexes[self.across[sides]], end])

    def disjoint(self, sides: Ints) -> Ints:
        """As many of these sides as share no triangle, the earlier first."""
        used, kept = set[int](), []
        for side, other in zip(sides.tolist(), self.across[sides].tolist(), strict=True):
            if used.isdisjoint(pair := {side // 3, other // 3} - {-1}):
                used |= pair
                kept.append(side)
        return np.array(kept, np.int64)


def angles_of(outlines: Floats) -> Floats:
    """The inner angles in degrees of anticlockwise outlines (..., corners, 2)."""
    places = outlines[..., 0] + 1j * outlines[..., 1]
    onward, back = np.roll(places, -1, axis=-1) - places, np.roll(places, 1, axis=-1) - places
    angles = np.angle(back * onward.conj(), deg=True)
    return np.asarray(np.where(angles > 0, angles, 360 + angles))


def triangulated(cells: Trapezoids) -> Triangulation:
    """A cell may have any nodes along its upright sides, and one in the middle of the others."""
    points, numbers = numbered_corners(cells, cells.round_off)
    middles = points[numbers].reshape(-1, 2, 2, 2).mean(axis=2)
    hanging = np.asarray(KDTree(points).query(middles, distance_upper_bound=2 * cells.round_off)[1])
    places, triangles, parents = (points @ [1, 1j]).tolist(), [], []
    for cell, ((a, b, c, d), (below, above)) in enumerate(
        zip(numbers.tolist(), hanging.tolist(), strict=True)
    ):
        # Nodes are numbered upward along each upright line.
        sides = [a, below, b], range(b, c + 1), [c, above, d], range(d, a - 1, -1)
        on_sides: dict[int, int] = {}
        for bit, side in enumerate(sides):
            for node in side:
                if node < len(points):
                    on_sides[node] = on_sides.get(node, 0) | 1 << bit
        for triangle in _by_shortest_diagonals(list(on_sides), on_sides, places):
            triangles.append(triangle)
            parents.append(cell)
    return Triangulation(points, np.array(triangles), cells.kinds[parents], np.array(parents))


def _by_shortest_diagonals(
    outline: list[int], on_sides: dict[int, int], places: list[complex]
) -> Iterator[list[int]]:
    """The triangles of a convex outline. A diagonal joins nodes that share none of its sides."""
    pending = [outline]
    while pending:
        if len(nodes := pending.pop()) == 3:
            yield nodes
            continue
        _, first, last = min(
            (abs(places[a] - places[b]), i, j)
            for (i, a), (j, b) in combinations(enumerate(nodes), 2)
            if 1 < j - i < len(nodes) - 1 and not on_sides[a] & on_sides[b]
        )
        pending += [nodes[first : last + 1], nodes[last:] + nodes[: first + 1]]


def paired(mesh: Triangulation) -> tuple[Ints, Ints]:
    """Each element's four corners, of which a triangle repeats its first, and its kind."""
    sides = np.flatnonzero(~mesh.is_boundary & (mesh.across > np.arange(len(mesh.across))))
    widest = angles_of(mesh.points[mesh.quadrilaterals(sides)]).max(axis=1).round(6)
    is_whole = mesh.parents[sides // 3] == mesh.parents[mesh.across[sides] // 3]
    order = np.lexsort([widest, ~is_whole])
    is_fit = widest < np.where(is_whole, WIDEST_WHOLE, WIDEST_PAIRED)
    joints = mesh.disjoint(sides[order[is_fit[order]]])
    single = np.setdiff1d(np.arange(len(mesh.kinds)), [joints // 3, mesh.across[joints] // 3])
    corners = np.vstack([mesh.quadrilaterals(joints), mesh.corners[single][:, [0, 1, 2, 0]]])
    return corners, mesh.kinds[np.r_[joints // 3, single]]
