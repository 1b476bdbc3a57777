"""Iwan's springs and sliders, which make elastic clay stiffer for a while after each turn.

Each corner of the backbone has a spring that follows the strain until it has stretched by that
corner's reach, and then slips. This gives Masing's rule, with a memory of every open loop. One set
follows the shear strain and another the volume; in an oedometer they slip together.

A spring is stiff in proportion to the law's own elasticity, so it acts as extra strain:

    extra = sum of w[i] dz[i]        w[i] = max(b t[i], 1) - max(b t[i + 1], 1)

z is the stretch, t the backbone's slope, and b = G0 / G at the step's mean p'. The coordinates are
those of `invariants`.
"""

import math

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.compilation import compiled, jitable
from clayfem.models.clay.invariants import BY_ROOT3
from clayfem.models.clay.stiff.small_strain import STIFFEST, Backbone
from clayfem.models.scalars import exponential, safeguarded

# A spring that round-off has left this far beyond its reach has not slipped.
STUCK = 1 + 1e-12


def fresh_memory(backbone: Backbone, count: int) -> Floats:
    """A point's row holds the scale of its strains, and then the four stretches of each spring."""
    memory = np.zeros((count, 1 + 4 * len(backbone.reaches)))
    memory[:, 0] = 1.0
    return memory


@compiled
def stretch_springs(
    backbone: Backbone,
    shear_modulus: float,
    swelling: float,
    pressures: Floats,
    strains: Floats,
    memories: Floats,
    extras: Floats,
    gradients: Floats,
) -> None:
    """Advance `memories`, and add to `extras` and their `gradients` by the strain.

    `shear_modulus` is the law's own at a p' of one.
    """
    reaches, slopes = backbone.reaches, backbone.slopes
    moves, sticks = np.empty(len(reaches)), np.empty(len(reaches))
    for i in range(len(strains)):
        scale, v = memories[i, 0], strains[i, 0]
        for k in range(len(reaches)):
            reach, before = 1.5 * BY_ROOT3 * scale * reaches[k], memories[i, 1 + 4 * k]
            sticks[k] = abs(before + v) <= STUCK * reach
            moves[k] = v if sticks[k] else math.copysign(reach, v) - before
            memories[i, 1 + 4 * k] = before + moves[k]

        # b depends on the rise in ln p', which depends on b.
        first = backbone.factor * pressures[i] ** (backbone.exponent - 1)
        own, least = scale * shear_modulus, v / swelling
        most = least * max(STIFFEST / own, 1.0)
        low, high, growth, last_move = min(least, most), max(least, most), least, math.inf
        for _ in range(100):
            _, mean, mean_slope = exponential(growth)
            modulus = first * mean ** (backbone.exponent - 1)
            b = min(modulus, STIFFEST) / own
            b_slope = (backbone.exponent - 1) * mean_slope / mean if modulus < STIFFEST else 0.0
            extra = by_b = by_v = 0.0
            for k in range(len(reaches)):
                weight, weight_slope = _weight(b * slopes[k], b * slopes[k + 1])
                extra += weight * moves[k]
                by_b += weight_slope * moves[k]
                by_v += weight * sticks[k]
            residual, slope = swelling * growth - v - extra, swelling - by_b * b_slope
            if abs(residual) <= 1e-13 * abs(v + extra) or high - low <= 1e-15 * abs(growth):
                break
            if residual > 0:
                high = growth
            else:
                low = growth
            following = safeguarded(growth, -residual / slope, last_move, low, high)
            growth, last_move = following, following - growth
        b_by_v = b_slope * (1 + by_v) / slope
        extras[i, 0] += extra
        gradients[i, 0, 0] += by_v + by_b * b_by_v

        for k in range(len(reaches)):
            weight, weight_slope = _weight(b * slopes[k], b * slopes[k + 1])
            at, reach = 1 + 4 * k, BY_ROOT3 * scale * reaches[k]
            trial = (
                memories[i, at + 1] + strains[i, 1],
                memories[i, at + 2] + strains[i, 2],
                memories[i, at + 3] + strains[i, 3],
            )
            squared = trial[0] * trial[0] + trial[1] * trial[1] + trial[2] * trial[2]
            kept, turning = 1.0, 0.0
            if squared > (STUCK * reach) ** 2:
                kept = reach / math.sqrt(squared)
                turning = weight * kept / squared
            for row in range(1, 4):
                after = kept * trial[row - 1]
                move = after - memories[i, at + row] if kept < 1 else strains[i, row]
                memories[i, at + row] = after
                extras[i, row] += weight * move
                gradients[i, row, 0] += weight_slope * move * b_by_v
                gradients[i, row, row] += weight * kept
                for column in range(1, 4):
                    gradients[i, row, column] -= turning * trial[row - 1] * trial[column - 1]


@jitable
def _weight(before: float, after: float) -> tuple[float, float]:
    """From the tangents on either side of a corner, over the law's own: w, and dw / d ln b."""
    return max(before, 1.0) - max(after, 1.0), before * (before > 1) - after * (after > 1)
