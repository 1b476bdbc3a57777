"""A calibrated ground carried into the future, with 90 % bands."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, softmax

from clayfem.core.arrays import Floats
from clayfem.studies.fit.model_error import MOST_LOST
from clayfem.studies.forecast.calibration import COUNT, NUDGE, NUDGES, Calibration
from clayfem.studies.forecast.ground import settlements, values_of
from clayfem.studies.misfit import Course
from clayfem.studies.variables import Z_90

REBOUND_ERROR = 3.0  # The ground may swell by up to this many times what the model does.
DEGREE_ERROR = 0.25  # the model's own, in the logarithm of the odds U/(1 - U)


@dataclass(frozen=True)
class Prediction:
    """Each band has three rows: the best estimate, the low end and the high end."""

    times: Floats
    now: int  # the index of the last reading
    settlement: Floats  # as the plate would read it
    to_come: Floats  # from the last reading to the horizon
    degree: Floats

    def at(self, times: Floats | float) -> Floats:
        return _at(times, self.times, self.settlement)


def predicted(
    fits: list[Calibration], horizon: float, end: float, only: Floats | None = None
) -> Prediction:
    """The fits' forecasts, averaged by their evidence, up to the later of `horizon` and `end`.

    It is quicker for `only` a few times.
    """
    filling, steps = fits[0].record.filling, fits[0].record.steps
    times = np.r_[steps, filling.steps_beyond(steps[-1], horizon)]
    if end > horizon:
        times = np.r_[times, filling.steps_beyond(horizon, end)]
    weights = softmax([fit.evidence for fit in fits])
    parts = [_kriged(fit, times, horizon, only) for fit in fits]
    bands = {
        name: _mixed(np.array([getattr(part, name) for part in parts]), weights)
        for name in ("settlement", "to_come", "degree")
    }
    return Prediction(parts[0].times, parts[0].now, **bands)


def _mixed(bands: Floats, weights: Floats) -> Floats:
    """The quantiles of a mixture of split normal distributions, by bisection."""
    best, low, high = (bands[:, row, None] for row in range(3))
    below, above = (np.maximum(side, 1e-12) / Z_90 for side in (best - low, high - best))
    least, most = bands.min(axis=0), bands.max(axis=0)
    wanted = np.reshape([0.5, 0.05, 0.95], (3,) + (1,) * (least.ndim - 1))
    for _ in range(16):
        middle = (least + most) / 2
        shares = ndtr((middle - best) / np.where(middle < best, below, above))
        is_low = wanted > (shares.T @ weights).T
        least, most = np.where(is_low, middle, least), np.where(is_low, most, middle)
    return np.asarray((least + most) / 2)


def _kriged(fit: Calibration, times: Floats, horizon: float, only: Floats | None) -> Prediction:
    """Universal kriging about the linearized model."""
    record, misfit, spread, unknowns = fit.record, fit.misfit, fit.spread, fit.unknowns
    last, values = record.times[-1], values_of(record.prior, fit.scores + NUDGES)
    curves, held = settlements(values, times, record.filling.at(times), record.span)
    course = Course.of(times, curves[0], record.size, last)
    if only is not None:
        course = course.at(np.union1d(only, [last, horizon]))
        curves, held = (_at(course.times, times, own) for own in (curves, held))
    times = course.times
    now = int(np.searchsorted(times, last))
    gain, modes = misfit.carried_to(course, course.progress[now])

    slopes = np.zeros((len(times), len(unknowns)))
    slopes[:, :COUNT], slopes[:, COUNT] = (curves[1:] - curves[0]).T / NUDGE, record.zero[1]
    best = record.zero[0] + curves[0] - slopes[:, :COUNT] @ fit.scores + slopes @ unknowns
    best += gain @ (fit.residuals - fit.basis @ unknowns)
    slopes -= gain @ fit.basis
    covariance = modes.T @ modes + slopes @ spread @ slopes.T

    moved = np.r_[np.zeros(now), curves[0, now:] - curves[0, now]]
    best = _not_reversed(best, moved, now)
    band = _band(best, np.diag(covariance), moved, now)
    gains = np.diag(covariance) + covariance[now, now] - 2 * covariance[now]
    to_come = _band(best - best[now], gains, moved, now)
    degree = _degree(curves, held, spread[:COUNT, :COUNT])
    return Prediction(times, now, band, to_come[:, np.searchsorted(times, horizon)], degree)


def _at(wanted: Floats | float, times: Floats, rows: Floats) -> Floats:
    return np.array([np.interp(wanted, times, row) for row in rows])


def _band(best: Floats, variances: Floats, moved: Floats, now: int) -> Floats:
    """What is still to move is uncertain by a factor, so the band leans its way."""
    width = Z_90 * np.sqrt(np.maximum(variances, 1e-18))
    lean = width * moved / (moved**2 + width**2) + 1e-9
    low, high = (best + width * np.expm1(side * lean) / lean for side in (-1, 1))
    return np.array([best, np.minimum(_not_reversed(low, moved, now), best), high])


def _not_reversed(values: Floats, moved: Floats, now: int) -> Floats:
    """The model's error may take away most of the settlement to come, but cannot undo any."""
    rebound = REBOUND_ERROR * np.cumsum(np.minimum(np.diff(moved[now:], prepend=0), 0))
    least = values[now] + np.minimum((1 - MOST_LOST) * moved[now:], REBOUND_ERROR * moved[now:])
    later = np.maximum.accumulate(np.maximum(values[now:], least) - rebound) + rebound
    return np.concatenate([values[:now], later])


def _degree(curves: Floats, held: Floats, spread: Floats) -> Floats:
    """The settlement, over what it would be if the excess pore pressure went at once."""
    shares = np.clip(curves / np.maximum(curves + held, 1e-12), 1e-6, 1 - 1e-6)
    slopes = (shares[1:] - shares[0]).T / NUDGE
    errors = np.sqrt(((slopes @ spread) * slopes).sum(axis=1))
    odds, room = np.log(shares[0] / (1 - shares[0])), shares[0] * (1 - shares[0])
    # The band is even in the odds, but bounded where the degree is all but 0 or 1.
    width = Z_90 * np.hypot(errors / np.maximum(room, errors / 2), DEGREE_ERROR)
    return np.asarray(1 / (1 + np.exp(-np.array([odds, odds - width, odds + width]))))


def first_reached(times: Floats, band: Floats, level: float, since: float) -> list[float | None]:
    """The best, earliest and latest time, from `since` on. None is not within the times."""
    found: list[float | None] = []
    later = np.r_[since, times[times > since]]
    for row in band[[0, 2, 1]]:
        values = np.interp(later, times, row)
        step = int((values >= level).argmax())
        around = slice(max(step - 1, 0), step + 1)
        is_reached = values[step] >= level
        found.append(float(np.interp(level, values[around], later[around])) if is_reached else None)
    return found
