"""The Sekiguchi-Ohta return with cross-anisotropic elasticity or creep, and its derivative.

The moduli are those of `anisotropy.Moduli`. Two unknowns fix the end of a step. The first,
z = x + J e1_p with x the plastic volumetric strain, fixes p and the trial deviator xi, measured
from the K0 axis. The second, u, runs from 1 (no plastic shear) to 0 (the corner):

    m_i = xi_i / (u + (1 - u) r_i)      n = m / |m|     p eta* = u |m|      S flow = (1 - u) |m|

For each z, an inner solve finds the u at which the step flows as far as it should,

    y = alpha ln(1 + (rate dt / alpha) exp((D f + y) / alpha))      y = flow * max(c, floor)

where c = M - eta* - eta0 n1. With alpha = 0 this says that f = 0, or else that nothing flows. The
outer solve meets the flow rule, x = flow * c. At the corner x may be larger, and y with it.

Newton's method on both unknowns at once is tried first. It serves nearly every point, in a third of
the work, and the bracketed solves take the rest.
"""

import math
from typing import NamedTuple

from clayfem.core.compilation import jitable
from clayfem.models.clay.critical_state import YIELD_TOLERANCE
from clayfem.models.clay.invariants import Vector
from clayfem.models.clay.sekiguchi_ohta.stress_return import CORNER, ELASTIC, SMOOTH, ReturnStart
from clayfem.models.scalars import exponential, safeguarded

# The floor under c, as a share of M. Creep that is set by its volume alone would shear infinitely
# fast at the critical state, and backward on the dry side.
LEAST_CONTRACTION = 0.05
# Newton's method gets so many iterations, each of which may change ln p by this much.
NEWTON_ITERATIONS, LONGEST_MOVE = 12, 2.0
NO_STRAIN = (0.0, 0.0, 0.0, 0.0)


class NestedClay(NamedTuple):
    swelling: float  # p / K
    hardening: float
    critical_ratio: float
    shear_ratio: float  # S / K
    coupling: float  # J
    r2: float
    r3: float
    alpha: float  # 0 without creep
    head_start: float  # alpha ln(rate dt / alpha)


class NestedEnd(NamedTuple):
    """The end of a step, with what its derivative needs."""

    mode: int
    strain: Vector
    z: float
    u: float
    plastic: float  # x
    p: float
    q1: float
    q2: float
    q3: float
    shear: float  # secant S
    shear_slope: float  # its derivative by ln p
    length: float  # |m|
    n1: float
    n2: float
    n3: float
    flow: float
    contraction: float  # c
    residual: float  # x - flow * c
    excess: float  # y, less what it should be
    weight: float  # the share of D f in that; the rest is y's


class NestedRates(NamedTuple):
    plastic: float
    p: float
    q1: float
    q2: float
    q3: float
    residual: float
    excess: float


@jitable
def integrate(clay: NestedClay, start: ReturnStart, strain: Vector) -> NestedEnd:
    room = math.log(start.p_c / start.p)
    trial = _end_for(clay, start, strain, room, 0.0, 1.0, ELASTIC)
    if -trial.excess <= YIELD_TOLERANCE * clay.hardening / clay.critical_ratio:
        return trial
    end = _newton(clay, start, strain, room, trial)
    if end.mode != ELASTIC:
        return end
    corner = _solve(clay, start, strain, room, True)
    return corner if corner.residual >= 0 else _solve(clay, start, strain, room, False)


@jitable
def rates(clay: NestedClay, start: ReturnStart, end: NestedEnd, direction: Vector) -> NestedRates:
    """How the end of the step changes as its strain moves in `direction`."""
    by_strain = _partial_rates(clay, start, end, 0.0, 0.0, direction)
    if end.mode == ELASTIC:
        return by_strain
    by_z = _partial_rates(clay, start, end, 1.0, 0.0, NO_STRAIN)
    if end.mode == CORNER:
        z, u = -by_strain.excess / by_z.excess, 0.0
    else:
        by_u = _partial_rates(clay, start, end, 0.0, 1.0, NO_STRAIN)
        determinant = by_z.residual * by_u.excess - by_u.residual * by_z.excess
        z = (by_u.residual * by_strain.excess - by_strain.residual * by_u.excess) / determinant
        u = (by_strain.residual * by_z.excess - by_z.residual * by_strain.excess) / determinant
    return _partial_rates(clay, start, end, z, u, direction)


