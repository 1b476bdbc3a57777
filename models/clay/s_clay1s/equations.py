"""The equations of one implicit step of S-CLAY1S, and their derivatives.

The unknowns are the plastic volumetric strain x, the stress ratio eta = s/p' at the end, and the
plastic multiplier L. Elasticity, hardening, rotation and the loss of bonding are each integrated
exactly for that stress ratio, so everything else follows. With S the secant 3G, and x+ = max(x, 0):

    p   = p0 exp((v - x) / swelling)        e = strain deviator + (s0 - p eta) / S      d = |e|
    A   = k A0 + (1 - k) T                  k = exp(-omega (x+ + omega_d d))
    T   = eta (3/4 x+ + omega_d d / 3) / (x+ + omega_d d), cut to the greatest inclination
    chi = chi0 exp(-xi (|x| + xi_d d))      pm = pm0 exp(x / hardening) (1 + chi) / (1 + chi0)

A is a mean of A0 and T, so it cannot pass the greatest inclination either. With
p_eq = p (1 + gamma^2) as in `section`, and m the gradient of gamma^2, the five equations are

    x = L c         c = dp_eq/dp = 1 + gamma^2 - m . eta
    e = L m
    ln(p_eq / pm) = 0

With creep, dL/dt = (reference rate) (p_eq / pm)^(1/viscosity). While ln pm grows in step with L, by
h in all, this integrates at constant stress to a new last equation. Softening takes h = 0, which is
backward Euler.

    ln(p_eq / pm) = viscosity ln(L mean / (reference rate dt))
    mean = (1 - exp(-h / viscosity)) / (h / viscosity)
"""

import math
from typing import NamedTuple

from clayfem.core.arrays import Floats
from clayfem.core.compilation import jitable
from clayfem.models.clay.s_clay1s.section import (
    SKEW,
    LodeSection,
    SectionNormal,
    meridians,
    normal,
    section,
)
from clayfem.models.scalars import exponential

UNKNOWNS = 5


class FabricClay(NamedTuple):
    swelling: float  # kappa / (1 + e0)
    hardening: float  # (lambda - kappa) / (1 + e0)
    shear_ratio: float  # 3G / K
    m_compression: float
    m_extension: float
    greatest_inclination: float
    omega: float
    omega_d: float
    xi: float
    xi_d: float
    viscosity: float  # creep's alpha / hardening; 0 without creep
    log_reference: float  # ln(reference rate dt)


class PointStep(NamedTuple):
    """A point at the start of a step, and its strain increment."""

    p: float
    q1: float
    q2: float
    q3: float
    room: float  # ln(pm / p)
    a1: float
    a2: float
    a3: float
    chi: float
    v: float
    e1: float
    e2: float
    e3: float


class Unknowns(NamedTuple):
    x: float
    eta1: float
    eta2: float
    eta3: float
    flow: float  # L


class PointEnd(NamedTuple):
    """The end of the step for given unknowns, with what its derivative needs."""

    p: float
    compliance: float  # p / S
    shear_growth: float  # d ln S / d ln p
    e1: float
    e2: float
    e3: float
    d: float
    kept: float  # k
    pull: float  # (1 - k) T / eta
    pull_by_turn: float  # its derivative by -ln k,
    pull_by_aim: float  # by the numerator of T,
    pull_by_eta: float  # and by eta . eta / 2
    a1: float
    a2: float
    a3: float
    chi: float
    hardened: float  # h
    lag: float  # the derivative of the last residual by h
    contraction: float  # c
    section: LodeSection
    normal: SectionNormal
    residual: tuple[float, float, float, float, float]


