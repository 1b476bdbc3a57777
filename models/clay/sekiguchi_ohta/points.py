"""The loop that takes each point of Sekiguchi-Ohta clay through a step."""

import math

from clayfem.core.arrays import Floats
from clayfem.core.compilation import vectorized
from clayfem.models.clay.critical_state import LEAST_P, LEAST_P_C
from clayfem.models.clay.invariants import join_stress, split_strain, split_stress
from clayfem.models.clay.sekiguchi_ohta.dispatch import AnyClay, integrate, rates
from clayfem.models.clay.sekiguchi_ohta.stress_return import CORNER, ReturnStart
from clayfem.models.clay.sekiguchi_ohta.variable_kappa import (
    RecompressionLine,
    stretch_rate,
    stretched_step,
    unstretched,
)

# At the corner the stress does not feel shear strain, so displacements would not be unique. This
# share of the elastic shear stiffness gives a stabilizing stress, which the next step forgets.
CORNER_SHEAR_SHARE = 3e-3
CORNER_REACH = 2.0  # the shear strain, over the plastic compression, at which it is greatest
LEAST_ANISOTROPY = 0.2  # the eta0 from which clay at rest strains vertically alone


@vectorized
def update_points(
    clay: AnyClay,
    attraction: float,
    indices: tuple[float, float] | None,
    strains: Floats,
    stresses: Floats,
    tangents: Floats,
    states: Floats,
    stabilizing: Floats,
) -> None:
    """Where `indices` is None, the variable-kappa correction is not even compiled."""
    for i in range(len(stresses)):
        p, q1, q2, q3 = split_stress(stresses[i, 0], stresses[i, 1], stresses[i, 2], stresses[i, 3])
        p_c, eta0, p_c0, p_start = states[i, 0], states[i, 1], states[i, 2], states[i, 3]
        p += attraction
        start = ReturnStart(max(p, LEAST_P * p_c0), q1, q2, q3, p_c, eta0)
        strain = split_strain(strains[i, 0], strains[i, 1], strains[i, 2], strains[i, 3])
        if indices is not None and p_start > 0:
            line = RecompressionLine(indices[0], indices[1], p_start, p_c0)
            end, stretch = stretched_step(clay, line, start, strain)
            if stretch.hardened:
                states[i, 3] = 0.0
        else:
            end = integrate(clay, start, strain)
            stretch = unstretched(end)

        change = join_stress(end.p - p, end.q1 - q1, end.q2 - q2, end.q3 - q3)
        for row in range(4):
            stresses[i, row] += change[row]
        states[i, 0] = max(p_c * math.exp(end.plastic / clay.hardening), LEAST_P_C * p_c0)

        # The stabilizing stress resists departure from K0 straining, as far as the corner reaches.
        at_rest = 2 / 3 * min(max(eta0 / LEAST_ANISOTROPY, 0.0), 1.0)
        e1, e2, e3 = end.strain[1] - at_rest * end.strain[0], end.strain[2], end.strain[3]
        shear, reach = CORNER_SHEAR_SHARE * end.shear, CORNER_REACH * max(end.plastic, 0.0)
        share = shear * min(1.0, reach / (math.sqrt(e1 * e1 + e2 * e2 + e3 * e3) + 1e-300))
        stabilizing_stress = join_stress(0.0, share * e1, share * e2, share * e3)
        for row in range(4):
            stabilizing[i, row] = stabilizing_stress[row]

        shear *= end.mode == CORNER
        for column in range(4):
            unit = split_strain(
                1.0 * (column == 0), 1.0 * (column == 1), 1.0 * (column == 2), 1.0 * (column == 3)
            )
            factor, growth = stretch.factor, 0.0
            if indices is not None and p_start > 0:
                growth = stretch_rate(clay, start, stretch, unit)
            v = factor * unit[0] + growth * strain[0]
            e1 = factor * unit[1] + growth * strain[1]
            e2 = factor * unit[2] + growth * strain[2]
            e3 = factor * unit[3] + growth * strain[3]
            rate = rates(clay, start, end, (v, e1, e2, e3))
            change = join_stress(
                rate.p,
                rate.q1 + shear * (e1 - at_rest * v),
                rate.q2 + shear * e2,
                rate.q3 + shear * e3,
            )
            for row in range(4):
                tangents[i, row, column] = change[row]