@jitable
def _newton(
    clay: NestedClay, start: ReturnStart, strain: Vector, room: float, trial: NestedEnd
) -> NestedEnd:
    """Both unknowns at once, with no bracket. Gives back the trial where that fails."""
    end = trial
    for _ in range(NEWTON_ITERATIONS):
        by_z = _partial_rates(clay, start, end, 1.0, 0.0, NO_STRAIN)
        if end.mode == CORNER and end.residual >= 0:
            z, u = end.z - end.excess / by_z.excess, 0.0
        else:
            if end.mode == CORNER:  # It has to leave the corner.
                end = _end_for(clay, start, strain, room, end.z, 0.0, SMOOTH)
            by_u = _partial_rates(clay, start, end, 0.0, 1.0, NO_STRAIN)
            inverse = 1 / (by_z.residual * by_u.excess - by_u.residual * by_z.excess)
            z = end.z + (by_u.residual * end.excess - end.residual * by_u.excess) * inverse
            u = end.u + (end.residual * by_z.excess - by_z.residual * end.excess) * inverse
        if not (u <= 1 and abs(z - end.z) < LONGEST_MOVE * clay.swelling):
            break
        end = _end_for(clay, start, strain, room, z, max(u, 0.0), SMOOTH if u > 0 else CORNER)
        scale = clay.hardening + abs(z)
        is_flowing = end.residual >= 0 if end.mode == CORNER else abs(end.residual) <= 1e-13 * scale
        if is_flowing and abs(end.excess) <= 1e-14 * scale:
            return end
    return trial


@jitable
def _solve(
    clay: NestedClay, start: ReturnStart, strain: Vector, room: float, corner: bool
) -> NestedEnd:
    """Find z. Where u is 0, by demand or for want of a larger one, the inner equation sets it."""
    # At either end p is exp(100) times too large or too small.
    high = abs(strain[0]) + 2 * abs(clay.coupling * strain[1]) + 100 * (clay.swelling + clay.alpha)
    low, z, u, last_move = -high, 0.0, 1.0, math.inf
    for _ in range(200):
        if corner:
            end = _end_for(clay, start, strain, room, z, 0.0, CORNER)
        else:
            end = _shear_for(clay, start, strain, room, z, u)
        by_z = _partial_rates(clay, start, end, 1.0, 0.0, NO_STRAIN)
        if end.mode == CORNER:
            residual, slope, u_slope, tolerance = end.excess, by_z.excess, 0.0, 1e-14
        else:
            by_u = _partial_rates(clay, start, end, 0.0, 1.0, NO_STRAIN)
            u_slope = -by_z.excess / by_u.excess
            residual, slope, tolerance = (
                end.residual,
                by_z.residual + by_u.residual * u_slope,
                1e-13,
            )
        scale = clay.hardening + abs(z)
        if abs(residual) <= tolerance * scale or high - low <= 1e-15 * scale:
            break
        if residual > 0:
            high = z
        else:
            low = z
        last_move = safeguarded(z, -residual / slope, last_move, low, high) - z
        z, u = z + last_move, end.u + u_slope * last_move
        if not 0 <= u <= 1:
            u = end.u
    return end


@jitable
def _shear_for(
    clay: NestedClay, start: ReturnStart, strain: Vector, room: float, z: float, u: float
) -> NestedEnd:
    """The inner solve, from a guess at u. The bracket begins below 0, which may be too large."""
    low, high, last_move = -1.0, 1.0, math.inf
    for _ in range(200):
        end = _end_for(clay, start, strain, room, z, u, SMOOTH)
        if abs(end.excess) <= 1e-14 * (clay.hardening + abs(z)) or high - low <= 1e-15 * high:
            break
        if end.excess > 0:
            low = u
        elif u > 0:
            high = u
        else:
            return _end_for(clay, start, strain, room, z, 0.0, CORNER)
        move = -end.excess / _partial_rates(clay, start, end, 0.0, 1.0, NO_STRAIN).excess
        following = max(safeguarded(u, move, last_move, low, high), 0.0)
        u, last_move = following, following - u
    return end


