"""The implicit stress return of S-CLAY1S, and its consistent tangent.

Newton's method solves the five equations that `equations` derives, with a line search. It starts
from `radial_return`. At the solution, the same Jacobian gives the unknowns' rates by the strain.
"""

import math

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.core.compilation import jitable, vectorized
from clayfem.models.clay.critical_state import LEAST_P, LEAST_P_C, YIELD_TOLERANCE
from clayfem.models.clay.invariants import join_stress, split_strain, split_stress
from clayfem.models.clay.s_clay1s.equations import (
    FabricClay,
    PointEnd,
    PointStep,
    Unknowns,
    evaluate,
)
from clayfem.models.clay.s_clay1s.jacobian import (
    BY_STRAIN,
    BY_UNKNOWNS,
    COLUMNS,
    column,
    linearize,
    solve,
)
from clayfem.models.clay.s_clay1s.radial_return import radial_return
from clayfem.models.clay.s_clay1s.section import meridians, normal, section
from clayfem.models.scalars import exponential

# Residuals are relative changes of stress. Round-off may keep them above the first tolerance.
TOLERANCE, ROUND_OFF = 1e-12, 1e-9
MOST_EVALUATIONS, MOST_BACKTRACKS = 60, 5
# A trial stress this little beyond the surface, in ln p_eq, returns along its own normal.
NEAR = 1e-3


@vectorized
def update_points(
    clay: FabricClay,
    attraction: float,
    strains: Floats,
    stresses: Floats,
    tangents: Floats,
    states: Floats,
    solved: Mask,
) -> None:
    """A point that is not `solved` is left at its radial return, with an elastic tangent."""
    matrix, rates = np.empty(5 * COLUMNS), np.empty((4, 4))
    for i in range(len(stresses)):
        mean, q1, q2, q3 = split_stress(
            stresses[i, 0], stresses[i, 1], stresses[i, 2], stresses[i, 3]
        )
        v, e1, e2, e3 = split_strain(strains[i, 0], strains[i, 1], strains[i, 2], strains[i, 3])
        p = max(mean + attraction, LEAST_P * states[i, 5])
        step = PointStep(
            p, q1, q2, q3, math.log(states[i, 0] / p),
            states[i, 1], states[i, 2], states[i, 3], states[i, 4], v, e1, e2, e3,
        )  # fmt: skip
        ratio, secant, secant_slope = exponential(v / clay.swelling)
        shear = clay.shear_ratio * p / clay.swelling
        p, shear, slope = p * ratio, shear * secant, shear * secant_slope / clay.swelling
        s1, s2, s3 = q1 + shear * e1, q2 + shear * e2, q3 + shear * e3
        at = _first_guess(clay, step, s1 / p, s2 / p, s3 / p, shear / p)

        solved[i] = True
        if at.flow > 0:
            at, end, solved[i] = _solve(clay, step, at, matrix)
            p, s1, s2, s3 = end.p, end.p * at.eta1, end.p * at.eta2, end.p * at.eta3
            states[i, 0] = max(states[i, 0] * math.exp(end.hardened), LEAST_P_C * states[i, 5])
            states[i, 1], states[i, 2], states[i, 3], states[i, 4] = end.a1, end.a2, end.a3, end.chi
        change = join_stress(p - (mean + attraction), s1 - q1, s2 - q2, s3 - q3)

        # Each row of `rates` is the stress's rate by one of (v, e1, e2, e3).
        for j in range(4):
            stresses[i, j] += change[j]
            dv = 1.0 if j == 0 else 0.0
            if at.flow > 0 and solved[i]:
                back = solve(clay, at, end, matrix, column(matrix, BY_STRAIN + j))
                dp = p * (dv + back.x) / clay.swelling
                d1 = dp * at.eta1 - p * back.eta1
                d2 = dp * at.eta2 - p * back.eta2
                d3 = dp * at.eta3 - p * back.eta3
            else:
                dp = p * dv / clay.swelling
                d1 = slope * dv * e1 + (shear if j == 1 else 0.0)
                d2 = slope * dv * e2 + (shear if j == 2 else 0.0)
                d3 = slope * dv * e3 + (shear if j == 3 else 0.0)
            rates[j, 0], rates[j, 1], rates[j, 2], rates[j, 3] = join_stress(dp, d1, d2, d3)
        for j in range(4):
            # The transpose of `split_strain` is `join_stress`.
            row = join_stress(rates[0, j], rates[1, j], rates[2, j], rates[3, j])
            tangents[i, j, 0], tangents[i, j, 1], tangents[i, j, 2], tangents[i, j, 3] = row


