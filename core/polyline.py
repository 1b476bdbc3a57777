"""A line across a section: a level that varies with r."""

from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats


class Polyline(NamedTuple):
    """Straight between its points, and level beyond them. Two points at one r make a step."""

    r: tuple[float, ...]  # never falling
    z: tuple[float, ...]

    @staticmethod
    def level(z: float) -> "Polyline":
        return Polyline((0.0,), (float(z),))

    @staticmethod
    def of_pieces(breaks: Floats, pieces: Floats) -> "Polyline":
        """The inverse of `pieces`, without the points at which the line goes straight on."""
        r, z = np.repeat(breaks, 2)[1:-1], pieces.ravel()
        small = 1e-12 * max(np.ptp(r), np.abs(z).max())
        apart = np.r_[True, np.hypot(np.diff(r), np.diff(z)) > small]
        r, z = r[apart], z[apart]
        run, rise = np.diff(r), np.diff(z)
        turn = np.abs(run[:-1] * rise[1:] - rise[:-1] * run[1:])
        kept = np.r_[True, turn > small * np.hypot(r[2:] - r[:-2], z[2:] - z[:-2]), True]
        return Polyline(tuple(r[kept].tolist()), tuple(z[kept].tolist()))

    @property
    def points(self) -> Floats:
        return np.column_stack([self.r, self.z])

    def at(self, r: Floats | float) -> Floats:
        return np.asarray(np.interp(r, self.r, self.z))

    def pieces(self, breaks: Floats) -> Floats:
        """(breaks - 1, 2): z at both ends of each interval. No point may lie inside one."""
        r, z = np.array(self.r), np.array(self.z)
        after = np.searchsorted(r, (breaks[:-1] + breaks[1:]) / 2)[:, None]
        first, last = np.maximum(after - 1, 0), np.minimum(after, len(r) - 1)
        ends = np.column_stack([breaks[:-1], breaks[1:]])
        share = (ends - r[first]) / np.where(first == last, 1.0, r[last] - r[first])
        return np.asarray(z[first] + (z[last] - z[first]) * np.clip(share, 0, 1))

    def between(self, left: float, right: float) -> "Polyline":
        """The line from one r to another."""
        if left == right:
            return Polyline((left, right), (float(self.at(left)),) * 2)
        breaks = np.unique(np.clip([left, *self.r, right], left, right))
        return Polyline.of_pieces(breaks, self.pieces(breaks))

    def outermost(self, other: "Polyline", choose: np.ufunc) -> "Polyline":
        """The higher of two lines at each r by `np.maximum`, or the lower by `np.minimum`."""
        if len(breaks := np.union1d(self.r, other.r)) == 1:
            return Polyline.level(choose(self.z[0], other.z[0]))
        before, after = (self.pieces(breaks) - other.pieces(breaks)).T
        crosses = before * after < 0
        share = before[crosses] / (before - after)[crosses]
        breaks = np.union1d(breaks, breaks[:-1][crosses] + share * np.diff(breaks)[crosses])
        return Polyline.of_pieces(breaks, choose(self.pieces(breaks), other.pieces(breaks)))

    def shifted(self, rise: float) -> "Polyline":
        return Polyline(self.r, tuple(z + rise for z in self.z))


def envelopes(segments: Floats) -> tuple[Polyline, Polyline]:
    """The lines under and over segments (n, 2, 2) that do not cross. Gaps are bridged."""
    breaks = np.unique(segments[..., 0])
    ends = np.column_stack([breaks[:-1], breaks[1:]])
    low, high = np.full(ends.shape, np.inf), np.full(ends.shape, -np.inf)
    for (r0, z0), (r1, z1) in segments[segments[:, 0, 0] != segments[:, 1, 0]]:
        under = slice(*np.searchsorted(breaks, sorted((r0, r1))))
        z = z0 + (z1 - z0) * (ends[under] - r0) / (r1 - r0)
        low[under], high[under] = np.minimum(low[under], z), np.maximum(high[under], z)
    known = np.isfinite(low)
    r = tuple(ends[known].tolist())
    return Polyline(r, tuple(low[known].tolist())), Polyline(r, tuple(high[known].tolist()))
