"""The implicit stress return of modified Cam clay, and its derivative.

Elasticity and hardening are integrated exactly, so the plastic volumetric strain x fixes p and p_c.
On either side of the ellipse, x lies between zero and the value that gives the critical state:

    x = t c a,  0 <= t <= 1         a = ln(2 p_trial / p_c)     1/c = 1/swelling + 1/hardening

Then p_c / p = 2 exp(-(1 - t) a). The flow rule shrinks the trial deviator Q to q = y p Q, with

    y = w / (w p + 3G t c / M^2)    w = (1 - exp(-(1 - t) a)) / a

where G is the secant modulus. What is left is one equation in t, which stays regular at the
critical state (a = 0), is positive at t = 0 and is -1 at t = 1:

    y^2 Q^2 / M^2 + 1 - p_c / p = 0
"""

import math
from typing import NamedTuple

from clayfem.core.arrays import Floats
from clayfem.core.compilation import jitable, vectorized
from clayfem.models.clay.critical_state import LEAST_P, LEAST_P_C, YIELD_TOLERANCE
from clayfem.models.clay.invariants import THIRD, Vector, join_stress, split_strain, split_stress
from clayfem.models.clay.parameters import ClayConstants
from clayfem.models.scalars import exponential, safeguarded

LOG2 = math.log(2)


class TrialStress(NamedTuple):
    """What does not depend on t. With q0 the deviator at the start, Q = q0 + 3G e."""

    p: float  # at the start
    shear: float  # 3G at the start
    growth: float  # ln(p_trial / p)
    q_q: float  # q0 . q0
    q_e: float
    e_e: float
    elastic_share: float  # c / swelling
    compliance: float  # c / M^2
    by_m_squared: float


class EllipsePoint(NamedTuple):
    t: float
    a: float
    p: float
    shear: float  # secant 3G
    shear_slope: float  # its derivative by ln p
    size: float  # p_c / p
    mean: float  # w / (1 - t)
    mean_slope: float
    y: float
    inverse: float  # y / w
    squared: float  # Q^2


@vectorized
def update_points(
    clay: ClayConstants,
    attraction: float,
    strains: Floats,
    stresses: Floats,
    tangents: Floats,
    states: Floats,
) -> None:
    stiffness = 1 / clay.swelling
    elastic_share = clay.hardening / (clay.hardening + clay.swelling)
    by_m_squared = 1 / clay.critical_ratio**2
    compliance = elastic_share * clay.swelling * by_m_squared
    for i in range(len(stresses)):
        mean, q1, q2, q3 = split_stress(
            stresses[i, 0], stresses[i, 1], stresses[i, 2], stresses[i, 3]
        )
        v, e1, e2, e3 = split_strain(strains[i, 0], strains[i, 1], strains[i, 2], strains[i, 3])
        p0, p_c = max(mean + attraction, LEAST_P * states[i, 1]), states[i, 0]
        trial = TrialStress(
            p0, clay.shear_ratio * stiffness * p0, v * stiffness,
            q1 * q1 + q2 * q2 + q3 * q3, q1 * e1 + q2 * e2 + q3 * e3, e1 * e1 + e2 * e2 + e3 * e3,
            elastic_share, compliance, by_m_squared,
        )  # fmt: skip

        p, shear, shear_slope, squared = _elastic(trial, trial.growth)
        # The rates of ln p and of `shrink`, by ln p_trial and by Q . de.
        shrink, by_volume, by_shear = 1.0, (1.0, 0.0), (0.0, 0.0)
        if squared * by_m_squared > p * (p_c * (1 + YIELD_TOLERANCE) - p):
            end = _solve(trial, math.log(2 * p0 / p_c) + trial.growth)
            p, shear, shear_slope, shrink = end.p, end.shear, end.shear_slope, end.y * end.p
            by_volume, by_shear = _total_rates(trial, end)
            states[i, 0] = max(end.size * p, LEAST_P_C * states[i, 1])

        t1, t2, t3 = q1 + shear * e1, q2 + shear * e2, q3 + shear * e3
        change = join_stress(
            p - (mean + attraction), shrink * t1 - q1, shrink * t2 - q2, shrink * t3 - q3
        )
        # How the stress moves with ln p, and with `shrink`.
        slope = shrink * shear_slope
        growing = join_stress(p, slope * e1, slope * e2, slope * e3)
        deviator = join_stress(0.0, t1, t2, t3)
        for row in range(4):
            stresses[i, row] += change[row]
            volume = stiffness * (by_volume[0] * growing[row] + by_volume[1] * deviator[row])
            turn = by_shear[0] * growing[row] + by_shear[1] * deviator[row]
            isotropic = volume - 2 / 9 * shrink * shear if row < 3 else volume
            for column in range(3):
                tangents[i, row, column] = isotropic + turn * deviator[column]
            tangents[i, row, 3] = turn * deviator[3]
            tangents[i, row, row] += (2 * THIRD if row < 3 else THIRD) * shrink * shear


