"""Between (rr, zz, hoop, rz) and the coordinates that the clay returns work in, at one point.

Stress is (p, q1, q2, q3), as in `tensors.deviator`, and strain is the conjugate (v, e1, e2, e3).
"""

import math

from clayfem.core.compilation import jitable

Vector = tuple[float, float, float, float]

ROOT3 = math.sqrt(3)
BY_ROOT3 = 1 / ROOT3
THIRD = 1 / 3


@jitable
def split_stress(rr: float, zz: float, hoop: float, rz: float) -> Vector:
    return (rr + zz + hoop) * THIRD, zz - (rr + hoop) / 2, ROOT3 / 2 * (rr - hoop), ROOT3 * rz


@jitable
def split_strain(rr: float, zz: float, hoop: float, rz: float) -> Vector:
    return rr + zz + hoop, (2 * zz - rr - hoop) * THIRD, (rr - hoop) * BY_ROOT3, rz * BY_ROOT3


@jitable
def join_stress(p: float, q1: float, q2: float, q3: float) -> Vector:
    horizontal = p - q1 * THIRD
    return horizontal + q2 * BY_ROOT3, p + 2 * THIRD * q1, horizontal - q2 * BY_ROOT3, q3 * BY_ROOT3