@jitable
def evaluate(clay: FabricClay, step: PointStep, at: Unknowns) -> PointEnd:
    x, eta1, eta2, eta3, flow = at
    growth = (step.v - x) / clay.swelling
    ratio, secant, secant_slope = exponential(growth)
    p, by_shear = step.p * ratio, clay.swelling / (clay.shear_ratio * step.p * secant)
    e1 = step.e1 + (step.q1 - p * eta1) * by_shear
    e2 = step.e2 + (step.q2 - p * eta2) * by_shear
    e3 = step.e3 + (step.q3 - p * eta3) * by_shear
    d = math.sqrt(e1 * e1 + e2 * e2 + e3 * e3)

    turn = clay.omega * (max(x, 0.0) + clay.omega_d * d)
    aim = clay.omega * (0.75 * max(x, 0.0) + clay.omega_d * d / 3)
    kept, mean, mean_slope = exponential(-turn)
    pull, by_turn, by_aim, by_eta = aim * mean, -aim * mean_slope, mean, 0.0
    squared, limit = eta1 * eta1 + eta2 * eta2 + eta3 * eta3, turn * clay.greatest_inclination
    if aim * aim * squared > limit * limit:
        cut = clay.greatest_inclination / math.sqrt(squared)
        pull, by_turn, by_aim = turn * mean * cut, kept * cut, 0.0
        by_eta = -pull / squared
    a1 = kept * step.a1 + pull * eta1
    a2 = kept * step.a2 + pull * eta2
    a3 = kept * step.a3 + pull * eta3

    chi, hardened = step.chi, x / clay.hardening
    if chi > 0:
        chi *= math.exp(-clay.xi * (abs(x) + clay.xi_d * d))
        hardened += math.log((1 + chi) / (1 + step.chi))

    uc, ue = meridians(clay.m_compression, clay.m_extension, a1 * a1 + a2 * a2 + a3 * a3)
    here = section(uc, ue, eta1 - a1, eta2 - a2, eta3 - a3)
    outward, gamma = normal(here), here.length * here.u
    m1, m2, m3 = 2 * gamma * outward.g1, 2 * gamma * outward.g2, 2 * gamma * outward.g3
    contraction = 1 + gamma * gamma - (m1 * eta1 + m2 * eta2 + m3 * eta3)
    excess, lag = growth + math.log(1 + gamma * gamma) - step.room - hardened, -1.0
    if clay.viscosity > 0:
        _, mean, mean_slope = exponential(-max(hardened, 0.0) / clay.viscosity)
        excess -= clay.viscosity * (math.log(flow * mean) - clay.log_reference)
        lag += mean_slope / mean if hardened > 0 else 0.0
    return PointEnd(
        p, p * by_shear, secant_slope / secant, e1, e2, e3, d, kept, pull, by_turn, by_aim, by_eta,
        a1, a2, a3, chi, hardened, lag, contraction, here, outward,
        (x - flow * contraction, e1 - flow * m1, e2 - flow * m2, e3 - flow * m3, excess),
    )  # fmt: skip


