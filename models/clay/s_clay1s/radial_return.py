"""A return that cannot fail, from which Newton's method starts.

It holds the fabric and the bonding, and takes the section as a circle of radius 1/u. Then gamma
fixes x through the yield condition, and so p and the trial W = (s0 + S strain) / p - A. The stress
returns along n = W / |W|, and the flow rule is one equation in t = asinh(gamma):

    2 gamma u x = d c       d = (|W| - gamma / u) p / S       c = 1 - gamma^2 - 2 gamma u n . A

The left side is the smaller at gamma = 0, and the larger once x > 0 > c, which brackets the root.
"""

import math

from clayfem.core.compilation import jitable
from clayfem.models.clay.s_clay1s.equations import FabricClay, PointStep, Unknowns
from clayfem.models.scalars import exponential, safeguarded


@jitable
def radial_return(clay: FabricClay, step: PointStep, u: float, room: float) -> Unknowns:
    """`room` is ln(pm / p) in the elastic trial."""
    compliance = clay.swelling * clay.hardening / (clay.swelling + clay.hardening)
    alpha = math.sqrt(step.a1 * step.a1 + step.a2 * step.a2 + step.a3 * step.a3)
    low, high, last_move = 0.0, max(room, 0.0) / 2 + 1 + 2 * alpha * u, math.inf
    t = math.acosh(math.exp(min(room, 400.0) / 2)) if room > 0 else 0.0
    for _ in range(100):
        grown = math.exp(t)
        gamma, cosh = (grown - 1 / grown) / 2, (grown + 1 / grown) / 2
        x, x_rate = compliance * (2 * math.log(cosh) - room), 2 * compliance * gamma / cosh
        ratio, secant, secant_slope = exponential((step.v - x) / clay.swelling)
        by_p, shear = 1 / (step.p * ratio), clay.shear_ratio / clay.swelling * secant / ratio
        w1 = step.q1 * by_p + shear * step.e1 - step.a1
        w2 = step.q2 * by_p + shear * step.e2 - step.a2
        w3 = step.q3 * by_p + shear * step.e3 - step.a3
        length = math.sqrt(w1 * w1 + w2 * w2 + w3 * w3) + 1e-300
        n1, n2, n3 = w1 / length, w2 / length, w3 / length
        lean, d = n1 * step.a1 + n2 * step.a2 + n3 * step.a3, (length - gamma / u) / shear
        contraction = 1 - gamma * (gamma + 2 * u * lean)
        if 2 * gamma * u * x > max(d, 0.0) * contraction:
            high = t
        else:
            low = t

        # The slope leaves out the turning of n.
        growth, stiffening = -x_rate / clay.swelling, secant_slope / secant
        elastic = n1 * step.e1 + n2 * step.e2 + n3 * step.e3 - d
        d_rate = growth * (stiffening * elastic - (lean + gamma / u) / shear) - cosh / (u * shear)
        slope = 2 * u * (cosh * x + gamma * x_rate) - d_rate * contraction
        move = (d * contraction - 2 * gamma * u * x) / (slope + 2 * d * cosh * (gamma + u * lean))
        if (
            abs(move) * (x_rate + cosh / (u * shear)) <= 1e-2 * (abs(x) + d)
            and abs(move) <= 1e-2 * t
        ):
            break
        if high - low < 1e-13:
            break
        last_move = safeguarded(t, move, last_move, low, high) - t
        t += last_move
    # By least squares, since c is zero at the critical state and gamma at the tip.
    m, radius = 2 * gamma * u, gamma / u
    flow = (abs(x * contraction) + abs(d) * m) / (contraction * contraction + m * m)
    return Unknowns(x, step.a1 + radius * n1, step.a2 + radius * n2, step.a3 + radius * n3, flow)
