"""The condition that ends a stage."""

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.fem.discretization import Discretization
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.mesh.shapes import by_shape
from clayfem.fem.problem import StopCondition


class StopCriterion:
    """The degree of consolidation is that of the pore pressure:

        U = 1 - mean |p - long-term p| / (that mean when the stage's loading was complete)

    The means are over the volume that is watched, or they are the values at a probe.

    A pressure above the long-term one is reached when the highest has fallen to it, and no suction
    lies further than that below its own long-term value. One below it is the mirror image.
    """

    def __init__(
        self,
        discretization: Discretization,
        until: StopCondition,
        watched: Mask,
        final: Floats,
        water: Groundwater,
    ) -> None:
        """`watched` is the elements that count; `final` is each corner's long-term unknown.

        `water` has the levels at which the stage ends.
        """
        self._table_change = discretization.table_change(water)
        self._until, self._final, self._pressures = until, final, discretization.dofs.pressures
        if probe := until.probe:
            is_triangle = discretization.mesh.is_triangle[probe.elements[:1]]
            self.corners = discretization.corners[probe.elements[0]]
            self._weights = by_shape(is_triangle, lambda shape: shape.linear(probe.local[0]))[0]
        else:
            volumes = discretization.node_volumes(watched)
            self.corners = until.corners[volumes[until.corners] > 0]
            self._weights = volumes[self.corners] / volumes[self.corners].sum()
        ends = self._watched(final)
        self.long_term_range = float(ends.min()), float(ends.max())
        self.is_rising = until.pressure is not None and until.pressure < ends.min()
        self._sign = -1.0 if self.is_rising else 1.0

    def measure(self, values: Floats) -> float:
        """What has to fall, in kPa."""
        pressures = values[self._pressures]
        if self._until.consolidation is not None:
            return float(self._weights @ np.abs(pressures - self._final)[self.corners])
        now, final = (self._sign * self._watched(own) for own in (pressures, self._final))
        return float(max(now.max(), final.max() + (final - now).max()))

    def threshold(self, measure_when_loaded: float) -> float:
        """What the measure must fall to, from what it was when the loading was complete."""
        if self._until.consolidation is None:
            return self._sign * (self._until.pressure or 0.0)
        return (1 - self._until.consolidation) * measure_when_loaded

    def _watched(self, pressures: Floats) -> Floats:
        own = (pressures + self._table_change)[self.corners]
        return np.atleast_1d(self._weights @ own) if self._until.probe or not len(own) else own
