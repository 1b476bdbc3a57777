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

from clayfem.core.compilation import jitable
from clayfem.models.clay.s_clay1s.section import (
    LodeSection,
    SectionNormal,
    meridians,
    normal,
    section,
)
from clayfem.models.scalars import exponential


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
