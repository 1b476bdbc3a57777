"""The deviatoric section of the S-CLAY1S surface.

With w = s/p' - A in the coordinates of `invariants`, the surface through a stress has the size

    p_eq = p' (1 + gamma^2)         gamma = |w| u         u = 1 / sqrt(M^2 - alpha^2)

M is given where w is a triaxial compression (u = uc) or extension (u = ue). Between them it is u,
not M, that is interpolated, so that the inclination cannot dent the section. The shape is Matsuoka
and Nakai's: with J = cos(3 Lode angle), which is 1 in compression, u is the largest root of

    u^3 - a u + b J = 0             a = uc^2 - uc ue + ue^2         b = uc ue (ue - uc)

This is convex while neither radius is twice the other. Then gamma is convex, and so is p_eq.

These functions take arrays of points from Python, and single numbers from compiled code.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from clayfem.core.compilation import jitable

# The least ratio of the two radii. At 0.5 the section is a triangle, and below that none is convex.
LEAST_RADIUS_RATIO = 0.55
SKEW = 1.5 * math.sqrt(3)


class LodeSection(NamedTuple):
    """The section in the direction n of w."""

    length: Any  # |w|
    n1: Any
    n2: Any
    n3: Any
    lode: Any  # J
    a: Any
    b: Any
    u: Any
    compression: Any  # uc
    extension: Any  # ue


class SectionNormal(NamedTuple):
    """The gradient of gamma by w, and that of |w|^3 J at n."""

    g1: Any
    g2: Any
    g3: Any
    j1: Any
    j2: Any
    j3: Any
    inverse: Any  # of the cubic's slope, 3 u^2 - a


@jitable
def meridians(m_compression: float, m_extension: float, alpha_squared: Any) -> tuple[Any, Any]:
    """uc and ue."""
    compression = m_compression * m_compression - alpha_squared
    extension = m_extension * m_extension - alpha_squared
    least = LEAST_RADIUS_RATIO * LEAST_RADIUS_RATIO
    extension = np.minimum(np.maximum(extension, least * compression), compression / least)
    return 1 / np.sqrt(compression), 1 / np.sqrt(extension)


@jitable
def section(uc: Any, ue: Any, w1: Any, w2: Any, w3: Any) -> LodeSection:
    w1 = w1 + 1e-100  # so that the tip has a direction
    length = np.sqrt(w1 * w1 + w2 * w2 + w3 * w3)
    n1, n2, n3 = w1 / length, w2 / length, w3 / length
    lode = n1 * (n1 * n1 - 3 * n2 * n2) + (1.5 * n1 + SKEW * n2) * n3 * n3
    a, b = uc * uc - uc * ue + ue * ue, uc * ue * (ue - uc)
    root = np.sqrt(a / 3)
    u = 2 * root * np.cos(np.arccos(-1.5 * b * lode / (a * root)) / 3)
    return LodeSection(length, n1, n2, n3, lode, a, b, u, uc, ue)


@jitable
def normal(at: LodeSection) -> SectionNormal:
    _, n1, n2, n3, _, a, b, u, _, _ = at
    j1 = 3 * (n1 * n1 - n2 * n2) + 1.5 * n3 * n3
    j2 = SKEW * n3 * n3 - 6 * n1 * n2
    j3 = (3 * n1 + 2 * SKEW * n2) * n3
    inverse = 1 / (3 * u * u - a)
    radial, skew = 2 * a * u * inverse, b * inverse
    g1, g2, g3 = radial * n1 - skew * j1, radial * n2 - skew * j2, radial * n3 - skew * j3
    return SectionNormal(g1, g2, g3, j1, j2, j3, inverse)
