"""The exact stress return of the Mohr-Coulomb law, in principal stresses, and its derivative.

With the trial stresses sorted, six planes can be met. For a set of active planes, with normals A,
flow directions B and limits k, the return is linear:

    multipliers = (A D B')^-1 (A trial - k)         stress = trial - D B' multipliers

It is the right set if no multiplier is negative and the stress is within every plane. All of this
is linear in (s1, s2, s3, compressive strength, tensile strength) and free of Young's modulus, so it
is tabulated once for a material. The apex is the corner of the three planes of tension, since the
tensile strength is never beyond it.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.compilation import compiled, jitable

# A tensile strength that is never reached. Infinity would give NaN where it is multiplied by zero.
NO_CUT_OFF = 1e30
# On an edge or a corner the exact tangent lets the soil deform freely in several ways, which can
# make the matrix singular. This share of the stiffness lost stays in the tangent, never the stress.
EDGE_SHARE = 1e-3

SHEAR_13, SHEAR_12, SHEAR_23, TENSION_3, TENSION_2, TENSION_1 = range(6)
# Commonest first. Four planes meet in unconfined compression at the cut-off: that takes two sets.
ACTIVE_SETS = (
    [SHEAR_13],
    [SHEAR_13, SHEAR_12],
    [SHEAR_13, SHEAR_23],
    [TENSION_3],
    [TENSION_3, SHEAR_13],
    [TENSION_3, TENSION_2],
    [TENSION_3, TENSION_2, TENSION_1],
    [TENSION_3, SHEAR_13, SHEAR_23],
    [TENSION_2, SHEAR_13, SHEAR_12],
    [TENSION_2, SHEAR_13, TENSION_3],
)


class Returns(NamedTuple):
    passive_ratio: float
    stresses: Floats  # (sets, 3, 5)
    faults: Floats  # (sets, 6, 5): for each plane, what must not be positive
    tangents: Floats  # (sets, 3, 3), for a Young's modulus of one
    shares: Floats  # (sets,) of the elastic tangent


@lru_cache(maxsize=64)
def tabulate(poisson: float, passive_ratio: float, dilation_ratio: float) -> Returns:
    def planes(ratio: float) -> Floats:
        return np.vstack([[1, 0, -ratio], [1, -ratio, 0], [0, 1, -ratio], -np.eye(3)[::-1]])

    normals, flows = planes(passive_ratio), planes(dilation_ratio)
    limits = np.hstack([np.zeros((6, 3)), np.repeat(np.eye(2), 3, axis=0)])
    elastic = (np.eye(3) + poisson / (1 - 2 * poisson)) / (1 + poisson)
    trial = np.eye(3, 5)
    stresses, faults = np.empty((len(ACTIVE_SETS), 3, 5)), np.empty((len(ACTIVE_SETS), 6, 5))
    for index, active in enumerate(ACTIVE_SETS):
        relief = elastic @ flows[active].T
        multipliers = np.linalg.solve(normals[active] @ relief, (normals @ trial - limits)[active])
        stresses[index] = trial - relief @ multipliers
        faults[index] = normals @ stresses[index] - limits
        faults[index, active] = -multipliers
    shares = np.array([EDGE_SHARE * (len(active) > 1) for active in ACTIVE_SETS])
    return Returns(passive_ratio, stresses, faults, stresses[:, :, :3] @ elastic, shares)


@compiled
def update_points(
    elastic: Floats,
    returns: Returns,
    starts: Floats,
    states: Floats,
    strains: Floats,
    stresses: Floats,
    tangents: Floats,
) -> None:
    axes = np.zeros((3, 4))  # the stress that a unit of each sorted principal stress stands for
    for i in range(len(starts)):
        young, is_strained = states[i, 0], False
        for row in range(4):
            is_strained |= strains[i, row] != 0
            stresses[i, row] = starts[i, row]
            for column in range(4):
                tangents[i, row, column] = young * elastic[row, column]
                stresses[i, row] += tangents[i, row, column] * strains[i, column]
        if not is_strained:  # The round-off of a return from far away can outweigh a small stress.
            continue
        rr, zz, hoop, rz = stresses[i, 0], stresses[i, 1], stresses[i, 2], stresses[i, 3]
        centre, half = (rr + zz) / 2, (rr - zz) / 2
        radius = math.sqrt(half * half + rz * rz)
        larger, smaller = centre + radius, centre - radius
        s1, s2, s3 = max(larger, hoop), min(max(hoop, smaller), larger), min(smaller, hoop)
        values = (s1, s2, s3, states[i, 1], states[i, 2])
        tolerance = 1e-11 * returns.passive_ratio * (abs(s1) + abs(s3) + values[3])
        if max(s1 - returns.passive_ratio * s3 - values[3], -s3 - values[4]) <= tolerance:
            continue

        active = _active_set(returns.faults, values, 1e-3 * tolerance)
        # The places of the two principal stresses in the plane, and of the hoop stress.
        a, b = int(hoop > larger), 2 - int(hoop < smaller)
        cosine, sine = (half / radius, rz / radius) if radius > 0 else (1.0, 0.0)
        in_plane = ((1 + cosine) / 2, (1 - cosine) / 2, 0.0, sine / 2)
        for row in range(4):
            axes[a, row] = in_plane[row]
            axes[b, row] = (row < 2) - in_plane[row]
            axes[3 - a - b, row] = row == 2
        table = returns.stresses
        ends = (
            _combined(table, active, 0, values),
            _combined(table, active, 1, values),
            _combined(table, active, 2, values),
        )
        # Turning the axes meets the shear stiffness, lessened as the return shrank Mohr's circle.
        if radius > tolerance:
            shrink = (ends[a] - ends[b]) / (2 * radius)
        else:
            shrink = table[active, a, a] - table[active, a, b]
        turn, turning = (-sine, sine, 0.0, cosine), shrink * elastic[3, 3]
        share, principal = returns.shares[active], returns.tangents
        for row in range(4):
            along = (axes[0, row], axes[1, row], axes[2, row])
            stresses[i, row] = along[0] * ends[0] + along[1] * ends[1] + along[2] * ends[2]
            for column in range(4):
                exact = turning * turn[row] * turn[column]
                for j in range(3):
                    for k in range(3):
                        exact += along[j] * principal[active, j, k] * axes[k, column]
                tangents[i, row, column] = young * (exact + share * (elastic[row, column] - exact))


@jitable
def _active_set(faults: Floats, values: tuple[float, ...], tolerance: float) -> int:
    """The first set without a fault or, where round-off leaves none, the one with the least."""
    best, least = 0, math.inf
    for index in range(len(faults)):
        worst = -math.inf
        for plane in range(6):
            worst = max(worst, _combined(faults, index, plane, values))
        if worst <= tolerance:
            return index
        if worst < least:
            best, least = index, worst
    return best


@jitable
def _combined(table: Floats, index: int, row: int, values: tuple[float, ...]) -> float:
    total = 0.0
    for k in range(5):
        total += table[index, row, k] * values[k]
    return total
