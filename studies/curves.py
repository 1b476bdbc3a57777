"""Columns of a run's history, as functions of time."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from clayfem.core.arrays import Floats
from clayfem.postprocess.files.record import Match

# Times that differ by this share, or less, are one.
ROUND_OFF = 1e-11
TIME = "time_s"


@dataclass(frozen=True)
class HistoryCurves:
    times: Floats
    columns: dict[str, Floats]
    corners: list[int]  # the rows that end a ramp or a stage
    stage_ends: dict[str, int]  # the last row of each stage
    matches: dict[str, Match] = field(default_factory=dict)  # of the job's records

    def at(self, column: str, times: ArrayLike) -> Floats:
        """The values between steps. At the time of an instant stage, the value before it."""
        from scipy.interpolate import PchipInterpolator

        values, wanted = self.columns[column], np.asarray(times, dtype=float)
        found = np.where(wanted <= 0, values[0], np.nan)
        for first, last in pairwise(sorted({0, *self.corners, len(values) - 1})):
            start, end = self.times[first], self.times[last]
            inside = (wanted > start * (1 + ROUND_OFF)) & (wanted <= end * (1 + ROUND_OFF))
            if inside.any():
                rows = first + np.flatnonzero(np.diff(self.times[first : last + 1], append=np.inf))
                rows = rows[np.isfinite(values[rows])]  # A probe in fill has no value before it.
                if len(rows) > 1:
                    curve = PchipInterpolator(self.times[rows], values[rows])
                    found[inside] = curve(wanted[inside])
        return found

    def time_to(self, column: str, value: float) -> float:
        """When the column first reaches `value`; infinity if it never does."""
        reached = np.flatnonzero(self.columns[column] >= value)
        if not len(reached):
            return np.inf
        before, after = self.times[max(reached[0] - 1, 0)], self.times[reached[0]]
        if before == after:
            return float(after)
        times = np.linspace(before, after, 33)
        values = np.r_[self.columns[column][reached[0] - 1], self.at(column, times[1:])]
        return float(np.interp(value, values, times))


def time_grid(curves: HistoryCurves, end: float) -> Floats:
    """Times up to `end` that draw these curves and their like, on a linear or a log axis."""
    steps = curves.times[curves.times > 0]
    corners = curves.times[curves.corners]
    # A jump shows only if there is a point just after it.
    jumps = corners[(np.diff(corners, append=np.inf) == 0) & (corners > 0)] * (1 + 1e-8)
    times = np.concatenate([[0, end], steps[:: 1 + len(steps) // 200], corners, jumps])
    return np.unique(times[times <= end])