@jitable
def linearize(
    clay: FabricClay, step: PointStep, at: Unknowns, end: PointEnd, columns: int, jacobian: Floats
) -> None:
    """The residuals' derivatives: by the five unknowns, and in four more columns by the strain."""
    x, eta1, eta2, eta3, flow = at
    length, n1, n2, n3, lode, a, b, u, uc, ue = end.section
    g1, g2, g3, j1, j2, j3, inverse = end.normal
    gamma = length * u
    # The rates of a and b by alpha^2 / 2. Where its radius is bounded, ue follows uc.
    alpha_squared = end.a1 * end.a1 + end.a2 * end.a2 + end.a3 * end.a3
    is_free = abs(ue * ue * (clay.m_extension * clay.m_extension - alpha_squared) - 1) < 1e-12
    duc, due = uc * uc * uc, ue * (ue * ue if is_free else uc * uc)
    a_rate = length * ((2 * uc - ue) * duc + (2 * ue - uc) * due)
    b_rate = length * (ue * (ue - 2 * uc) * duc + uc * (2 * ue - uc) * due)
    by_d, compacts = 1 / (end.d + 1e-300), 1.0 if x > 0 else 0.0
    debonding = clay.xi * end.chi / (1 + end.chi)
    hardens, softens = 1 / clay.hardening - debonding * (2 * compacts - 1), debonding * clay.xi_d
    stiffness, by_size = 1 / clay.swelling, 2 * gamma / (1 + gamma * gamma)
    viscous = clay.viscosity / (flow + 1e-300)

    for j in range(columns):
        dx, dflow = 1.0 if j == 0 else 0.0, 1.0 if j == 4 else 0.0
        d1, d2, d3 = 1.0 if j == 1 else 0.0, 1.0 if j == 2 else 0.0, 1.0 if j == 3 else 0.0
        growth = ((1.0 if j == 5 else 0.0) - dx) * stiffness
        shear = end.shear_growth * growth
        e1 = (step.e1 - end.e1) * shear - end.compliance * (d1 + eta1 * growth)
        e2 = (step.e2 - end.e2) * shear - end.compliance * (d2 + eta2 * growth)
        e3 = (step.e3 - end.e3) * shear - end.compliance * (d3 + eta3 * growth)
        e1 += 1.0 if j == 6 else 0.0
        e2 += 1.0 if j == 7 else 0.0
        e3 += 1.0 if j == 8 else 0.0
        d = (end.e1 * e1 + end.e2 * e2 + end.e3 * e3) * by_d

        turn = clay.omega * (compacts * dx + clay.omega_d * d)
        aim = clay.omega * (0.75 * compacts * dx + clay.omega_d / 3 * d)
        pull = end.pull_by_turn * turn + end.pull_by_aim * aim
        pull += end.pull_by_eta * (eta1 * d1 + eta2 * d2 + eta3 * d3)
        a1 = pull * eta1 + end.pull * d1 - end.kept * turn * step.a1
        a2 = pull * eta2 + end.pull * d2 - end.kept * turn * step.a2
        a3 = pull * eta3 + end.pull * d3 - end.kept * turn * step.a3
        tilt = end.a1 * a1 + end.a2 * a2 + end.a3 * a3

        # From gamma^3 - a |w|^2 gamma + b |w|^3 J = 0. da and db carry a factor of |w|.
        w1, w2, w3, da, db = d1 - a1, d2 - a2, d3 - a3, a_rate * tilt, b_rate * tilt
        dgamma = g1 * w1 + g2 * w2 + g3 * w3 + (u * da - lode * db) * inverse
        slope = (6 * u * dgamma - da - 2 * a * (n1 * w1 + n2 * w2 + n3 * w3)) * inverse
        k1 = 6 * (n1 * w1 - n2 * w2) + 3 * n3 * w3
        k2 = 2 * SKEW * n3 * w3 - 6 * (n1 * w2 + n2 * w1)
        k3 = (3 * w1 + 2 * SKEW * w2) * n3 + (3 * n1 + 2 * SKEW * n2) * w3
        along, radial, factor = 2 * (dgamma - u * slope), 2 * (da * u + a * dgamma), 2 * u * inverse
        m1 = along * g1 + factor * (radial * n1 + 2 * a * u * w1 - db * j1 - b * k1)
        m2 = along * g2 + factor * (radial * n2 + 2 * a * u * w2 - db * j2 - b * k2)
        m3 = along * g3 + factor * (radial * n3 + 2 * a * u * w3 - db * j3 - b * k3)
        contraction = 2 * gamma * (dgamma - (g1 * d1 + g2 * d2 + g3 * d3))
        contraction -= m1 * eta1 + m2 * eta2 + m3 * eta3

        jacobian[0, j] = dx - dflow * end.contraction - flow * contraction
        jacobian[1, j] = e1 - dflow * 2 * gamma * g1 - flow * m1
        jacobian[2, j] = e2 - dflow * 2 * gamma * g2 - flow * m2
        jacobian[3, j] = e3 - dflow * 2 * gamma * g3 - flow * m3
        hardened = hardens * dx - softens * d
        jacobian[4, j] = growth + by_size * dgamma + end.lag * hardened - viscous * dflow
