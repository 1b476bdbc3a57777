"""A mesh of quadratic elements: building it, splitting it, and finding places in it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.core.polyline import Polyline, envelopes
from clayfem.fem.mesh.shapes import QUADRILATERAL, SIDES, TRIANGLE, by_shape, gradient


@dataclass(frozen=True)
class Mesh:
    """Side number 4 e + k is side k of element e."""

    nodes: Floats  # (nodes, 2): r and z. Corners come first, and they carry the pore pressure.
    cells: Ints  # (elements, 8), anticlockwise, in the layout of `shapes`
    regions: Mapping[str, Ints]  # elements
    boundaries: Mapping[str, Ints]  # sides

    @cached_property
    def corner_count(self) -> int:
        return int(self.cells[:, :4].max()) + 1

    @cached_property
    def is_triangle(self) -> Mask:
        return np.asarray(self.cells[:, 3] == self.cells[:, 0])

    @cached_property
    def sides(self) -> Ints:
        """(sides, 3): the start, end and middle node of each."""
        return self.cells[:, SIDES].reshape(-1, 3)

    @cached_property
    def opposed(self) -> Ints:
        """(pairs, 2): each side, in order, with each one that lies against it.

        There are several where fill takes the place of ground, whose nodes it shares.
        """
        start, end, middle = self.sides.T
        real = np.flatnonzero(middle >= self.corner_count)
        keys = (2 * middle + (start < end))[real]
        order = np.argsort(keys, kind="stable")
        first, last = (np.searchsorted(keys[order], keys ^ 1, way) for way in ("left", "right"))
        counts = last - first
        others = np.arange(counts.sum()) + (last - np.cumsum(counts)).repeat(counts)
        return np.column_stack([real.repeat(counts), real[order[others]]])

    @cached_property
    def outer_sides(self) -> Ints:
        """The sides that no element lies against."""
        return self.outline(np.ones(len(self.cells), bool))

    def outline(self, inside: Mask) -> Ints:
        """The sides at which these elements end."""
        ends = inside.repeat(4) & (self.sides[:, 2] >= self.corner_count)
        ends[self.opposed[inside[self.opposed[:, 1] // 4], 0]] = False
        return np.flatnonzero(ends)

    def envelopes(self, inside: Mask) -> tuple[Polyline, Polyline]:
        """The lines under and over these elements."""
        return envelopes(self.nodes[self.sides[self.outline(inside), :2]])

    @cached_property
    def extent(self) -> Floats:
        """The width and the height."""
        return np.asarray(np.ptp(self.nodes, axis=0))

    @property
    def round_off(self) -> float:
        """Coordinates closer than this are the same. Some files keep only seven digits."""
        return 1e-6 * float(self.extent.max())

    def normals(self, sides: Ints) -> Floats:
        """The outward unit normal of each side's chord."""
        chord = self.nodes[self.sides[sides, 1]] - self.nodes[self.sides[sides, 0]]
        return np.asarray(chord[:, ::-1] * [1, -1] / np.linalg.norm(chord, axis=1, keepdims=True))

    def reordered(self, order: Ints) -> "Mesh":
        """The same mesh, with its elements in this order."""
        new = np.argsort(order)
        return Mesh(
            self.nodes,
            self.cells[order],
            {name: np.sort(new[own]) for name, own in self.regions.items()},
            {name: 4 * new[sides // 4] + sides % 4 for name, sides in self.boundaries.items()},
        )

    def refined(self) -> "Mesh":
        """Every element split in four. Curved sides stay curved."""
        centres = by_shape(self.is_triangle, lambda shape: shape.quadratic(np.zeros((1, 2))))
        points = np.concatenate([self.nodes, (centres @ self.nodes[self.cells])[:, 0]])
        # Fill shares the nodes of the ground that it replaces.
        _, first, twin = np.unique(self.cells, return_index=True, return_inverse=True, axis=0)
        with_centre = np.column_stack([self.cells, len(self.nodes) + first[twin.ravel()]])
        slots = by_shape(self.is_triangle, lambda shape: _slots_of(shape.children, shape.nodes))
        corners = np.take_along_axis(with_centre, slots.reshape(-1, 16).astype(int), axis=1)
        middles = by_shape(
            self.is_triangle,
            lambda shape: shape.quadratic(shape.children[:, SIDES[:, :2]].mean(axis=2)),
        )
        return build_mesh(
            points,
            corners.reshape(-1, 4),
            {name: (4 * own[:, None] + np.arange(4)).ravel() for name, own in self.regions.items()},
            {
                name: self.sides[sides][:, [[0, 2], [2, 1]]].reshape(-1, 2)
                for name, sides in self.boundaries.items()
            },
            middles=(middles @ self.nodes[self.cells][:, None]).reshape(-1, 4, 2),
        )

    def locate(self, point: Floats) -> tuple[Ints, Floats]:
        """The elements that hold a point, and its local coordinates in each. Empty if outside."""
        outlines = self.nodes[self.cells]
        low, high = outlines.min(axis=1), outlines.max(axis=1)
        margin = 0.25 * (high - low) + self.round_off
        near = np.flatnonzero(((low - margin <= point) & (point <= high + margin)).all(axis=1))
        local, excess = np.full((len(near), 2), 0.25), np.empty(len(near))
        for shape, own in (
            (QUADRILATERAL, ~self.is_triangle[near]),
            (TRIANGLE, self.is_triangle[near]),
        ):
            outline, guess = outlines[near[own]], local[own]
            for _ in range(15):
                miss = point - np.einsum("ea,eai->ei", shape.quadratic(guess), outline)
                jacobian = np.einsum("eaj,eai->eij", gradient(shape.quadratic, guess), outline)
                move = np.einsum("eji,ei->ej", np.linalg.pinv(jacobian), miss)
                guess = np.clip(guess + move, -1.5, 1.5)
            found = np.linalg.norm(miss, axis=1) <= self.round_off
            local[own], excess[own] = guess, np.where(found, shape.excess(guess), np.inf)
        # A point on a true curve may lie just outside the parabola that stands for it.
        holds = (excess <= max(excess.min(initial=np.inf), 0) + 1e-9) & (excess < 1e-3)
        return near[holds], local[holds]


def build_mesh(
    points: Floats,
    corners: Ints,
    regions: Mapping[str, Ints],
    boundaries: Mapping[str, Ints],
    middles: Floats | None = None,
) -> Mesh:
    """Raise elements to quadratic and number their nodes. Unused points are dropped.

    `corners` is (elements, 4), anticlockwise; a triangle repeats its first corner. A boundary is
    given as pairs of corners; pairs that are no element's side are dropped. `middles`, (elements,
    4, 2), places the mid-side nodes, and is NaN where a side is straight.
    """
    used, numbered = np.unique(corners, return_inverse=True)
    numbered = numbered.reshape(corners.shape)

    def keys_of(pairs: Ints) -> Ints:
        return np.asarray(pairs.min(axis=1).astype(np.int64) * len(points) + pairs.max(axis=1))

    ends = corners[:, SIDES[:, :2]].reshape(-1, 2)
    real = np.flatnonzero(ends[:, 0] != ends[:, 1])
    keys, first, edge = np.unique(keys_of(ends[real]), return_index=True, return_inverse=True)
    positions = points[ends[real[first]]].mean(axis=1)
    if middles is not None:
        given = middles.reshape(-1, 2)[real]
        placed = ~np.isnan(given[:, 0])
        positions[edge[placed]] = given[placed]
    middle_nodes = np.repeat(numbered[:, 0], 4)
    middle_nodes[real] = len(used) + edge
    return Mesh(
        nodes=np.concatenate([points[used], positions]),
        cells=np.column_stack([numbered, middle_nodes.reshape(-1, 4)]),
        regions=regions,
        boundaries={
            name: real[first[np.isin(keys, keys_of(pairs))]] for name, pairs in boundaries.items()
        },
    )


def connected_parts(rows: Ints, count: int) -> Ints:
    """A label for each of `count` things. Those in one row are joined, and share their label."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    pairs = np.repeat(rows[:, 0], rows.shape[1]).astype(np.int32), rows.ravel().astype(np.int32)
    links = coo_array((np.ones(rows.size), pairs), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def _slots_of(local: Floats, nodes: Floats) -> Floats:
    """The slot at each local point; 8 stands for the centre."""
    matches = (local[..., None, :] == np.vstack([nodes, np.zeros(2)])).all(axis=-1)
    return np.asarray(matches.argmax(axis=-1))


def thickness_of(mesh: Mesh, elements: Mask) -> float:
    """The greatest that these elements have along an upright line."""
    if not elements.any():
        return 0.0
    halves = mesh.sides[mesh.outline(elements)][:, [0, 2, 2, 1]]  # A side may be curved.
    ends = mesh.nodes[halves.reshape(-1, 2)]
    r, z = ends[:, :, 0], ends[:, :, 1]
    rows = np.arange(len(ends))
    left, right = r.argmin(axis=1), r.argmax(axis=1)
    (r0, z0), (r1, z1) = ((r[rows, end], z[rows, end]) for end in (left, right))
    lines = np.unique(r)[:, None]
    levels = z0 + (z1 - z0) * (lines - r0) / np.maximum(r1 - r0, mesh.round_off)
    is_crossed = (r0 <= lines) & (lines <= r1)
    highest = levels.max(axis=1, where=is_crossed, initial=-np.inf)
    return float((highest - levels.min(axis=1, where=is_crossed, initial=np.inf)).max())
