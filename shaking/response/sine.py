"""A sweep of steady sine shaking, and its resonance."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.shaking.response.column import Complexes, SoilColumn
from clayfem.shaking.response.failure import AnalysisError, beyond_range
from clayfem.shaking.response.steady_state import SOLVED, UNSOLVED, PackedColumn, steady_state
from clayfem.shaking.response.waves import Waves

Held = Literal["base", "top"]

# A curve that keeps this share of its height while the frequency grows by this factor is flat.
# No single oscillator with a damping below 0.4 has such a top.
FLAT_HEIGHT, FLAT_WIDTH = 0.95, 1.5


@dataclass(frozen=True)
class Sine:
    name: str
    amplitude: float
    held: Held
    band: tuple[float, float] | None  # None: from a tenth of the first frequency to twice it
    points: int
    outcrop: bool
    strain_ratio: float


class SteadyState(NamedTuple):
    frequency: float
    amplification: float  # top over base
    strains: Floats  # amplitudes


@dataclass(frozen=True)
class FrequencySweep:
    column: SoilColumn
    sine: Sine
    states: list[SteadyState]
    highest: SteadyState
    resonance: SteadyState  # the highest, unless the curve is flat there
    flat: tuple[float, float] | None  # the frequencies between which it is
    jumps: bool  # whether the curve leaps between two steady states at its top

    def base(self, state: SteadyState) -> float:
        """The amplitude of the base, or of the bedrock's outcrop."""
        return self.sine.amplitude / (state.amplification if self.sine.held == "top" else 1)

    def motion(self, state: SteadyState, depths: Floats) -> Complexes:
        """The complex amplitudes of acceleration, with the base's phase as zero."""
        waves = Waves(self.column, np.array([state.frequency]), self.sine.outcrop)
        waves.update(self.column.moduli(self.sine.strain_ratio * state.strains))
        return waves.motion(depths)[:, 0] * self.base(state)


def sweep(column: SoilColumn, sine: Sine, strain_limit: float) -> FrequencySweep:
    """Where several steady states exist, this gives the one reached by shaking up from rest.

    Raises AnalysisError.
    """
    limits = column.strain_limits(strain_limit, sine.strain_ratio)
    ground = PackedColumn(
        column.thickness,
        column.density,
        column.g0,
        limits,
        column.packed_curves,
        float(sine.strain_ratio),
        float(column.surface_mass),
        column.base_compliance(sine.outcrop),
    )
    solve = partial(_solve, column, ground, sine, strain_limit)
    low, high = sine.band or column.first_frequency() * np.array([0.1, 2.0])
    states = [solve(frequency) for frequency in np.linspace(low, high, sine.points)]
    heights = np.array([state.amplification for state in states])
    top = int(heights.argmax())
    if top in (0, len(states) - 1):
        raise AnalysisError(
            "no resonance",
            f"the curve is highest at the end of the sweep, {states[top].frequency:.3g} Hz. The "
            f"column's first frequency is {column.first_frequency():.3g} Hz at small strain: "
            "widen the frequencies.",
        )
    before, highest, after = _refine_peak(
        states[top - 1 : top + 2], solve, lambda s: s.amplification
    )
    if highest.amplification > 1e5:
        raise AnalysisError("beyond range", "the resonance has no bound. Give the soil damping.")
    jumps = min(before.amplification, after.amplification) < 0.99 * highest.amplification

    def sway(state: SteadyState) -> float:
        return float(state.strains @ column.thickness)

    # A sublayer at its strength caps the motion above it, and the curve's highest point may then
    # lie anywhere on a plateau. The column still sways most at one frequency.
    plateau = _plateau(heights, top)
    ends = states[plateau[0]].frequency, states[plateau[-1]].frequency
    most = int(np.argmax([sway(state) for state in states]))
    if ends[1] < FLAT_WIDTH * ends[0] or most not in plateau or most in (0, len(states) - 1):
        return FrequencySweep(column, sine, states, highest, highest, None, jumps)
    resonance = _refine_peak(states[most - 1 : most + 2], solve, sway)[1]
    return FrequencySweep(column, sine, states, highest, resonance, ends, jumps)


def _solve(
    column: SoilColumn, ground: PackedColumn, sine: Sine, asked: float, frequency: float
) -> SteadyState:
    strains = np.empty(len(column.thickness))
    amplification, outcome = steady_state(
        ground, 2 * math.pi * frequency, float(sine.amplitude), sine.held == "top", strains
    )
    if outcome == SOLVED:
        return SteadyState(float(frequency), amplification, strains)
    when = f"at {frequency:.3g} Hz "
    if outcome == UNSOLVED:
        raise AnalysisError(
            "not converged",
            f"{when}no steady state was found. Check for curves whose stress, G times strain, "
            "falls as the strain grows.",
        )
    raise beyond_range(column.middles[outcome], ground.limits[outcome], asked, when)


def _refine_peak(
    three: list[SteadyState],
    solve: Callable[[float], SteadyState],
    height: Callable[[SteadyState], float],
) -> list[SteadyState]:
    """Locates the peak by interval halving, which also works where the curve jumps."""
    while three[2].frequency - three[0].frequency > 1e-7 * three[1].frequency:
        left, right = (solve((three[1].frequency + end.frequency) / 2) for end in three[::2])
        five = [three[0], left, three[1], right, three[2]]
        best = max((1, 2, 3), key=lambda index: height(five[index]))
        three = five[best - 1 : best + 2]
    return three


def _plateau(heights: Floats, top: int) -> range:
    lower = np.flatnonzero(heights < FLAT_HEIGHT * heights[top])
    return range(
        lower[lower < top].max(initial=-1) + 1, lower[lower > top].min(initial=len(heights))
    )
