"""The lines of a grid along one axis."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.parameters import ParameterError


@dataclass
class GridAxis:
    ends: tuple[float, float]
    lines: list[float] = field(default_factory=list)  # that the grid must have
    # A place, the size there, its growth with distance, and the range that the rule covers.
    rules: list[tuple[float, float, float, tuple[float, float]]] = field(default_factory=list)

    @property
    def length(self) -> float:
        return self.ends[1] - self.ends[0]

    def holds(self, place: float) -> bool:
        margin = 1e-6 * self.length
        return self.ends[0] + margin < place < self.ends[1] - margin

    def grade(
        self,
        place: float,
        kind: tuple[float, float],
        length: float,
        within: tuple[float, float] | None = None,
    ) -> None:
        self.rules.append((place, kind[0] * length, kind[1], within or self.ends))

    def cap(self, size: float, within: tuple[float, float] | None = None) -> None:
        self.grade(0.0, (1.0, 0.0), size, within)

    def breaks(self) -> Floats:
        inner = np.unique([line for line in self.lines if self.holds(line)])
        apart = np.diff(inner, prepend=-np.inf) > 1e-6 * self.length
        return np.concatenate([self.ends[:1], inner[apart], self.ends[1:]])

    def graded(self, coarseness: float) -> Floats:
        lines = [np.array(self.ends[:1])]
        for low, high in pairwise(self.breaks()):
            samples = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 2001))) / 2
            middles = (samples[1:] + samples[:-1]) / 2
            sizes = np.full(len(middles), np.inf)
            for place, size, growth, (first, last) in self.rules:
                if first <= (low + high) / 2 <= last:
                    sizes = np.minimum(sizes, size + growth * np.abs(middles - place))
            counts = np.concatenate([[0], np.cumsum(np.diff(samples) / sizes)]) / coarseness
            elements = max(1, int(np.ceil(counts[-1] - 0.05)))
            inner = np.interp(np.linspace(0, counts[-1], elements + 1)[1:-1], counts, samples)
            lines += [inner, np.array([high])]
        return np.concatenate(lines)

    def uniform(self, count: int) -> Floats:
        """Even spacing, stretched so that the nearest line meets each one that is needed."""
        breaks = self.breaks()
        if count < len(breaks) - 1:
            raise ParameterError(
                "mesh.divisions",
                f"{count} is too few to put a node on every edge of a layer, load and drain. "
                f"Use at least {len(breaks) - 1}.",
            )
        order = np.arange(len(breaks))
        nearest = np.round((breaks - breaks[0]) / self.length * count)
        spare = np.minimum(np.maximum.accumulate(nearest - order), count - order[-1])
        return np.asarray(np.interp(np.arange(count + 1), spare + order, breaks))
