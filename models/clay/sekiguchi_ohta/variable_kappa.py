"""Tamura and Sekine's correction for a swelling index that grows on recompression.

The tangent is multiplied by beta = kappa / kappa2, where kappa2 is linear in ln p' between the
initial stress and p'c0. That is the ordinary law driven by a stretched strain increment. The
stretch is found with the step's end, so that stretch * mean(kappa2) = kappa along the step. This is
exact in elastic recompression. Once the clay hardens past p'c0, the rest of the step has beta = 1.
"""

import math
from typing import NamedTuple

from clayfem.core.compilation import jitable
from clayfem.models.clay.invariants import Vector
from clayfem.models.clay.sekiguchi_ohta.dispatch import AnyClay, AnyEnd, integrate, rates
from clayfem.models.clay.sekiguchi_ohta.stress_return import ReturnStart
from clayfem.models.scalars import safeguarded

# ln(p'c / p'c0) at which clay has hardened past p'c0. Round-off must not end the correction.
HARDENED = 1e-7


class RecompressionLine(NamedTuple):
    start: float  # kappa2 / kappa at p_start and below
    end: float  # kappa2 / kappa at p_c0 and above
    p_start: float
    p_c0: float


class Stretch(NamedTuple):
    """The factor on the strain. It moves with ln p and the plastic strain at `anchor`."""

    factor: float
    hardened: bool
    anchor: AnyEnd
    by_log_p: float
    by_plastic: float


@jitable
def unstretched(end: AnyEnd) -> Stretch:
    return Stretch(1.0, False, end, 0.0, 0.0)


@jitable
def stretch_rate(clay: AnyClay, start: ReturnStart, stretch: Stretch, direction: Vector) -> float:
    """How the factor changes as the strain increment moves in `direction`."""
    rate = rates(clay, start, stretch.anchor, direction)
    return stretch.by_log_p * rate.p / stretch.anchor.p + stretch.by_plastic * rate.plastic


@jitable
def stretched_step(
    clay: AnyClay, line: RecompressionLine, start: ReturnStart, strain: Vector
) -> tuple[AnyEnd, Stretch]:
    low, high = 1 / max(line.start, line.end), 1 / min(line.start, line.end)
    factor, last_move = 1 / _mean_index(line, start.p, start.p)[0], math.inf
    for _ in range(100):
        end = integrate(clay, start, _scaled(strain, factor))
        index, index_slope = _mean_index(line, start.p, end.p)
        slope = index + factor * index_slope * rates(clay, start, end, strain).p / end.p
        residual = factor * index - 1
        if abs(residual) < 1e-12 or high - low < 1e-13 * high:
            break
        if residual < 0:
            low = factor
        else:
            high = factor
        following = safeguarded(factor, -residual / slope, last_move, low, high)
        factor, last_move = following, following - factor

    limit = clay.hardening * (math.log(line.p_c0 / start.p_c) + HARDENED)
    if end.plastic > limit:
        return _step_past_yield(clay, line, start, strain, factor, limit)
    return end, Stretch(factor, False, end, -(factor**2) * index_slope / slope, 0.0)


@jitable
def _step_past_yield(
    clay: AnyClay,
    line: RecompressionLine,
    start: ReturnStart,
    strain: Vector,
    high: float,
    limit: float,
) -> tuple[AnyEnd, Stretch]:
    """A step whose plastic strain passes `limit` somewhere below the stretch `high`."""
    low, share, last_move = 0.0, high, math.inf
    for _ in range(100):
        crossing = integrate(clay, start, _scaled(strain, share))
        rate = rates(clay, start, crossing, strain)
        residual = crossing.plastic - limit
        if abs(residual) < 1e-13 * clay.hardening or high - low < 1e-14 * high:
            break
        if residual < 0:
            low = share
        else:
            high = share
        following = safeguarded(share, -residual / rate.plastic, last_move, low, high)
        share, last_move = following, following - share

    index, index_slope = _mean_index(line, start.p, crossing.p)
    factor = share + (1 - share * index)
    by_share = 1 - index - share * index_slope * rate.p / crossing.p
    by_plastic = -share * by_share / rate.plastic if rate.plastic > 0 else 0.0
    stretch = Stretch(factor, True, crossing, -(share**2) * index_slope, by_plastic)
    return integrate(clay, start, _scaled(strain, factor)), stretch


@jitable
def _mean_index(line: RecompressionLine, p_from: float, p_to: float) -> tuple[float, float]:
    """The mean of kappa2 / kappa over ln p between two stresses, and its derivative by ln p_to."""
    span = math.log(line.p_c0 / line.p_start)
    first, last = math.log(p_from / line.p_start) / span, math.log(p_to / line.p_start) / span
    first_held, last_held = min(max(first, 0.0), 1.0), min(max(last, 0.0), 1.0)
    if first == first_held and last == last_held:
        mean, slope = (first + last) / 2, 0.5
    elif first_held == last_held:
        mean, slope = first_held, 0.0
    else:
        on_ramp = (last_held - first_held) * (last_held + first_held) / 2
        mean = (on_ramp + (max(last, 1.0) - max(first, 1.0))) / (last - first)
        slope = (last_held - mean) / (last - first)
    rise = line.end - line.start
    return line.start + rise * mean, rise * slope / span


@jitable
def _scaled(strain: Vector, factor: float) -> Vector:
    return factor * strain[0], factor * strain[1], factor * strain[2], factor * strain[3]
