"""M and the strength exponent, from undrained compression tests at several OCRs.

    su / s = S OCR^L        S = b (M / 2) exp(-L + L eta0 / M)

s is the vertical consolidation stress, b = (1 + 2 K0) / 3 and eta0 = 3 (1 - K0) / (1 + 2 K0). The
second equation is Sekiguchi and Ohta's, in which L = 1 - kappa / lambda.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from clayfem.core.arrays import Floats
from clayfem.lab.methods.fitting import LabError, StraightLine, root_mean_square


@dataclass(frozen=True)
class UndrainedStrengths:
    ocr: Floats
    stress: Floats  # vertical and effective, before shearing
    su: Floats
    e0: float | None
    strain: Floats | None = None  # axial, at each peak; read for the Hvorslev cap alone


@dataclass(frozen=True)
class ShansepFit:
    ratio: float  # S
    exponent: float  # L
    scatter: float  # r.m.s., as a share of the strength

    def at(self, ocr: Floats) -> Floats:
        return self.ratio * ocr**self.exponent


def fit_strength(ocr: Floats, strength_ratio: Floats) -> ShansepFit:
    if ocr.min() < 1 or strength_ratio.min() <= 0:
        raise LabError("an OCR is below 1, or a strength is not above zero. Check the columns.")
    if ocr.max() < 1.4 * ocr.min():
        raise LabError(
            "too few OCRs: the exponent needs tests at two that are well apart. "
            "Add a test at another OCR."
        )
    x, y = np.log(ocr), np.log(strength_ratio)
    line = StraightLine.fitted(x, y)
    if not 0 < line.slope < 1:
        raise LabError(
            f"the strength exponent comes out as {line.slope:.2f}, and clay's lies between 0 and "
            "1. Give each test's stress before shearing, not its greatest past stress."
        )
    return ShansepFit(math.exp(line.intercept), line.slope, root_mean_square(y - line.at(x)))


def critical_ratio(strength: ShansepFit, k0: float) -> float:
    """The M with which the law gives these strengths, for tests consolidated at `k0`."""
    mean, at_rest, exponent = (1 + 2 * k0) / 3, 3 * (1 - k0) / (1 + 2 * k0), strength.exponent

    def excess(ratio: float) -> float:
        return mean * ratio / 2 * math.exp(exponent * (at_rest / ratio - 1)) - strength.ratio

    lowest = max(abs(at_rest), 1e-3)
    if excess(lowest) >= 0 or excess(3.0) <= 0:
        raise LabError(
            f"no M gives su/s = {strength.ratio:.3g} after consolidation at K0 = {k0:g}. "
            "Check K0, and whether the strengths are q or q/2."
        )
    return float(brentq(excess, lowest, 3.0))
