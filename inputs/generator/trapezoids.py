"""A section as trapezoids with upright sides, and their bisection down to the sizes wanted."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.inputs.limits import check_element_count

# Rows of elements follow a line up to this slope.
STEEP = 1.2
# A cell more slender than this would have a flat triangle at a node halfway along it.
SLENDER = 3.0
# A cell with one side shorter than this share of the other is a wedge, and is not cut into rows.
WEDGE = 0.3
# A slab below this share of the width allowed will be merged away, so rows need not cross it.
NARROW = 0.05


class Trapezoids(NamedTuple):
    """The last axis of each array is the left and the right side. One side may have no height."""

    r: Floats  # (cells, 2)
    bottom: Floats
    top: Floats
    kinds: Ints  # (cells,): element sides follow the boundaries between kinds

    @property
    def corners(self) -> Floats:
        """(cells, 4, 2), anticlockwise from the lower left."""
        z = np.hstack([self.bottom, self.top[:, ::-1]])
        return np.stack([self.r[:, [0, 1, 1, 0]], z], axis=-1)

    @property
    def centres(self) -> Floats:
        return np.asarray(self.corners.mean(axis=1))

    @property
    def widths(self) -> Floats:
        return np.asarray(self.r[:, 1] - self.r[:, 0])

    @property
    def heights(self) -> Floats:
        return np.asarray((self.top - self.bottom).max(axis=1))

    @property
    def round_off(self) -> float:
        return 1e-12 * float(np.abs(self.corners).max())

    def taken(self, which: Mask | Ints) -> "Trapezoids":
        return Trapezoids(self.r[which], self.bottom[which], self.top[which], self.kinds[which])

    def column(self, first: Floats | float, last: Floats | float) -> "Trapezoids":
        """The part of each between these shares of its width."""
        shares = np.column_stack(np.broadcast_arrays(first, last))
        r, bottom, top = (x[:, :1] * (1 - shares) + x[:, 1:] * shares for x in self[:3])
        return Trapezoids(r, bottom, top, self.kinds)

    def row(self, first: Floats | float, last: Floats | float) -> "Trapezoids":
        """The part of each between these shares of its height."""
        bottom, top = (
            self.bottom + (self.top - self.bottom) * np.reshape(share, (-1, 1))
            for share in (first, last)
        )
        return Trapezoids(self.r, bottom, top, self.kinds)


def joined(parts: list[Trapezoids]) -> Trapezoids:
    return Trapezoids(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def decompose(
    segments: Floats, walls: Floats, describe: Callable[[Floats], Ints], tolerance: float
) -> tuple[Trapezoids, Ints]:
    """Cut along segments (n, 2, 2), and upright wherever a boundary bends, ends or crosses.

    `walls` holds the r of cuts that must be made, from one end of the section to the other.
    `describe` gives each point a row of numbers, all 0 where there is nothing. Returns the cells,
    and the row of each of their kinds.
    """
    crossings = shapely.get_coordinates(shapely.union_all(shapely.linestrings(segments)))
    needed = cuts = _with_cuts(walls[[0, -1]], walls, tolerance)
    for places in (segments[..., 0], crossings[:, 0]):
        cuts = _with_cuts(cuts, places, tolerance)
    cells = _slabs(segments[segments[:, 0, 0] != segments[:, 1, 0]], cuts)
    cells = _snapped(cells, tolerance)
    rows, kinds = np.unique(describe(cells.centres), axis=0, return_inverse=True)
    cells = cells._replace(kinds=kinds.ravel())
    cells = _merged_upward(cells.taken(rows[cells.kinds].sum(axis=1) > 0))
    return _merged_across(cells, needed, 1e-3 * tolerance), rows


def _with_cuts(cuts: Floats, places: Floats, tolerance: float) -> Floats:
    places = np.unique(places[(cuts[0] < places) & (places < cuts[-1])])
    after = np.searchsorted(cuts, places)
    places = places[np.minimum(cuts[after] - places, places - cuts[after - 1]) > tolerance]
    return np.union1d(cuts, places[np.diff(places, prepend=-np.inf) > tolerance])


def _slabs(segments: Floats, cuts: Floats) -> Trapezoids:
    """From left to right, and upward in each slab between two cuts."""
    (r0, z0), (r1, z1) = segments.transpose(1, 2, 0)
    parts = []
    for ends in pairwise(cuts):
        own = (r0 < sum(ends) / 2) != (r1 < sum(ends) / 2)
        shares = np.clip((np.array(ends)[:, None] - r0[own]) / (r1 - r0)[own], 0, 1)
        z = (z0[own] * (1 - shares) + z1[own] * shares).T
        z = np.maximum.accumulate(z[np.argsort(z.sum(axis=1))])
        count = len(z) - 1
        parts.append(Trapezoids(np.tile(ends, (count, 1)), z[:-1], z[1:], np.zeros(count, int)))
    return joined(parts)


def numbered_corners(cells: Trapezoids, tolerance: float) -> tuple[Floats, Ints]:
    """The points, by r and then by z, and each cell's four."""
    corners = cells.corners.reshape(-1, 2)
    order = np.lexsort(corners.T[::-1])
    is_new = np.r_[True, (np.diff(corners[order], axis=0) > [0, tolerance]).any(axis=1)]
    numbers = np.empty(len(corners), np.int64)
    numbers[order] = np.cumsum(is_new) - 1
    return corners[order[is_new]], numbers.reshape(-1, 4)


