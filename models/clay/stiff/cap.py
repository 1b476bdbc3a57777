"""The Hvorslev cap and the tension cut-off, as functions of the stress.

In each direction n from the yield surface's axis A, the surface has a critical-state point. Let m
be the stress ratio over that point's, so q / (M p') in a triaxial test. The cap is the line

    m p' = (1 - h) p'cs + h p'

and so a stress needs a surface of the size p' (p'c / p'cs) (m - h) / (1 - h) to lie under it.
"""

import math
from typing import NamedTuple

from clayfem.core.arrays import Floats
from clayfem.core.compilation import compiled, jitable
from clayfem.models.clay.invariants import Vector, split_stress
from clayfem.models.clay.s_clay1s.section import meridians, normal, section

# Shares of the stresses at hand: their round-off, and a mean stress that is lost in it.
ROUND_OFF, NO_STRESS = 1e-14, 1e-9


class Cap(NamedTuple):
    slope: float  # h
    is_ellipse: bool  # or else Sekiguchi and Ohta's logarithm
    m_compression: float
    m_extension: float
    attraction: float
    poisson: float
    softening: float  # kappa / (lambda - kappa)


@compiled
def size_points(cap: Cap, etas: Floats, axes: Floats, sizes: Floats) -> None:
    """Fill `sizes` with ln(p'eq / p') for the capped surface through each stress ratio."""
    for i in range(len(etas)):
        sizes[i] = _sizes(cap, (1.0, etas[i, 0], etas[i, 1], etas[i, 2]), axes[i])[1]


@compiled
def cut_points(
    cap: Cap, starts: Floats, axes: Floats, stresses: Floats, states: Floats, found: Floats
) -> None:
    """Take tension out of `stresses`, and soften p'c by the dilation that this takes.

    The rows of `found` get ln(p'eq / p'c) for the capped surface; the rise in that from the law's
    own surface and the uncut stress; the round-off in both; and 1 where tension was cut.
    """
    for i in range(len(stresses)):
        rr, zz = stresses[i, 0] + cap.attraction, stresses[i, 1] + cap.attraction
        hoop, rz = stresses[i, 2] + cap.attraction, stresses[i, 3]
        before = split_stress(rr, zz, hoop, rz)
        scale = abs(starts[i, 0]) + abs(starts[i, 1]) + abs(starts[i, 2]) + cap.attraction
        found[0, i], found[1, i], found[2, i], found[3, i] = -math.inf, 0.0, 0.0, 0.0
        if not before[0] > NO_STRESS * (scale + states[i, 0]):
            continue
        own, capped = _sizes(cap, before, axes[i])
        centre, half = (rr + zz) / 2, (rr - zz) / 2
        radius = math.sqrt(half * half + rz * rz)
        if min(centre - radius, hoop) < -ROUND_OFF * (scale + before[0]):
            low, high, hoop = _without_tension(centre - radius, centre + radius, hoop, cap.poisson)
            centre, share = (low + high) / 2, (high - low) / (2 * radius + 1e-300)
            rr, zz, rz = centre + share * half, centre - share * half, share * rz
            stresses[i, 0], stresses[i, 1] = rr - cap.attraction, zz - cap.attraction
            stresses[i, 2], stresses[i, 3] = hoop - cap.attraction, rz
            after = split_stress(rr, zz, hoop, rz)
            growth = math.log(after[0] / before[0])
            capped = _sizes(cap, after, axes[i])[1] + growth
            own -= cap.softening * growth
            states[i, 0] *= math.exp(-cap.softening * growth)
            found[3, i] = 1.0
        found[0, i], found[1, i] = capped + math.log(before[0] / states[i, 0]), capped - own
        found[2, i] = ROUND_OFF * scale / before[0]


@jitable
def capped_size(cap: Cap, eta1: float, eta2: float, eta3: float, axis: Floats) -> float:
    """p'eq / p' for the capped surface through a stress ratio."""
    return math.exp(_sizes(cap, (1.0, eta1, eta2, eta3), axis)[1])


@jitable
def capped_size_gradient(
    cap: Cap, eta1: float, eta2: float, eta3: float, axis: Floats
) -> tuple[float, float, float]:
    size, nudge = capped_size(cap, eta1, eta2, eta3, axis), 1e-7
    return (
        (capped_size(cap, eta1 + nudge, eta2, eta3, axis) - size) / nudge,
        (capped_size(cap, eta1, eta2 + nudge, eta3, axis) - size) / nudge,
        (capped_size(cap, eta1, eta2, eta3 + nudge, axis) - size) / nudge,
    )


@jitable
def _sizes(cap: Cap, stress: Vector, axis: Floats) -> tuple[float, float]:
    """ln(p'eq / p') for the law's own surface, and for the capped one."""
    p, a1, a2, a3 = stress[0], axis[0], axis[1], axis[2]
    w1, w2, w3 = stress[1] / p - a1, stress[2] / p - a2, stress[3] / p - a3
    if cap.is_ellipse:
        uc, ue = meridians(cap.m_compression, cap.m_extension, a1 * a1 + a2 * a2 + a3 * a3)
        here = section(uc, ue, w1, w2, w3)
        outward, gamma = normal(here), here.length * here.u
        lean = outward.g1 * a1 + outward.g2 * a2 + outward.g3 * a3
        root = math.sqrt(1 + lean * lean)
        own, mobilized = math.log(1 + gamma * gamma), (gamma + lean) / root
        critical = math.log(1 + (root - lean) * (root - lean))
    else:
        length = math.sqrt(w1 * w1 + w2 * w2 + w3 * w3) + 1e-300
        lean = (w1 * a1 + w2 * a2 + w3 * a3) / (length * cap.m_compression)
        own = length / cap.m_compression
        mobilized, critical = own + lean, 1 - lean
    if mobilized <= 1:
        return own, own
    return own, max(own, critical + math.log((mobilized - cap.slope) / (1 - cap.slope)))


@jitable
def _without_tension(a: float, b: float, c: float, poisson: float) -> tuple[float, float, float]:
    """Principal stresses after cracks have opened across one or two of them."""
    least, most = min(a, b, c), max(a, b, c)
    # What the uncracked directions gain from one crack, or from two.
    gain = -poisson / (1 - poisson) * least
    middle = max(min(a, b), min(max(a, b), c))
    if middle + gain >= 0:
        return (
            a + gain if a > least else 0.0,
            b + gain if b > least else 0.0,
            c + gain if c > least else 0.0,
        )
    left = most - poisson * (least + middle)
    return left * (a == most), left * (b == most), left * (c == most)
