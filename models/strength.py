"""The undrained strength of many points at once, found by shearing them at constant volume."""

from itertools import pairwise
from typing import Literal

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.models.law import SoilLaw
from clayfem.models.tensors import SHEAR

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
# For every point of a mesh. A sharp peak is then missed by a little, on the safe side.
FEW_STRAINS = np.geomspace(2e-3, 2, 28)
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
    return _peak(law, stress, state, np.tile(SHEARINGS[shearing], (len(stress), 1, 1)), strain_rate)


def strength_in_place(law: SoilLaw, stress: Floats, state: Floats) -> Floats:
    """In simple shear, with each point sheared on in the sense that it already is.

    Soil that would go on gaining strength has what it reaches at the last strain.
    """
    tests = np.copysign(1.0, stress[:, SHEAR, None, None]) * SHEARINGS["simple shear"]
    return np.maximum(_peak(law, stress, state, tests, STRAIN_RATE, is_quick=True), 0.0)


def undrained_strengths(law: SoilLaw, stress: Floats, state: Floats) -> Floats:
    """(3, points): in each of the SHEARINGS, and all in one pass."""
    tests = np.repeat(np.array([*SHEARINGS.values()]), len(stress), axis=0)
    stress, state = (np.tile(own, (len(SHEARINGS), 1)) for own in (stress, state))
    return _peak(law, stress, state, tests, STRAIN_RATE).reshape(len(SHEARINGS), -1)


def _peak(
    law: SoilLaw,
    stress: Floats,
    state: Floats,
    tests: Floats,
    strain_rate: float,
    is_quick: bool = False,
) -> Floats:
    """`tests` is (points, 2, 4): for each point, an entry like those of SHEARINGS."""
    if law.linear or not len(tests):
        return np.full(len(stress), np.inf)
    driven, measured = tests.astype(float).swapaxes(0, 1)

    def sheared(
        start: tuple[Floats, Floats], step: float, points: Mask | slice = slice(None)
    ) -> tuple[tuple[Floats, Floats], Floats]:
        end = law.update(*start, step * driven[points], step / strain_rate)
        return (end.stress, end.state), (end.stress * measured[points]).sum(axis=1)

    before = now = stress, state
    peak, shear, last = np.tile((stress * measured).sum(axis=1), (3, 1))
    steps = np.diff(FEW_STRAINS if is_quick else STRAINS, prepend=0).tolist()
    for earlier, step in pairwise([0.0, *steps]):
        last = shear
        after, shear = sheared(now, step)
        # A sharp peak lies within the last two steps, and they are taken again in small parts.
        if not is_quick and (passed := (last == peak) & (shear < last - 1e-4 * abs(last))).any():
            again = before[0][passed], before[1][passed]
            for _ in range(PEAK_STEPS):
                again, between = sheared(again, (earlier + step) / PEAK_STEPS, passed)
                peak[passed] = np.maximum(peak[passed], between)
        before, now, peak = now, after, np.maximum(peak, shear)
    if is_quick:
        return np.asarray(peak)
    rising = shear - last > STILL_RISING * np.log(STRAINS[-1] / STRAINS[-2]) * peak
    # Soil with no strength at all has only round-off for a stress.
    return np.where(rising & (peak > 1e-9), np.inf, peak)