def _snapped(cells: Trapezoids, tolerance: float) -> Trapezoids:
    points, numbers = numbered_corners(cells, tolerance)
    cells = cells._replace(bottom=points[numbers[:, :2], 1], top=points[numbers[:, :1:-1], 1])
    return cells.taken(cells.heights > 0)


def _merged_upward(cells: Trapezoids) -> Trapezoids:
    goes_on = (cells.top[:-1] == cells.bottom[1:]).all(axis=1) & (np.diff(cells.kinds) == 0)
    goes_on &= np.diff(cells.r[:, 0]) == 0
    return cells.taken(np.r_[True, ~goes_on])._replace(top=cells.top[np.r_[~goes_on, True]])


def _merged_across(cells: Trapezoids, needed: Floats, tolerance: float) -> Trapezoids:
    """Without the cuts through which every boundary goes straight on."""
    starts = np.flatnonzero(np.diff(cells.r[:, 0])) + 1
    first, *others = map(cells.taken, np.split(np.arange(len(cells.r)), starts))
    slabs = [first]
    for right in others:
        left, cut = slabs[-1], right.r[0, 0]
        if cut not in needed and np.array_equal(left.kinds, right.kinds):
            r, bottom, top = (
                np.column_stack([a[:, 0], b[:, 1]])
                for a, b in zip(left[:3], right[:3], strict=True)
            )
            both, share = Trapezoids(r, bottom, top, left.kinds), left.widths / np.ptp(r)
            parts = joined([both.column(0, share), both.column(share, 1)])
            if np.abs(parts.corners - joined([left, right]).corners).max() < tolerance:
                slabs[-1] = both
                continue
        slabs.append(right)
    return joined(slabs)


def evenly_divided(cells: Trapezoids, size: Floats) -> Trapezoids:
    """Into columns, and those into rows, of about this width and height."""
    for axis, part in enumerate((Trapezoids.column, Trapezoids.row)):
        lengths = (cells.top - cells.bottom).mean(axis=1) if axis else cells.widths
        counts = np.maximum(np.round(lengths / size[axis]), 1).astype(np.int64)
        check_element_count(int(counts.sum()), "mesh.divisions")
        whole = np.repeat(np.arange(len(counts)), counts)
        place = np.arange(len(whole)) - (np.cumsum(counts) - counts)[whole]
        cells = part(cells.taken(whole), place / counts[whole], (place + 1) / counts[whole])
    return cells