@jitable
def _first_guess(
    clay: FabricClay, step: PointStep, eta1: float, eta2: float, eta3: float, shear: float
) -> Unknowns:
    """From the elastic trial's stress ratio and S / p. An elastic step has no flow."""
    alpha_squared = step.a1 * step.a1 + step.a2 * step.a2 + step.a3 * step.a3
    uc, ue = meridians(clay.m_compression, clay.m_extension, alpha_squared)
    trial = section(uc, ue, eta1 - step.a1, eta2 - step.a2, eta3 - step.a3)
    gamma, room = trial.length * trial.u, step.room - step.v / clay.swelling
    size = 1 + gamma * gamma
    excess = math.log(size) - room
    if excess <= YIELD_TOLERANCE and clay.viscosity == 0:
        return Unknowns(0.0, eta1, eta2, eta3, 0.0)

    outward = normal(trial)
    m1, m2, m3 = 2 * gamma * outward.g1, 2 * gamma * outward.g2, 2 * gamma * outward.g3
    contraction = size - (m1 * eta1 + m2 * eta2 + m3 * eta3)
    # How fast flow brings ln p_eq down.
    relief = contraction / size * contraction / clay.swelling
    relief += shear * (m1 * m1 + m2 * m2 + m3 * m3) / size
    if clay.viscosity > 0:
        # excess - relief L = viscosity ln(L / reference) is solved by Lambert's W(exp(z)).
        z = excess / clay.viscosity + clay.log_reference + math.log(relief / clay.viscosity)
        if z < -30:
            return Unknowns(0.0, eta1, eta2, eta3, 0.0)
        lambert = z if z > 30 else math.log1p(math.exp(z))
        lambert *= 1 - math.log1p(lambert) / (2 + lambert)
        room += excess - clay.viscosity * lambert
        excess = clay.viscosity * lambert
    if excess > NEAR:
        return radial_return(clay, step, trial.u, room)
    flow = excess / relief
    x, back = flow * contraction, flow * shear
    swell = 1 + x / clay.swelling
    return Unknowns(
        x, swell * eta1 - back * m1, swell * eta2 - back * m2, swell * eta3 - back * m3, flow
    )


@jitable
def _solve(
    clay: FabricClay, step: PointStep, guess: Unknowns, matrix: Floats
) -> tuple[Unknowns, PointEnd, bool]:
    """Leaves the Jacobian at the solution in `matrix`."""
    at = base = move = guess
    tries, share, least, weight = 0, 1.0, math.inf, 1 / (clay.swelling + guess.flow)
    for count in range(MOST_EVALUATIONS + 1):
        end = evaluate(clay, step, at)
        if count == MOST_EVALUATIONS:
            break
        r0, r1, r2, r3, r4 = end.residual
        error = math.sqrt(weight * weight * (r0 * r0 + r1 * r1 + r2 * r2 + r3 * r3) + r4 * r4)
        is_solved = error < TOLERANCE or least / 2 < error < ROUND_OFF
        if is_solved or error < least or (tries == MOST_BACKTRACKS and error < math.inf):
            linearize(clay, step, at, end, BY_UNKNOWNS, matrix)
            if is_solved:
                linearize(clay, step, at, end, BY_STRAIN, matrix)
                return at, end, True
            move = solve(clay, at, end, matrix, end.residual)
            # Past L = 0 lies a false root, with the plastic strain reversed.
            base, least, tries = at, error, 0
            share = 0.75 * at.flow / move.flow if move.flow > 0.75 * at.flow else 1.0
        else:
            share, tries = share / 2, tries + 1
        at = Unknowns(
            base.x - share * move.x,
            base.eta1 - share * move.eta1,
            base.eta2 - share * move.eta2,
            base.eta3 - share * move.eta3,
            base.flow - share * move.flow,
        )
        if count == MOST_EVALUATIONS - 1:
            at = guess
    return at, end, False
