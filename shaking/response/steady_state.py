"""The equivalent-linear steady state under a sine of one frequency.

Given the motion of the top, a sublayer's strain depends only on what lies above it. So the strains
are found one at a time from the top down, and a given base motion needs one more search, for the
top's. Unlike SHAKE's iteration, this cannot swing or run away near resonance.
"""

import cmath
import math
from typing import NamedTuple

from clayfem.core.arrays import Floats
from clayfem.core.compilation import compiled
from clayfem.shaking.response.curves import PackedCurves, read_curves

_TOLERANCE = 1e-11
_SEARCH_STEPS = 100
# What a steady state reports in place of the sublayer that passed its limit.
SOLVED, UNSOLVED = -1, -2


class PackedColumn(NamedTuple):
    thickness: Floats
    density: Floats
    g0: Floats
    limits: Floats
    curves: PackedCurves
    strain_ratio: float
    surface_mass: float
    compliance: complex


@compiled
def steady_state(
    ground: PackedColumn, omega: float, amplitude: float, top_is_held: bool, strains: Floats
) -> tuple[float, int]:
    """The amplification and the outcome. Fills in the strains."""
    if top_is_held:
        base, outcome = _descend(ground, omega, amplitude, strains)
        return amplitude / base, outcome
    # Come up from a top that barely moves, so as to meet the weakest state first.
    low = high = math.log(amplitude / 8)
    base, outcome = _descend(ground, omega, math.exp(low), strains)
    while not base < amplitude / 4:
        low = high = low - 2
        if low < math.log(amplitude) - 200:
            return math.nan, UNSOLVED
        base, outcome = _descend(ground, omega, math.exp(low), strains)
    below = above = math.log(base / amplitude)
    while above < 0:
        low, below = high, above
        high += min(max(-0.6 * above, 0.15), 2.0)
        base, outcome = _descend(ground, omega, math.exp(high), strains)
        above = math.log(base / amplitude)
    culprit, side = outcome, 0
    for _ in range(_SEARCH_STEPS):
        top = _false_position(low, below, high, above)
        base, outcome = _descend(ground, omega, math.exp(top), strains)
        miss = math.log(base / amplitude)
        if abs(miss) < 100 * _TOLERANCE:
            return math.exp(top) / base, SOLVED
        if not miss < 0:
            culprit = outcome
        low, below, high, above, side = _illinois_update(low, below, high, above, side, top, miss)
        if high - low < _TOLERANCE:
            break
    return math.nan, UNSOLVED if culprit == SOLVED else culprit


@compiled
def _descend(ground: PackedColumn, omega: float, top: float, strains: Floats) -> tuple[float, int]:
    """The size of the base's acceleration under this one at the top, or NaN; and the outcome."""
    motion, stress = complex(top), complex(top * ground.surface_mass)
    for layer in range(len(strains)):
        strain = _compatible_strain(ground, layer, omega, motion, stress)
        if math.isnan(strain):
            return math.nan, layer
        strains[layer] = strain
        motion, stress, _ = _pass(ground, layer, omega, strain, motion, stress, 1.0)
    return abs(motion + 1j * omega * stress * ground.compliance), SOLVED


@compiled
def _compatible_strain(
    ground: PackedColumn, layer: int, omega: float, motion: complex, stress: complex
) -> float:
    """The least strain that gives the G and damping that cause it; NaN if beyond the limit."""
    limit = math.log(ground.limits[layer])
    _, middle, modulus = _pass(ground, layer, omega, 0.0, motion, stress, 0.5)
    low = high = min(math.log(max(abs(middle) / modulus, 1e-300)), limit)
    below = above = _excess(ground, layer, omega, low, motion, stress)
    if abs(above) < _TOLERANCE:
        return math.exp(low)
    while below > 0:
        high, above = low, below
        low -= max(2 * below, 0.01)
        below = _excess(ground, layer, omega, low, motion, stress)
    while not above >= 0:
        if not high < limit:
            return math.nan
        low, below = high, above
        high = min(high + min(max(-2 * above, 0.2), 1.0), limit)
        above = _excess(ground, layer, omega, high, motion, stress)
    side, guess = 0, low
    for _ in range(_SEARCH_STEPS):
        guess = _false_position(low, below, high, above)
        miss = _excess(ground, layer, omega, guess, motion, stress)
        if abs(miss) < _TOLERANCE:
            return math.exp(guess)
        low, below, high, above, side = _illinois_update(low, below, high, above, side, guess, miss)
    return math.nan


@compiled
def _excess(
    ground: PackedColumn,
    layer: int,
    omega: float,
    log_strain: float,
    motion: complex,
    stress: complex,
) -> float:
    """The log of an assumed strain over the one that it leads to."""
    _, middle, modulus = _pass(ground, layer, omega, math.exp(log_strain), motion, stress, 0.5)
    return log_strain - math.log(max(abs(middle) / modulus, 1e-300))


@compiled
def _pass(
    ground: PackedColumn,
    layer: int,
    omega: float,
    strain: float,
    motion: complex,
    stress: complex,
    share: float,
) -> tuple[complex, complex, float]:
    """Acceleration and shear stress a `share` of the way down a sublayer, and its G."""
    ratio, damping = read_curves(ground.curves, layer, ground.strain_ratio * strain)
    modulus, density = ratio * ground.g0[layer], ground.density[layer]
    # The root of eq. 3's factor has size one, so that its conjugate is its reciprocal.
    root, size = complex(math.sqrt(1 - damping**2), damping), math.sqrt(modulus * density)
    angle = omega * share * ground.thickness[layer] * density / size * root.conjugate()
    turn = cmath.exp(1j * angle)
    back = turn.conjugate() * math.exp(2 * angle.imag)
    cosine, sine = 0.5 * (turn + back), -0.5j * (turn - back)
    return (
        motion * cosine - stress * sine * root.conjugate() * (omega / size),
        stress * cosine + motion * sine * root * (size / omega),
        modulus,
    )


@compiled
def _false_position(low: float, below: float, high: float, above: float) -> float:
    """False position, or the middle where the upper end has no value."""
    if math.isfinite(above) and above > below:
        return low - below * (high - low) / (above - below)
    return (low + high) / 2


@compiled
def _illinois_update(
    low: float, below: float, high: float, above: float, side: int, guess: float, miss: float
) -> tuple[float, float, float, float, int]:
    """The Illinois rule: an end that stays twice counts for half."""
    if miss < 0:
        return guess, miss, high, above / 2 if side < 0 else above, -1
    return low, below / 2 if side > 0 else below, guess, miss, 1
