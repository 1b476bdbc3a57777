"""The pore pressure at rest, and the effective weight that follows from it."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from clayfem.core.arrays import Floats, Mask


class Weighted(Protocol):
    @property
    def unit_weight(self) -> float: ...
    @property
    def moist_unit_weight(self) -> float: ...


@dataclass(frozen=True)
class Groundwater:
    """Hydrostatic below the water table, with no pressure above it. Points are (..., 2)."""

    unit_weight: float
    table: float

    def pressure(self, points: Floats) -> Floats:
        return self.unit_weight * np.maximum(self.table - points[..., 1], 0.0)

    def submerges(self, points: Floats) -> Mask:
        return points[..., 1] < self.table

    def effective_weights(self, soil: Weighted) -> tuple[float, float]:
        """The effective unit weights above the table and below it."""
        return soil.moist_unit_weight, soil.unit_weight - self.unit_weight

    def effective_weight(self, soil: Weighted, points: Floats) -> Floats:
        above, below = self.effective_weights(soil)
        return np.where(self.submerges(points), below, above)
