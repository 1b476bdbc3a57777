"""Scalar tools that the stress returns share."""

import math

from clayfem.core.compilation import jitable

# exp(200) can be squared. No stress that means anything changes by more in one step.
LARGEST_EXPONENT = 200.0


@jitable
def exponential(growth: float) -> tuple[float, float, float]:
    """exp(growth), its mean (exp(growth) - 1) / growth, and the derivative of that mean."""
    if abs(growth) < 1e-2:
        slope = 1 / 2 + growth * (1 / 3 + growth * (1 / 8 + growth * (1 / 30)))
        tail = 1 / 24 + growth * (1 / 120 + growth * (1 / 720))
        mean = 1 + growth * (1 / 2 + growth * (1 / 6 + growth * tail))
        return 1 + growth * mean, mean, slope
    ratio = math.exp(min(max(growth, -LARGEST_EXPONENT), LARGEST_EXPONENT))
    inverse = 1 / growth
    mean = (ratio - 1) * inverse
    return ratio, mean, (ratio - mean) * inverse


@jitable
def safeguarded(value: float, move: float, last_move: float, low: float, high: float) -> float:
    """Newton's next value, or the bracket's middle where Newton strays or stalls."""
    if low <= value + move <= high and abs(move) < 0.7 * abs(last_move):
        return value + move
    return (low + high) / 2
