"""What contours show: the quantities, their fixed scales, and the view of the deformed mesh."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.models.law import YieldState
from clayfem.postprocess.charts.chart import Chart
from clayfem.postprocess.charts.colours import EARTH, WATER, ramp
from clayfem.postprocess.charts.layout import round_ticks
from clayfem.postprocess.frames import Frame
from clayfem.postprocess.quantities.snapshot import Snapshot
from clayfem.postprocess.report.drawing import is_slender
from clayfem.postprocess.report.view import RunView
from clayfem.postprocess.scales import Scale

YIELD_COLOURS = {
    YieldState.ELASTIC: "#eef1f4",
    YieldState.HARDENING: "#56b4e9",
    YieldState.SOFTENING: "#e69f00",
    YieldState.SHEAR_FAILURE: "#a63603",
    YieldState.TENSION: "#332288",
}
QUANTITIES = ("pore-pressure", "settlement", "stress-ratio", "yield-state")
# Above this, a principal effective stress is tensile.
_HIGHEST_RATIO = 3.0


@dataclass(frozen=True)
class Shading:
    """Bands of colour between `levels`. The first and the last band take whatever lies beyond."""

    title: str
    array: str
    scale: Scale
    levels: list[float]
    labels: list[str]  # of the levels; or of the bands, for a quantity that has named states
    colours: list[str]

    @property
    def is_named(self) -> bool:
        return len(self.labels) == len(self.colours)

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.scale.unit})" if self.scale.unit else self.title

    @property
    def cuts(self) -> Floats:
        """The values that part the bands: just low of the levels, so that zero has one colour."""
        return np.subtract(self.levels[1:-1], 0.02 * (self.levels[1] - self.levels[0]))

    def values(self, snapshot: Snapshot) -> Floats:
        arrays = snapshot.cell_arrays if self.is_named else snapshot.point_arrays
        return arrays[self.array] / self.scale.size


class Contours:
    """One scale for each quantity and one magnification, for all these frames."""

    def __init__(self, run: RunView, frames: Sequence[Frame]) -> None:
        self._run, units = run, run.units
        names = ("excess_pore_pressure", "settlement", "stress_ratio")
        ranges, movements, states, self._top = [], [], {0}, run.bounds[1, 1]
        for frame in frames:
            snapshot = frame.snapshot()
            arrays = snapshot.point_arrays
            # The few nodes at a singular corner would flatten everything else.
            ranges.append([np.quantile(arrays[name], [0.01, 0.995]) for name in names])
            movements.append(np.abs(arrays["displacement"][:, :2]).max(axis=0))
            if run.ground.large_strain:  # Fill that is topped up is laid above its drawn level.
                levels = snapshot.patch.nodes[:, 1] + arrays["displacement"][:, 1]
                self._top = max(self._top, levels.max())
            states |= set(snapshot.cell_arrays["yield_state"].astype(int).tolist())
        spans = np.column_stack([np.min(ranges, axis=0)[:, 0], np.max(ranges, axis=0)[:, 1]])
        ratio = (
            "Stress ratio q/(p' + attraction)" if run.ground.has_attraction else "Stress ratio q/p'"
        )
        shadings = (
            _shading("Excess pore pressure", names[0], units.stress, spans[0], WATER),
            _shading("Settlement", names[1], units.settlement, spans[1], EARTH),
            _shading(ratio, names[2], Scale("", 1.0), np.minimum(spans[2], _HIGHEST_RATIO), EARTH),
            _yield_shading(max(states)),
        )
        self.shadings = dict(zip(QUANTITIES, shadings, strict=True))
        (inner, _), (outer, _), depth = *run.bounds, np.ptp(run.bounds[:, 1])
        start, end = run.ground.loaded or (inner, run.ground.edge)
        self._left = max(inner, start - 1.5 * depth)
        self._left = inner if self._left - inner < 0.2 * (end - self._left) else self._left
        self._right = min(outer, max(self._left + 2.4 * depth, end + 1.5 * depth))
        self._right = (
            outer if outer - self._right < 0.2 * (self._right - self._left) else self._right
        )
        self._extent = np.array([self._right - self._left, depth])
        self._moved = np.max(movements, axis=0)
        room = 0.07 * (self._extent if is_slender(run) else self._extent.min())
        self.magnification = _round_down(float((room / (self._moved + 1e-6 * room)).min()))
        if run.ground.large_strain:
            self.magnification = 1.0

    def frame(self, title: str) -> Chart:
        """The empty axes that the ground is drawn in."""
        run = self._run
        (_, bottom), outer, top = run.bounds[0], run.bounds[1, 0], self._top
        across, up = np.minimum(self.magnification * self._moved, 0.1 * self._extent)
        size, is_free = run.units.length.size, run.ground.edge == outer or not run.ground.fixed_r
        return Chart(
            title,
            run.r_axis((self._left / size, (self._right + is_free * across) / size)),
            run.z_axis((bottom / size, (top + 0.5 * up + 0.02 * self._extent[1]) / size)),
            [],
            to_scale=not is_slender(run) and self._extent[1] < 1.5 * self._extent[0],
            wide=bool(self._extent[0] > 3.6 * self._extent[1]),
        )

    def deformed(self, snapshot: Snapshot) -> Floats:
        """The nodes, in the unit of the axes."""
        moved = self.magnification * snapshot.point_arrays["displacement"][:, :2]
        return (snapshot.patch.nodes + moved) / self._run.units.length.size

    def caption(self) -> str:
        times = f"{self.magnification:g} times their size"
        parts = [f"Displacements are drawn {times if self.magnification > 1 else 'at their size'}."]
        parts.append("The scales are the same at all times; the end colours take any value beyond.")
        cuts = [r for r in (self._left, self._right) if r not in self._run.bounds[:, 0]]
        if beyond := " and ".join(f"r = {self._run.units.length.text(r)}" for r in cuts):
            parts.append(f"Ground beyond {beyond} is not shown.")
        if not self.frame("").to_scale:
            parts.append("The section is drawn wider than it is.")
        return " ".join(parts)


def _shading(
    title: str, array: str, scale: Scale, span: Floats, ramps: Sequence[Sequence[str]]
) -> Shading:
    low, high = min(span[0], 0) / scale.size, max(span[1], 0) / scale.size
    if high - low < 1e-9 / scale.size:
        low, high = 0.0, 1.0
    step = np.diff(list(round_ticks(0, high - low, 16)))[0]
    first, last = math.floor(low / step + 0.3), math.ceil(high / step - 0.3)
    ticks = round_ticks(first * step, last * step, last - first + 0.001)
    colours = [*ramp(ramps[1], max(-first, 3))[:-first][::-1], *ramp(ramps[0], last)]
    return Shading(title, array, scale, list(ticks), list(ticks.values()), colours)


def _yield_shading(highest: int) -> Shading:
    states = list(YieldState)[: max(highest, YieldState.SOFTENING) + 1]
    return Shading(
        "Yield state",
        "yield_state",
        Scale("", 1.0),
        [state - 0.5 for state in range(len(states) + 1)],
        [state.name.lower().replace("_", " ") for state in states],
        [YIELD_COLOURS[state] for state in states],
    )


def _round_down(value: float) -> float:
    if not 1 < value < 5e5:
        return 1.0
    power = 10 ** math.floor(math.log10(value))
    return float(next(step * power for step in (5, 2, 1) if step * power <= value))