@jitable
def _end_for(
    clay: NestedClay, start: ReturnStart, strain: Vector, room: float, z: float, u: float, mode: int
) -> NestedEnd:
    """The end of the step for given z and u. `room` is ln(p_c / p) at the start."""
    growth = (strain[0] + clay.coupling * strain[1] - z) / clay.swelling
    ratio, secant, secant_slope = exponential(growth)
    p = start.p * ratio
    initial_shear = clay.shear_ratio * start.p / clay.swelling
    shear = initial_shear * secant
    q1 = start.q1 + clay.coupling * (p - start.p) + shear * strain[1]
    q2 = start.q2 + clay.r2 * shear * strain[2]
    q3 = start.q3 + clay.r3 * shear * strain[3]

    m1, m2, m3 = q1 - p * start.eta0, q2 / (u + (1 - u) * clay.r2), q3 / (u + (1 - u) * clay.r3)
    length = math.sqrt(m1 * m1 + m2 * m2 + m3 * m3)
    inverse = 1 / length if length > 0 else 0.0
    n1, n2, n3 = m1 * inverse, m2 * inverse, m3 * inverse
    if mode != ELASTIC:
        q1, q2, q3 = p * start.eta0 + u * m1, u * m2, u * m3
    eta_star, flow = u * length / p, (1 - u) * length / shear
    plastic = z - clay.coupling * flow * n1
    contraction = clay.critical_ratio - eta_star - start.eta0 * n1
    residual = plastic - flow * contraction

    y = flow * max(contraction, LEAST_CONTRACTION * clay.critical_ratio)
    if mode == CORNER:
        y += residual
    overstress = clay.hardening * (growth - room + eta_star / clay.critical_ratio) - plastic
    # The inner equation is a rounded minimum, written so that nothing overflows.
    reserve = -overstress - clay.head_start
    excess, weight = min(y, reserve), 1.0 * (reserve < y)
    if abs(y - reserve) < 40 * clay.alpha:
        tail = math.exp(-abs(y - reserve) / clay.alpha)
        excess -= clay.alpha * math.log1p(tail)
        weight = (1.0 if reserve < y else tail) / (1 + tail)
    return NestedEnd(
        mode, strain, z, u, plastic, p, q1, q2, q3, shear, initial_shear * secant_slope,
        length, n1, n2, n3, flow, contraction, residual, excess, weight,
    )  # fmt: skip


@jitable
def _partial_rates(
    clay: NestedClay, start: ReturnStart, end: NestedEnd, z: float, u: float, strain: Vector
) -> NestedRates:
    """The derivative of `_end_for` for given rates of z, of u and of the strain."""
    growth = (strain[0] + clay.coupling * strain[1] - z) / clay.swelling
    p, shear = end.p * growth, end.shear_slope * growth
    m1 = (clay.coupling - start.eta0) * p + shear * end.strain[1] + end.shear * strain[1]
    q2 = clay.r2 * (shear * end.strain[2] + end.shear * strain[2])
    q3 = clay.r3 * (shear * end.strain[3] + end.shear * strain[3])
    spread = u * end.length
    m2 = (q2 - spread * end.n2 * (1 - clay.r2)) / (end.u + (1 - end.u) * clay.r2)
    m3 = (q3 - spread * end.n3 * (1 - clay.r3)) / (end.u + (1 - end.u) * clay.r3)
    length = end.n1 * m1 + end.n2 * m2 + end.n3 * m3
    n1 = (m1 - end.n1 * length) / end.length if end.length > 0 else 0.0

    eta_star = (spread + end.u * (length - end.length * growth)) / end.p
    flow = ((1 - end.u) * length - spread - end.flow * shear) / end.shear
    plastic = z - clay.coupling * (flow * end.n1 + end.flow * n1)
    compaction = flow * end.contraction - end.flow * (eta_star + start.eta0 * n1)
    floor = LEAST_CONTRACTION * clay.critical_ratio
    y = compaction if end.contraction > floor else flow * floor
    if end.mode == CORNER:
        y += plastic - compaction
    overstress = clay.hardening * (growth + eta_star / clay.critical_ratio) - plastic
    return NestedRates(
        plastic,
        p,
        p * start.eta0 + spread * end.n1 + end.u * m1,
        spread * end.n2 + end.u * m2,
        spread * end.n3 + end.u * m3,
        plastic - compaction,
        (1 - end.weight) * y - end.weight * overstress,
    )