@jitable
def _elastic(trial: TrialStress, growth: float) -> Vector:
    """p, the secant 3G and its slope, and Q^2, where ln p has grown by `growth`."""
    ratio, mean, slope = exponential(growth)
    shear = trial.shear * mean
    squared = max(trial.q_q + shear * (2 * trial.q_e + shear * trial.e_e), 0.0)
    return trial.p * ratio, shear, trial.shear * slope, squared


@jitable
def _solve(trial: TrialStress, a: float) -> EllipsePoint:
    # p cannot end above p_c.
    t = 1 - LOG2 / a if a > LOG2 else 0.0
    low, high, last_move = 0.0, 1.0, math.inf
    for _ in range(200):
        p, shear, shear_slope, squared = _elastic(trial, trial.growth - t * a * trial.elastic_share)
        half_size, mean, mean_slope = exponential((t - 1) * a)
        w = (1 - t) * mean
        inverse = 1 / (w * p + shear * t * trial.compliance)
        y, size = w * inverse, 2 * half_size
        end = EllipsePoint(t, a, p, shear, shear_slope, size, mean, mean_slope, y, inverse, squared)
        residual = y * y * squared * trial.by_m_squared + 1 - size
        if abs(residual) < 1e-12 * size or high - low < 1e-15:
            break
        if residual < 0:
            high = t
        else:
            low = t
        move = -residual / _partial_rates(trial, end, 1.0, 0.0)[2]
        following = safeguarded(t, move, last_move, low, high)
        t, last_move = following, following - t
    return end


@jitable
def _total_rates(
    trial: TrialStress, end: EllipsePoint
) -> tuple[tuple[float, float], tuple[float, float]]:
    """The rates of ln p and y p by a and by Q . de, with t moving to keep the residual at zero."""
    growth_t, shrink_t, misfit_t = _partial_rates(trial, end, 1.0, 0.0)
    growth_a, shrink_a, misfit_a = _partial_rates(trial, end, 0.0, 1.0)
    by_misfit = -1 / misfit_t
    t_a = misfit_a * by_misfit
    t_shear = 2 * end.y**2 * end.shear * trial.by_m_squared * by_misfit
    by_volume = growth_a + growth_t * t_a, shrink_a + shrink_t * t_a
    return by_volume, (growth_t * t_shear, shrink_t * t_shear)


@jitable
def _partial_rates(
    trial: TrialStress, end: EllipsePoint, t: float, a: float
) -> tuple[float, float, float]:
    """The rates of ln p, of y p and of the residual, for given rates of t and a."""
    growth = a - trial.elastic_share * (end.t * a + end.a * t)
    exponent = (end.t - 1) * a + end.a * t
    shear = end.shear_slope * growth
    w = (1 - end.t) * end.mean_slope * exponent - end.mean * t
    plastic = trial.compliance * (end.t * shear + end.shear * t)
    end_plastic = trial.compliance * end.t * end.shear
    elastic = (1 - end.t) * end.mean * end.p * growth
    y = (w * end.inverse * end_plastic - end.y * (elastic + plastic)) * end.inverse
    stretch = (trial.q_e + end.shear * trial.e_e) * shear
    residual = 2 * end.y * (y * end.squared + end.y * stretch) * trial.by_m_squared
    return growth, end.p * (y + end.y * growth), residual - end.size * exponent
