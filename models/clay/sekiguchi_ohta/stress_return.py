"""The implicit stress return of the Sekiguchi-Ohta law at one point, and its derivative.

Elasticity and hardening are integrated exactly, so the plastic volumetric strain x fixes p, p_c
and, through f = 0, eta*. The flow rule is then one equation in x:

    x = flow * (M - eta* - eta0 n1)         flow = (|xi| - p eta*) / 3G

where xi is the trial deviator measured from the K0 axis, n its direction and G the secant modulus.
"""

import math
from typing import NamedTuple

from clayfem.core.compilation import jitable
from clayfem.models.clay.critical_state import YIELD_TOLERANCE
from clayfem.models.clay.invariants import Vector
from clayfem.models.clay.parameters import ClayConstants
from clayfem.models.scalars import exponential, safeguarded

ELASTIC, SMOOTH, CORNER = range(3)


class ReturnStart(NamedTuple):
    p: float
    q1: float
    q2: float
    q3: float
    p_c: float
    eta0: float


class ReturnEnd(NamedTuple):
    """The end of a step, with what its derivative needs."""

    mode: int
    strain: Vector
    plastic: float  # x
    p: float
    q1: float
    q2: float
    q3: float
    shear: float  # secant 3G
    shear_slope: float  # its derivative by ln p
    eta_star: float
    distance: float  # |xi|
    n1: float
    n2: float
    n3: float
    flow: float
    contraction: float  # M - eta* - eta0 n1


class Rates(NamedTuple):
    plastic: float
    p: float
    q1: float
    q2: float
    q3: float
    residual: float  # of the flow rule


@jitable
def integrate(clay: ClayConstants, start: ReturnStart, strain: Vector) -> ReturnEnd:
    room = math.log(start.p_c / start.p) - strain[0] / clay.swelling
    trial = _end_for(clay, start, strain, room, 0.0, ELASTIC)
    if trial.distance <= trial.p * (trial.eta_star + YIELD_TOLERANCE):
        return trial

    # eta* grows in proportion to x, from zero at the corner.
    compliance = 1 / (1 / clay.swelling + 1 / clay.hardening)
    low = -room * compliance
    if low > 0:
        corner = _end_for(clay, start, strain, room, low, CORNER)
        if low >= corner.flow * corner.contraction:
            return corner
    # Past this eta* the clay can only dilate, so a positive x is too large.
    high = max(low + compliance * (1 + abs(start.eta0) / clay.critical_ratio), 0.0)

    plastic, last_move = max(low, 0.0), math.inf
    for _ in range(200):
        end = _end_for(clay, start, strain, room, plastic, SMOOTH)
        residual = plastic - max(end.flow, 0.0) * end.contraction
        if residual > 0:
            high = plastic
        else:
            low = plastic
        slope = _partial_rates(clay, start, end, 1.0, (0.0, 0.0, 0.0, 0.0)).residual
        move = -(plastic - end.flow * end.contraction) / slope
        small = 1e-14 * (compliance + abs(plastic))
        if (abs(move) <= small and end.flow > -small) or high - low <= small:
            break
        following = safeguarded(plastic, move, last_move, low, high)
        plastic, last_move = following, following - plastic
    return end


@jitable
def rates(clay: ClayConstants, start: ReturnStart, end: ReturnEnd, direction: Vector) -> Rates:
    """How the end of the step changes as its strain moves in `direction`."""
    if end.mode == ELASTIC:
        plastic = 0.0
    elif end.mode == CORNER:
        plastic = direction[0] * clay.hardening / (clay.hardening + clay.swelling)
    else:
        by_strain = _partial_rates(clay, start, end, 0.0, direction).residual
        by_plastic = _partial_rates(clay, start, end, 1.0, (0.0, 0.0, 0.0, 0.0)).residual
        plastic = -by_strain / by_plastic
    return _partial_rates(clay, start, end, plastic, direction)


@jitable
def _end_for(
    clay: ClayConstants, start: ReturnStart, strain: Vector, room: float, plastic: float, mode: int
) -> ReturnEnd:
    """The end of the step if x were `plastic`. `room` is ln(p_c / p) in the elastic trial."""
    ratio, secant, secant_slope = exponential((strain[0] - plastic) / clay.swelling)
    p = start.p * ratio
    initial_shear = clay.shear_ratio * start.p / clay.swelling
    shear = initial_shear * secant

    q1, q2, q3 = (
        start.q1 + shear * strain[1],
        start.q2 + shear * strain[2],
        start.q3 + shear * strain[3],
    )
    off_axis = q1 - p * start.eta0
    distance = math.sqrt(off_axis**2 + q2**2 + q3**2)
    inverse = 1 / distance if distance > 0 else 0.0
    n1, n2, n3 = off_axis * inverse, q2 * inverse, q3 * inverse
    eta_star = clay.critical_ratio * (room + plastic / clay.hardening + plastic / clay.swelling)
    if mode == CORNER:
        eta_star = 0.0
    if mode != ELASTIC:
        q1, q2, q3 = p * (start.eta0 + eta_star * n1), p * eta_star * n2, p * eta_star * n3
    flow = (distance - p * eta_star) / shear
    contraction = clay.critical_ratio - eta_star - start.eta0 * n1
    return ReturnEnd(
        mode, strain, plastic, p, q1, q2, q3, shear, initial_shear * secant_slope,
        eta_star, distance, n1, n2, n3, flow, contraction,
    )  # fmt: skip


@jitable
def _partial_rates(
    clay: ClayConstants, start: ReturnStart, end: ReturnEnd, plastic: float, strain: Vector
) -> Rates:
    """The derivative of `_end_for` for given rates of x and of the strain."""
    growth = (strain[0] - plastic) / clay.swelling
    p = end.p * growth
    if end.mode == CORNER:
        return Rates(plastic, p, p * start.eta0, 0.0, 0.0, 0.0)
    shear = end.shear_slope * growth
    q1 = shear * end.strain[1] + end.shear * strain[1]
    q2 = shear * end.strain[2] + end.shear * strain[2]
    q3 = shear * end.strain[3] + end.shear * strain[3]
    if end.mode == ELASTIC:
        return Rates(plastic, p, q1, q2, q3, 0.0)

    off_axis = q1 - p * start.eta0
    distance = end.n1 * off_axis + end.n2 * q2 + end.n3 * q3
    inverse = 1 / end.distance
    n1 = (off_axis - end.n1 * distance) * inverse
    n2 = (q2 - end.n2 * distance) * inverse
    n3 = (q3 - end.n3 * distance) * inverse
    eta_star = clay.critical_ratio * (plastic / clay.hardening - growth)
    radius = p * end.eta_star + end.p * eta_star
    flow = (distance - radius - end.flow * shear) / end.shear
    residual = plastic - flow * end.contraction + end.flow * (eta_star + start.eta0 * n1)
    end_radius = end.p * end.eta_star
    return Rates(
        plastic,
        p,
        p * start.eta0 + radius * end.n1 + end_radius * n1,
        radius * end.n2 + end_radius * n2,
        radius * end.n3 + end_radius * n3,
        residual,
    )
