"""Swelling and recompression indices, as the soil laws define them: against ln p'."""

import math
from dataclasses import dataclass

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.lab.methods.assumptions import SourcedValues
from clayfem.lab.methods.compression import Compression
from clayfem.lab.methods.curve import CompressionCurve
from clayfem.lab.methods.fitting import StraightLine
from clayfem.models.clay.critical_state import horizontal_after_swelling

# Variable kappa is worth having where its end is this many times its start.
MARKED_GROWTH = 1.5
SWELLING_ORIGIN = "unloading, with the p' that k0_nc and poisson give"
LEAST_SCATTER = 3e-4  # that of a void ratio which is rounded to three decimals


@dataclass(frozen=True)
class Unloading:
    past_stress: float
    index: float  # Cs, against log10 of the curve's own stress
    ocr: Floats
    rebound: Floats  # the rise in void ratio at each OCR

    @property
    def secant_indices(self) -> Floats:
        return np.asarray(self.rebound / np.log10(self.ocr))


@dataclass(frozen=True)
class RecompressionIndices:
    start: float
    end: float
    stresses: tuple[float, float]
    error: float  # the standard error of end - start

    @property
    def grows(self) -> bool:
        return self.end >= MARKED_GROWTH * self.start > 0 and self.end - self.start > 4 * self.error


def unloadings(curve: CompressionCurve) -> list[Unloading]:
    found = []
    for rows in curve.unloadings():
        stress, e = curve.stress[rows], curve.void_ratio[rows]
        index = -StraightLine.fitted(np.log10(stress), e).slope
        later = stress < stress[0] / 1.05
        found.append(Unloading(stress[0], index, stress[0] / stress[later], e[later] - e[0]))
    return found


def mean_stress(
    curve: CompressionCurve, yield_stress: float, k0_nc: float, poisson: float
) -> Floats:
    """Measured, or else as the law has it: K0 in virgin loading, and elastic below that."""
    if curve.mean_stress is not None:
        return curve.mean_stress
    past = np.maximum(curve.past_stress, yield_stress)
    horizontal = horizontal_after_swelling(curve.stress, past, k0_nc, poisson / (1 - poisson))
    return np.asarray((curve.stress + 2 * horizontal) / 3)


def lateral_constants(curve: CompressionCurve, compression: Compression) -> SourcedValues:
    """K0 in virgin loading and Poisson's ratio in unloading, from a measured lateral stress."""
    assert curve.mean_stress is not None
    horizontal = (3 * curve.mean_stress - curve.stress) / 2
    rows = curve.envelope[curve.stress[curve.envelope] >= 0.999 * compression.virgin_range[0]]
    k0_nc = float(horizontal[rows].sum() / curve.stress[rows].sum())
    slopes = [StraightLine.fitted(curve.stress[r], horizontal[r]).slope for r in curve.unloadings()]
    slope = float(np.mean(slopes)) if slopes else -1.0
    found = {"k0_nc": (k0_nc, "the lateral stress on the virgin line")}
    if 0 <= slope < 1:
        found["poisson"] = slope / (1 + slope), "the lateral stress in unloading"
    return found


def recompressions(
    curve: CompressionCurve, mean: Floats, compression: Compression
) -> list[RecompressionIndices]:
    """Tamura and Sekine's indices for each loop; then for first loading, if it yields sharply,
    since a rounded one shows the sample's disturbance more than the clay."""
    found = [
        _recompression(curve, mean, rows, float(curve.past_stress[rows[0]]))
        for rows in curve.reloadings()
    ]
    if compression.has_corner and compression.preconsolidation:
        found.append(_recompression(curve, mean, curve.envelope, compression.preconsolidation))
    return [one for one in found if one and min(one.start, one.end) > 0]


def _recompression(
    curve: CompressionCurve, mean: Floats, rows: Ints, past: float
) -> RecompressionIndices | None:
    """e falls by start x + (end - start) x^2 / (2 ln N), with x = ln(p' / p'start)."""
    below = rows[curve.stress[rows] <= 1.01 * past]
    if len(below) < 3 or curve.stress[below[-1]] < past / 2.1:
        return None
    # p' at the past stress, from the last chord before it: the path bends there.
    last = below[-max(2, len(below) // 5) :]
    peak = float(StraightLine.fitted(curve.stress[last], mean[last]).at(past))
    x, span = np.log(mean[below] / mean[rows[0]]), math.log(max(peak / mean[rows[0]], 1.0))
    if span < 0.3:
        return None
    ramp = x**2 / (2 * span)
    terms = np.column_stack([np.ones_like(x), ramp - x, -ramp])
    solver, e = np.linalg.pinv(terms), curve.void_ratio[below]
    _, start, end = (solver @ e).tolist()
    scatter = np.linalg.norm(terms @ solver @ e - e) / math.sqrt(max(len(e) - 3, 1))
    error = float(max(float(scatter), LEAST_SCATTER) * np.linalg.norm(solver[2] - solver[1]))
    return RecompressionIndices(start, end, (float(curve.stress[rows[0]]), past), error)
