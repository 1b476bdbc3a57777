"""The past stress that gives a clay a known undrained strength.

Every stress in a clay law scales with the others, once the attraction is counted among them. So
the strength over the present stress depends on two numbers alone: the overconsolidation ratio, and
the attraction's share. The law is sheared once over a grid of the two, and points are looked up.
"""

from functools import lru_cache

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.models.clay.critical_state import CriticalStateClay
from clayfem.models.law import Overburden
from clayfem.models.strength import STRAIN_RATE, undrained_strength
from clayfem.models.tensors import at_rest

# Here a stress includes the attraction.
LOG_OCR = np.log(300) * np.linspace(0, 1, 100) ** 1.5
SHARES = np.linspace(1e-3, 1, 9)  # of the attraction in the vertical stress
# Toward a stress-free surface the past stress would grow without limit. It stops growing where the
# vertical stress is this share of the strength.
LEAST_STRESS = 0.01


def past_stress_for(
    clay: CriticalStateClay,
    strength: Floats,
    vertical: Floats,
    k0: float | None,
    strain_rate: float = STRAIN_RATE,
) -> Floats:
    """For this strength in simple shear; `vertical` itself where it is too low to be met."""
    now = np.maximum(vertical + clay.attraction, LEAST_STRESS * strength)
    wanted, exponent = np.log(strength / now), 1 - clay.kappa / clay.lambda_
    curves = _strength_curves(clay, k0, strain_rate)
    log_ocr = np.zeros_like(now)
    for curve, weights in zip(curves, np.eye(len(curves)), strict=True):
        found = np.interp(wanted, curve, LOG_OCR[: len(curve)])
        found += np.maximum(wanted - curve[-1], 0) / exponent
        log_ocr += found * np.interp(clay.attraction / now, SHARES[: len(curves)], weights)
    return np.asarray(np.maximum(now * np.exp(log_ocr) - clay.attraction, vertical))


@lru_cache(maxsize=64)
def _strength_curves(clay: CriticalStateClay, k0: float | None, strain_rate: float) -> list[Floats]:
    """For each share, ln(strength / stress) against `LOG_OCR`, as far as the clay fails."""
    # Small-strain stiffness does not scale so, and hardly changes the strength.
    clay = clay.model_copy(update={"small_strain": None})
    levels = clay.attraction / SHARES if clay.attraction else np.array([100.0])
    now = levels.repeat(len(LOG_OCR))
    vertical = now - clay.attraction
    past = np.outer(levels, np.exp(LOG_OCR)).ravel() - clay.attraction
    overburden = Overburden(vertical, past, np.zeros_like(past), 0.0)
    stress = at_rest(vertical, clay.horizontal_stress(overburden) if k0 is None else k0 * vertical)
    state = clay.state_after(stress, past)
    strength = undrained_strength(clay, stress, state, strain_rate=strain_rate)
    rising = np.maximum.accumulate(np.log(strength / now).reshape(len(levels), -1), axis=1)
    return [curve[: max(np.isfinite(curve).sum(), 1)] for curve in rising]
