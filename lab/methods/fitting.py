"""What the laboratory methods share: straight lines, and how they give up."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from clayfem.core.arrays import Floats


class LabError(ValueError):
    """The readings do not hold the answer. The text gives cause and mend."""


class StraightLine(NamedTuple):
    intercept: float
    slope: float

    @classmethod
    def fitted(cls, x: ArrayLike, y: ArrayLike) -> "StraightLine":
        x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        offset = x - x.mean()
        if not np.ptp(x) > 0:
            raise LabError(
                "a line needs two different readings, and these are all alike. Check the columns."
            )
        slope = float(offset @ (y - y.mean()) / (offset @ offset))
        return cls.through(float(x.mean()), float(y.mean()), slope)

    @classmethod
    def through(cls, x: float, y: float, slope: float) -> "StraightLine":
        return cls(y - slope * x, slope)

    def at(self, x: ArrayLike) -> Floats:
        return np.asarray(self.intercept + self.slope * np.asarray(x, dtype=float))

    def meets(self, other: "StraightLine") -> float:
        """The x at which the two lines cross."""
        closing = self.slope - other.slope
        return (other.intercept - self.intercept) / closing if closing else np.nan


def averaged(x: Floats, y: Floats, width: float) -> tuple[Floats, Floats]:
    """Means over runs of rising x that span less than `width`. Sparse readings stay as they are."""
    starts = [0]
    while (following := int(np.searchsorted(x, x[starts[-1]] + width))) < len(x):
        starts.append(following)
    counts = np.diff([*starts, len(x)])
    return np.add.reduceat(x, starts) / counts, np.add.reduceat(y, starts) / counts


def root_mean_square(values: ArrayLike) -> float:
    return float(np.sqrt(np.mean(np.square(values))))
