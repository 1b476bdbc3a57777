"""The fabric that one-dimensional compression leaves, and the rotation that keeps it.

Wheeler and others neglect elastic strain, so that shear strain is 2/3 of the compression. At the
stress ratio eta of k0_nc, the flow rule gives that where

    alpha0 = (eta^2 + 3 eta - M^2) / 3

Compression draws alpha towards 3 eta/4 and shear towards eta/3. The two balance at alpha0 where

    omega_d = 1.5 (3 eta/4 - alpha0) / (alpha0 - eta/3)

So rotation can keep only an alpha0 between eta/3 and 3 eta/4.
"""

import numpy as np

USUAL_RATE = 12.0  # omega lambda
# The bounds of omega_d. At the upper, an alpha0 of eta/3 drifts enough to change K0 by some 0.02.
SHEAR_WEIGHTS = (0.0, 10.0)
# Above this omega_d the default omega falls, to hold their product. Faster rotation in shear can
# soften the clay more quickly than it can unload.
USUAL_SHEAR_WEIGHT = 2.0
# Rotation draws an alpha0 above 3 eta/4 down slowly, and this much raises K0 by about 0.02.
OVERSHOOT = 0.05
FADE = 0.01  # the range of alpha0 over which the default omega falls to zero


def stress_ratio(k0: float) -> float:
    return 3 * (1 - k0) / (1 + 2 * k0)


def first_inclination(critical_ratio: float, k0_nc: float) -> float:
    """alpha0, but no steeper than the stress that made it: isotropic stress leaves no fabric."""
    return max(_one_dimensional(critical_ratio, k0_nc), -abs(stress_ratio(k0_nc)))


def shear_weight(critical_ratio: float, k0_nc: float) -> float:
    """omega_d, within its bounds."""
    least, greatest = SHEAR_WEIGHTS
    below, above = _margins(critical_ratio, k0_nc)
    return min(max(1.5 * above / below, least), greatest) if below > 0 else greatest


def rate_share(critical_ratio: float, k0_nc: float) -> float:
    """The default omega over the usual one: zero where rotation would take K0 away from k0_nc."""
    below, above = _margins(critical_ratio, k0_nc)
    kept = min(max(min(below, above + OVERSHOOT) / FADE, 0.0), 1.0)
    return kept / max(shear_weight(critical_ratio, k0_nc) / USUAL_SHEAR_WEIGHT, 1.0)


def k0_range(critical_ratio: float, extension_ratio: float) -> tuple[float, float]:
    """The values of k0_nc, up to 1, whose inclination lies within M in extension."""
    fitting = [
        k0
        for k0 in (np.arange(1, 101) / 100).tolist()
        if abs(first_inclination(critical_ratio, k0)) < extension_ratio
    ]
    return fitting[0], fitting[-1]


def _one_dimensional(critical_ratio: float, k0_nc: float) -> float:
    eta = stress_ratio(k0_nc)
    return (eta**2 + 3 * eta - critical_ratio**2) / 3


def _margins(critical_ratio: float, k0_nc: float) -> tuple[float, float]:
    """How far alpha0 lies above eta/3, and below 3 eta/4."""
    eta, alpha = stress_ratio(k0_nc), _one_dimensional(critical_ratio, k0_nc)
    return alpha - eta / 3, 0.75 * eta - alpha
