"""The undrained strength of many points at once, found by shearing them at constant volume."""

from itertools import pairwise
from typing import Literal

import numpy as np

from clayfem.core.arrays import Floats, Mask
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
    return _peak(law, stress, state, [shearing] * len(stress), strain_rate)


def undrained_strengths(law: SoilLaw, stress: Floats, state: Floats) -> Floats:
    """(3, points): in each of the SHEARINGS, and all in one pass."""
    shearings = [shearing for shearing in SHEARINGS for _ in stress]
    stress, state = (np.tile(own, (len(SHEARINGS), 1)) for own in (stress, state))
    return _peak(law, stress, state, shearings, STRAIN_RATE).reshape(len(SHEARINGS), -1)


def _peak(
    law: SoilLaw, stress: Floats, state: Floats, shearings: list[Shearing], strain_rate: float
) -> Floats:
    if law.linear or not shearings:
        return np.full(len(stress), np.inf)
    driven, measured = np.array([SHEARINGS[one] for one in shearings], float).swapaxes(0, 1)

    def sheared(
        start: tuple[Floats, Floats], step: float, points: Mask | slice = slice(None)
    ) -> tuple[tuple[Floats, Floats], Floats]:
        end = law.update(*start, step * driven[points], step / strain_rate)
        return (end.stress, end.state), (end.stress * measured[points]).sum(axis=1)

    before = now = stress, state
    peak, shear, last = np.tile((stress * measured).sum(axis=1), (3, 1))
    steps = np.diff(STRAINS, prepend=0).tolist()
    for earlier, step in pairwise([0.0, *steps]):
        last = shear
        after, shear = sheared(now, step)
        # A sharp peak lies within the last two steps, and they are taken again in small parts.
        if (passed := (last == peak) & (shear < last - 1e-4 * np.abs(last))).any():
            again = before[0][passed], before[1][passed]
            for _ in range(PEAK_STEPS):
                again, between = sheared(again, (earlier + step) / PEAK_STEPS, passed)
                peak[passed] = np.maximum(peak[passed], between)
        before, now, peak = now, after, np.maximum(peak, shear)
    rising = shear - last > STILL_RISING * np.log(STRAINS[-1] / STRAINS[-2]) * peak
    # Soil with no strength at all has only round-off for a stress.
    return np.where(rising & (peak > 1e-9), np.inf, peak)