def bisected(cells: Trapezoids, sizes: Callable[[Floats, Ints], Floats]) -> Trapezoids:
    """Halve each cell until it is within the width and height allowed at its centre."""
    done: list[Trapezoids] = []
    while len(cells.r):
        cells = _squared_off(cells)
        width, height = sizes(cells.centres, cells.kinds).T
        steep = _rises(cells).max(axis=1) > STEEP * cells.widths
        wide = cells.widths / width
        tall = np.where(steep, np.ptp(cells.corners[..., 1], axis=1), cells.heights) / height
        is_large = np.maximum(wide, tall) > 1
        in_rows = (tall > wide) & _takes_rows(cells)
        done.append(cells.taken(~is_large))
        cells = _halves(cells, is_large & ~in_rows, is_large & in_rows)
        check_element_count(sum(len(part.r) for part in (cells, *done)), "mesh")
    return _balanced(joined(done), sizes)


def _rises(cells: Trapezoids) -> Floats:
    """(cells, 2): of the bottom and of the top."""
    return np.abs(np.hstack([np.diff(cells.bottom), np.diff(cells.top)]))


def _takes_rows(cells: Trapezoids) -> Mask:
    is_wedge = (cells.top - cells.bottom).min(axis=1) < WEDGE * cells.heights
    return np.asarray(~is_wedge & (_rises(cells).max(axis=1) <= STEEP * cells.widths))


def _halves(cells: Trapezoids, in_columns: Mask, in_rows: Mask) -> Trapezoids:
    wide, tall = cells.taken(in_columns), cells.taken(in_rows)
    return joined([wide.column(0, 0.5), wide.column(0.5, 1), tall.row(0, 0.5), tall.row(0.5, 1)])


def _squared_off(cells: Trapezoids) -> Trapezoids:
    """Cut a right triangle off at a steep top or bottom, so that the rows beside it are level."""
    for side in (0, 1):
        low, high = cells.bottom.max(axis=1), cells.top.min(axis=1)
        is_cut = _rises(cells)[:, side] > STEEP * cells.widths
        is_cut &= high - low > WEDGE * cells.widths
        cut, level = cells.taken(is_cut), np.repeat((low, high)[side][is_cut, None], 2, axis=1)
        cells = joined([cells.taken(~is_cut), cut._replace(top=level), cut._replace(bottom=level)])
    return cells


def _balanced(cells: Trapezoids, sizes: Callable[[Floats, Ints], Floats]) -> Trapezoids:
    """Halve each cell that has three nodes along a side, or one along a slender cell's."""
    while True:
        corners, round_off = cells.corners, cells.round_off
        tree = KDTree(numbered_corners(cells, round_off)[0])
        along = np.array([0.5, 0.25, 0.75])[:, None, None, None]
        places = corners * (1 - along) + np.roll(corners, -1, axis=1) * along
        half, *quarters = np.isfinite(tree.query(places, distance_upper_bound=round_off)[0])
        slenderness = cells.widths / (cells.top - cells.bottom).mean(axis=1)
        is_slender = np.column_stack([slenderness, 1 / slenderness] * 2) > SLENDER
        crowded = half & (is_slender | quarters[0] | quarters[1])
        in_columns = crowded[:, ::2].any(axis=1)
        in_rows = crowded[:, 1::2].any(axis=1) & ~in_columns & _takes_rows(cells)
        tall = cells.taken(in_rows)
        in_rows[in_rows] = tall.widths > NARROW * sizes(tall.centres, tall.kinds)[:, 0]
        if not (in_columns | in_rows).any():
            return cells
        cells = joined([cells.taken(~in_columns & ~in_rows), _halves(cells, in_columns, in_rows)])
        check_element_count(len(cells.r), "mesh")
