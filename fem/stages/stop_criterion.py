"""The condition that ends a stage."""

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.fem.discretization import Discretization
from clayfem.fem.mesh.shapes import by_shape
from clayfem.fem.problem import StopCondition


class StopCriterion:
    """The degree of consolidation is that of the pore pressure:

        U = 1 - mean |p - long-term p| / (that mean when the stage's loading was complete)

    The means are over the volume that is watched, or they are the values at a probe.
    """

    def __init__(
        self, discretization: Discretization, until: StopCondition, watched: Mask, final: Floats
    ) -> None:
        """`watched` is the elements that count; `final` is each corner's long-term pressure."""
        self._until, self._final, self._pressures = until, final, discretization.dofs.pressures
        if probe := until.probe:
            is_triangle = discretization.mesh.is_triangle[probe.elements[:1]]
            self.corners = discretization.corners[probe.elements[0]]
            self._weights = by_shape(is_triangle, lambda shape: shape.linear(probe.local[0]))[0]
        else:
            volumes = discretization.node_volumes(watched)
            self.corners = until.corners[volumes[until.corners] > 0]
            self._weights = volumes[self.corners] / volumes[self.corners].sum()

    @property
    def in_the_long_term(self) -> float:
        return self._measure(self._final)

    def measure(self, values: Floats) -> float:
        """What has to fall, in kPa."""
        return self._measure(values[self._pressures])

    def threshold(self, measure_when_loaded: float) -> float:
        """What the measure must fall to, from what it was when the loading was complete."""
        if self._until.consolidation is None:
            return self._until.pressure or 0.0
        return (1 - self._until.consolidation) * measure_when_loaded

    def _measure(self, pressures: Floats) -> float:
        own = pressures[self.corners]
        if self._until.consolidation is not None:
            return float(self._weights @ np.abs(own - self._final[self.corners]))
        return float(self._weights @ own if self._until.probe else own.max())
