"""Okumura's method backward: the undisturbed clay from a disturbed sample's curve.

By eq. 17, ln(1 + e) = ln(1 + e0) - scale ln(n) I(RCR), where n is the disturbance ratio and I the
integral of mv s. That is linear in ln(1 + e0) and in the scale of the constants, so every pair of
s0 and n on a grid can be tried. The pairs that fit nearly as well as the best give the ranges.

Past RCR = 2 the paper says two things: that the sample is on its virgin line (eq. 12), and that
eq. 17c goes on. The two part quickly in a lightly disturbed sample, so both are tried.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from clayfem.core.arrays import Floats
from clayfem.lab.methods.disturbance import RECOVERED, Constants, Sample
from clayfem.lab.methods.fitting import LabError, averaged, root_mean_square

RATIOS = (1.2, 100.0)  # the disturbance ratios that are searched
SCALES = (0.1, 10.0)
LEAST_SCATTER = 0.001  # no void ratio is known better than this
_GRID = 80

Range = tuple[float, float]


@dataclass(frozen=True)
class Restoration:
    sample: Sample
    scale: float  # on the constants' mv; 1 unless the readings rule that out
    allows_scale: bool  # whether the ranges cover a more or less compressible clay
    misfit: float  # r.m.s., in void ratio
    reached_rcr: float
    void_ratio: Callable[[Floats], Floats]  # the fitted curve
    # Each is a 95 % range.
    preconsolidation_range: Range
    ratio_range: Range
    index_range: Range
    mv_range: Range  # at the preconsolidation stress


class _Fits(NamedTuple):
    log_stress: Floats  # ln s0
    log_ratio: Floats
    level: Floats  # ln(1 + e0)
    scale: Floats
    misfits: Floats  # (..., readings)

    @property
    def error(self) -> Floats:
        return np.asarray(np.square(self.misfits).sum(axis=-1))


@dataclass(frozen=True)
class _Search:
    x: Floats  # ln(stress); minus infinity for the sample as it came
    y: Floats  # ln(1 + e)
    constants: Constants
    residual: float | None
    rejoins: bool

    def fits(self, log_stress: Floats, log_ratio: Floats, scales: bool) -> _Fits:
        if self.residual:
            log_ratio = np.maximum(log_stress - math.log(self.residual), 1e-3)
        rcr = 1 + (self.x - log_stress[..., None]) / log_ratio[..., None]
        on_curve = np.minimum(rcr, RECOVERED if self.rejoins else 40)
        curved = log_ratio[..., None] * self.constants.integral(on_curve)
        scale = np.ones_like(log_stress)
        strain = self._with_virgin_line(curved, rcr, scale)
        # The virgin line is only nearly linear in the scale.
        for _ in range((4 if self.rejoins else 1) if scales else 0):
            offset = strain - strain.mean(axis=-1, keepdims=True)
            scale = np.clip(-(offset @ self.y) / ((offset**2).sum(axis=-1) + 1e-30), *SCALES)
            strain = self._with_virgin_line(curved, rcr, scale)
        levels = self.y + scale[..., None] * strain
        level = levels.mean(axis=-1)
        return _Fits(log_stress, log_ratio, level, scale, levels - level[..., None])

    def _with_virgin_line(self, curved: Floats, rcr: Floats, scale: Floats) -> Floats:
        if not self.rejoins:
            return curved
        lost = -np.expm1(-scale[..., None] * curved) * np.maximum(rcr - 1, 1)
        return np.asarray(-np.log1p(-np.minimum(lost, 0.99)) / scale[..., None])

    def grid(self, box: Floats, scales: bool) -> _Fits:
        across = 1 if self.residual else _GRID
        (low, high), (least, most) = box.tolist()
        stress, ratio = np.meshgrid(
            np.linspace(low, high, _GRID), np.geomspace(least, most, across)
        )
        return self.fits(stress.ravel(), ratio.ravel(), scales)

    def best(self, box: Floats, scales: bool) -> _Fits:
        grid = self.grid(box, scales)
        index = grid.error.argmin()
        start = np.clip([grid.log_stress[index], grid.log_ratio[index]], *box.T)

        def misfits(at: Floats) -> Floats:
            return self.fits(at[:1], at[1:], scales).misfits.ravel()

        found = least_squares(misfits, start, bounds=(box[:, 0], box[:, 1]), gtol=1e-14)
        return self.fits(found.x[:1], found.x[1:], scales)


def restore(
    stress: Floats,
    void_ratio: Floats,
    e0: float | None,
    constants: Constants,
    *,
    residual: float | None = None,
    own_clay: bool = False,
) -> Restoration:
    """From the readings of first loading. Unless the constants are those of this `own_clay`, the
    ranges allow for a clay that is more or less compressible, if the readings can tell that."""
    x, e = averaged(np.log(stress), void_ratio, 0.1)
    unknowns = 4 - bool(residual) - own_clay
    if len(x) < (least := unknowns + 1 + (e0 is None)):
        raise LabError(
            f"too few points: {len(x)} loads, where {least} or more are needed. "
            "Give the whole test."
        )
    lowest = math.log(residual * RATIOS[0]) if residual else x[0] - 1
    if lowest >= x[-1]:
        raise LabError("the test ends at about the residual stress. Check that stress's unit.")
    box = np.array([[lowest, x[-1] + 2], np.log(RATIOS)])
    logs, levels = (x, np.log1p(e)) if e0 is None else (np.append(-np.inf, x), np.log1p([e0, *e]))
    searches = (_Search(logs, levels, constants, residual, rejoins) for rejoins in (True, False))
    tried = [(search, search.best(box, not own_clay)) for search in searches]
    search, best = min(tried, key=lambda pair: pair[1].error[0])
    freedom = len(search.x) - unknowns
    variance = max(best.error[0] / freedom, (LEAST_SCATTER / (1 + e[0])) ** 2)
    limit = best.error[0] + stdtrit(freedom, 0.975) ** 2 * variance
    near = _near_best(search, box, best, limit, not own_clay)
    unscaled = search.best(box, False)
    if needs_no_scale := unscaled.error[0] <= limit:
        best = unscaled
    near = _Fits(*(np.concatenate(pair) for pair in zip(near, best, strict=True)))
    stresses = np.exp(near.log_stress)
    if np.ptp(near.log_stress) > math.log(4) or best.log_stress[0] > x[-1]:
        if needs_no_scale and not own_clay:
            return restore(stress, void_ratio, e0, constants, residual=residual, own_clay=True)
        raise LabError(
            "this curve does not fix the preconsolidation stress: values from "
            f"{stresses.min():.4g} to {stresses.max():.4g} kPa fit it about as well. Load the "
            "sample further, give its residual stress, or refit the constants to this clay."
        )
    strain = near.scale * near.log_ratio * constants.integral(np.array(RECOVERED))
    mv_stress = -np.expm1(-strain) / near.log_ratio
    preconsolidation, scale = math.exp(best.log_stress[0]), float(best.scale[0])
    sample = Sample(
        preconsolidation,
        preconsolidation / math.exp(best.log_ratio[0]),
        math.expm1(best.level[0]),
        constants.scaled(scale),
    )
    fitted = sample.rejoined_void_ratio if search.rejoins else sample.void_ratio
    return Restoration(
        sample,
        scale,
        not own_clay,
        root_mean_square(fitted(np.exp(x)) - e),
        float(sample.rcr(stress)[-1]),
        fitted,
        _range(stresses),
        _range(np.exp(near.log_ratio)),
        _range(mv_stress * np.exp(near.level) * math.log(10)),
        _range(mv_stress / stresses),
    )


def _near_best(search: _Search, box: Floats, best: _Fits, limit: float, scales: bool) -> _Fits:
    """The fits within `limit`. The grid is refined there, since their valley can be narrow."""
    kept = [best]
    for margin in (12, 6, 0):
        grid = search.grid(box, scales)
        kept.append(_Fits(*(values[grid.error <= limit] for values in grid)))
        near = _Fits(*(np.concatenate(values) for values in zip(*kept, strict=True)))
        reach = margin / _GRID * np.array([np.ptp(box[0]), np.ptp(np.log(box[1]))])
        wider = [
            [near.log_stress.min() - reach[0], near.log_stress.max() + reach[0]],
            [near.log_ratio.min() / math.exp(reach[1]), near.log_ratio.max() * math.exp(reach[1])],
        ]
        box = np.clip(wider, box[:, :1], box[:, 1:])
    return near


def _range(values: Floats) -> Range:
    return float(values.min()), float(values.max())
