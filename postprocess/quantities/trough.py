"""The steepest slope of the settlement trough."""

import numpy as np

from clayfem.core.arrays import Floats

# At the edge of a load the slope at a point has no limit as the mesh is refined. It is therefore
# taken over a gauge length: this share of the loaded width or the depth, whichever is less.
GAUGE_SHARE = 0.1


def steepest_slope(r: Floats, settlement: Floats, gauge: float) -> tuple[float, float | None]:
    """Its size, and the r of its middle. The wall of a pit, where r repeats, is not bridged."""
    steepest, place = 0.0, None
    walls = np.flatnonzero(np.diff(r) <= 1e-9 * np.ptp(r)) + 1
    for at, values in zip(np.split(r, walls), np.split(settlement, walls), strict=True):
        if (length := min(gauge, np.ptp(at))) > 0:
            starts = np.clip(np.r_[at, at - length], at[0], at[-1] - length)
            rise = np.abs(np.interp(starts + length, at, values) - np.interp(starts, at, values))
            if rise.max() > max(steepest * length, 1e-5 * np.abs(settlement).max()):
                steepest = float(rise.max() / length)
                place = float(starts[rise.argmax()] + length / 2)
    return steepest, place
