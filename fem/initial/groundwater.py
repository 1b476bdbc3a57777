"""The pore pressure at rest, and the effective weight that follows from it.

The pressure is hydrostatic below the water table, plus what steady seepage to or from the layers
with a head adds to that. It is zero above the table. Points are (..., 2).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.core.polyline import Polyline
from clayfem.fem.mesh.corner_field import CornerField


class Weighted(Protocol):
    @property
    def unit_weight(self) -> float: ...
    @property
    def moist_unit_weight(self) -> float: ...


@dataclass(frozen=True)
class Groundwater:
    unit_weight: float
    table: Polyline
    heads: Mapping[int, Polyline] = field(default_factory=dict)  # by the number of the layer
    seepage: CornerField | None = None  # at rest, whatever the levels have done since
    table_at_rest: Polyline | None = None  # once a stage has moved the table

    @property
    def table_has_moved(self) -> bool:
        return self.table_at_rest is not None

    def level(self, layer: int) -> Polyline:
        """Above which the layer is moist."""
        return self.heads.get(layer, self.table)

    def hydrostatic(self, points: Floats, level: Polyline | None = None) -> Floats:
        """Under the table, or under another level."""
        depth = (level or self.table).at(points[..., 0]) - points[..., 1]
        return np.asarray(self.unit_weight * np.maximum(depth, 0.0))

    def seepage_pressure(self, points: Floats) -> Floats:
        if self.seepage is None:
            return np.zeros(points.shape[:-1])
        return np.asarray(
            self.seepage.at(points) * (self.hydrostatic(points, self.table_at_rest) > 0)
        )

    def pressure(self, points: Floats) -> Floats:
        """At rest."""
        return self.hydrostatic(points) + self.seepage_pressure(points)

    def submerges(self, points: Floats) -> Mask:
        return np.asarray(points[..., 1] < self.table.at(points[..., 0]))

    def effective_weights(self, soil: Weighted) -> tuple[float, float]:
        """The effective unit weights above the table and below it, apart from seepage."""
        return soil.moist_unit_weight, soil.unit_weight - self.unit_weight

    def effective_weight(self, soil: Weighted, points: Floats) -> Floats:
        above, below = self.effective_weights(soil)
        return np.where(self.submerges(points), below, above)

    def weight_terms(self, layers: Sequence[Weighted]) -> Iterator[tuple[Polyline, Floats]]:
        """Levels, and unit weights (layers, 2) above and below each. Their sum is what acts."""
        weights = np.array([self.effective_weights(layer) for layer in layers])
        for number, head in self.heads.items():
            drying = np.zeros_like(weights)
            drying[number, 0] = layers[number].moist_unit_weight - layers[number].unit_weight
            weights -= drying
            yield head, drying
        yield self.table, weights

    def toward(self, later: "Groundwater", share: float) -> "Groundwater":
        """With each level this share of the way to its later one."""
        if later is self or share == 1:
            return later
        heads = {key: _between(self.level(key), head, share) for key, head in later.heads.items()}
        return replace(later, table=_between(self.table, later.table, share), heads=heads)


def _between(first: Polyline, last: Polyline, share: float) -> Polyline:
    if first == last or share == 0:
        return first
    r = [*first.r, *last.r]
    breaks = np.unique([min(r) - 1, *r, max(r) + 1])
    start, end = first.pieces(breaks), last.pieces(breaks)
    return Polyline.of_pieces(breaks, start + share * (end - start))
