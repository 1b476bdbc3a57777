"""The undrained strength of many points at once, found by shearing them at constant volume."""

from itertools import pairwise
from typing import Literal

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.models.law import SoilLaw

Shearing = Literal["compression", "simple shear", "extension"]
# The strain for one unit of the test's own, and the sum of stresses that is its shear stress.
SHEARINGS: dict[Shearing, tuple[tuple[float, ...], tuple[float, ...]]] = {
    "compression": ((-0.5, 1, -0.5, 0), (-0.25, 0.5, -0.25, 0)),
    "simple shear": ((0, 0, 0, 1), (0, 0, 0, 1)),
    "extension": ((0.5, -1, 0.5, 0), (0.25, -0.5, 0.25, 0)),
}
# A laboratory's usual rate, 1 % an hour. It matters only to soil that creeps.
STRAIN_RATE = 0.01 / 3600
# Fine where a peak may lie, and far enough for peat to reach its critical state.
STRAINS = np.concatenate([np.geomspace(1e-4, 0.1, 90), np.geomspace(0.1, 2, 21)[1:]])
PEAK_STEPS = 40
# Soil whose stress still grows faster than this power of the strain, at the end, does not fail.
STILL_RISING = 0.1


def undrained_strength(
    law: SoilLaw,
    stress: Floats,
    state: Floats,
    shearing: Shearing = "simple shear",
    strain_rate: float = STRAIN_RATE,
) -> Floats:
    """The largest shear stress that each point reaches, so the peak where the soil softens.

    That is half the difference of the axial and radial stresses in a triaxial test, and the stress
    on the horizontal plane in simple shear. It is infinite where the soil never fails, as when it
    is elastic or dilates without end. `strain_rate` is that of the test's own strain, per second.
    """
    if law.linear:
        return np.full(len(stress), np.inf)
    driven, measured = np.array(SHEARINGS[shearing], dtype=float)

    def sheared(start: tuple[Floats, Floats], step: float) -> tuple[Floats, Floats]:
        end = law.update(*start, np.tile(step * driven, (len(start[0]), 1)), step / strain_rate)
        return end.stress, end.state

    before = now = stress, state
    peak, shear, last = np.tile(stress @ measured, (3, 1))
    steps = np.diff(STRAINS, prepend=0).tolist()
    for earlier, step in pairwise([0.0, *steps]):
        after = sheared(now, step)
        last, shear = shear, after[0] @ measured
        # A sharp peak lies within the last two steps, and they are taken again in small parts.
        if (passed := (last == peak) & (shear < last - 1e-4 * np.abs(last))).any():
            again = before[0][passed], before[1][passed]
            for _ in range(PEAK_STEPS):
                again = sheared(again, (earlier + step) / PEAK_STEPS)
                peak[passed] = np.maximum(peak[passed], again[0] @ measured)
        before, now, peak = now, after, np.maximum(peak, shear)
    rising = shear - last > STILL_RISING * np.log(STRAINS[-1] / STRAINS[-2]) * peak
    # Soil with no strength at all has only round-off for a stress.
    return np.where(rising & (peak > 1e-9), np.inf, peak)
