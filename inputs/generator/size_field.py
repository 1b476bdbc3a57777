"""The width and the height that an element may have, at any place."""

from typing import NamedTuple

import numpy as np
import shapely

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.core.polyline import Polyline

# Halving leaves cells between half the limit and all of it, so the limit is above the size wanted.
SLACK = 1.3
# Drainage is resolved up to this many times more coarsely far from all that loads the ground.
MOST_FADING = 5.0
# And this many times among vertical drains, where the water flows mostly to them.
AMONG_DRAINS = 2.0
# Rows follow a line up to this slope. At a steeper one, elements are small both ways.
FLATTER, LEAST_AT_STEEP, STEEP_GROWTH = 0.7, 0.05, 0.5


class SizeRule(NamedTuple):
    segments: Floats  # (n, 2, 2); a point is a segment of no length
    size: tuple[float, float]  # the width and the height there
    growth: float  # with distance
    within: Mask | None  # the kinds of cell whose drainage it resolves; None holds everywhere


class SizeField:
    def __init__(self, coarseness: float, depth: float) -> None:
        self._coarseness, self._depth = coarseness * SLACK, depth
        self.rules: list[SizeRule] = []
        self.loaded: list[tuple[float, float]] = []  # ranges of r
        self.drain_tips: list[Polyline] = []

    def near(
        self, places: Floats, size: tuple[float, float], growth: float, within: Mask | None = None
    ) -> None:
        """`places` are segments (n, 2, 2) or points (n, 2)."""
        if len(places):
            segments = places if places.ndim == 3 else np.stack([places, places], axis=1)
            self.rules.append(SizeRule(segments, size, growth, within))

    def across(
        self,
        segments: Floats,
        kind: tuple[float, float],
        lengths: tuple[float, float],
        within: Mask | None = None,
    ) -> None:
        """Thin elements along these lines. `lengths` govern upright ones, and level ones."""
        segments = simplified(segments, kind[0] * min(lengths) / 4)
        run, rise = np.abs(segments[:, 1] - segments[:, 0]).T
        width, height = (kind[0] * length for length in lengths)
        is_level, is_upright = rise <= FLATTER * run, run == 0
        self.near(segments[is_level], (np.inf, height), kind[1], within)
        # Thin columns would multiply the thin rows that they cross, so only a tall face has them.
        is_upright &= rise >= self._depth / 2
        self.near(segments[is_upright], (width, np.inf), kind[1], within)
        size = max(min(width, height), LEAST_AT_STEEP * min(lengths))
        self.near(segments[~is_level & ~is_upright], (size, 1.5 * size), STEEP_GROWTH, within)

    def cap(self, size: tuple[float, float], within: Mask | None = None) -> None:
        self.near(np.zeros((1, 2)), size, 0.0, within)

    def at(self, centres: Floats, kinds: Ints) -> Floats:
        """(cells, 2): the largest width and height of cells with these centres."""
        sizes, (r, z) = np.full(centres.shape, np.inf), centres.T[..., None]
        starts, ends = np.array(self.loaded or [(-np.inf, np.inf)]).T
        away = np.maximum(starts - r, r - ends).min(axis=1, keepdims=True) / self._depth
        easing = np.clip(3 * away, 1, MOST_FADING) * np.ones(2)
        for tips in self.drain_tips:
            is_among = (tips.r[0] < r) & (r < tips.r[-1]) & (z > tips.at(r))
            easing[is_among[:, 0], 1] = AMONG_DRAINS
        for segments, size, growth, within in self.rules:
            own = slice(None) if within is None else within[kinds]
            wanted = np.array(size)
            factor = self._coarseness * (np.ones(2) if within is None else easing[own])
            if growth:
                wanted = wanted + growth * _distances(centres[own], segments)[:, None]
                # So that 1 / size integrates to the coarseness across the cell.
                factor = 2 / growth * np.tanh(growth * factor / 2)
            sizes[own] = np.minimum(sizes[own], factor * wanted)
        return sizes


def simplified(segments: Floats, tolerance: float) -> Floats:
    """The same lines in fewer segments."""
    paths = [np.empty((0, 2)), *joined_paths(segments, tolerance)]
    return np.vstack([np.stack([path[:-1], path[1:]], axis=1) for path in paths])


def joined_paths(segments: Floats, tolerance: float) -> list[Floats]:
    """The points of each line that these segments make, less those within the tolerance of it."""
    if not len(segments):
        return []
    # Ground and the fill that replaces it give the same segments twice.
    ends = np.unique(np.sort(segments @ [1, 1j], axis=1), axis=0)
    lines = shapely.line_merge(shapely.multilinestrings(np.stack([ends.real, ends.imag], axis=-1)))
    return [
        shapely.get_coordinates(x) for x in shapely.get_parts(shapely.simplify(lines, tolerance))
    ]


def _distances(points: Floats, segments: Floats) -> Floats:
    """To the nearest segment, in the maximum norm: half its width from a square's corner."""
    nearest = np.full(len(points), np.inf)
    for start, end in segments:
        chord, offsets = end - start, points - start
        share = np.clip(offsets @ chord / (chord @ chord or 1.0), 0, 1)
        r, z = np.abs(offsets.T - chord[:, None] * share)
        nearest = np.minimum(nearest, np.maximum(r, z))
    return nearest
