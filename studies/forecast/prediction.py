"""A calibrated ground carried into the future, with 90 % bands."""

from dataclasses import dataclass, replace

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.studies.fit.model_error import MOST_LOST
from clayfem.studies.forecast.calibration import COUNT, NUDGE, NUDGES, Calibration
from clayfem.studies.forecast.ground import settlements
from clayfem.studies.misfit import Course
from clayfem.studies.variables import Z_90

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
    fit: Calibration, horizon: float, end: float, only: Floats | None = None
) -> Prediction:
    """Universal kriging about the linearized model, up to the later of `horizon` and `end`.

    It is quicker for `only` a few times.
    """
    fit = replace(fit, misfit=fit.misfit.widened())
    record, misfit, spread, unknowns = fit.record, fit.misfit, fit.spread, fit.unknowns
    last = record.times[-1]
    times = np.r_[record.steps, record.filling.steps_beyond(last, horizon)]
    if end > horizon:
        times = np.r_[times, record.filling.steps_beyond(horizon, end)]
    ground = fit.scores + NUDGES, times, record.filling.at(times), record.span
    curves, drained = settlements(*ground), settlements(*ground, drained=True)
    course = Course.of(times, curves[0], record.size, last)
    if only is not None:
        course = course.at(np.union1d(only, [last, horizon]))
        curves, drained = (_at(course.times, times, own) for own in (curves, drained))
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
    scatter = misfit.scatter(np.minimum(course.levels, course.levels[now]))
    band = _band(best, np.diag(covariance) + scatter**2, moved)
    gains = np.maximum(np.diag(covariance) + covariance[now, now] - 2 * covariance[now], 0)
    to_come = _band(best - best[now], gains, moved)
    # The model's error may take away most of the settlement to come, but cannot undo the past.
    for own in (band, to_come):
        least = own[1, now] + (1 - MOST_LOST) * np.minimum(own[0] - own[0, now], moved)
        own[1] = np.where(moved > 0, np.minimum(np.maximum(own[1], least), own[0]), own[1])

    degree = _degree(curves, drained, spread[:COUNT, :COUNT])
    return Prediction(times, now, band, to_come[:, np.searchsorted(times, horizon)], degree)


def _at(wanted: Floats | float, times: Floats, rows: Floats) -> Floats:
    return np.array([np.interp(wanted, times, row) for row in rows])


def _band(best: Floats, variances: Floats, moved: Floats) -> Floats:
    """What is still to move is uncertain by a factor, so the band leans its way."""
    width = Z_90 * np.sqrt(np.maximum(variances, 1e-18))
    lean = width * moved / (moved**2 + width**2) + 1e-9
    return np.array(
        [best, best + width * np.expm1(-lean) / lean, best + width * np.expm1(lean) / lean]
    )


def _degree(curves: Floats, drained: Floats, spread: Floats) -> Floats:
    """The settlement, over what it would be by then if the pore water left at once."""
    shares = np.clip(curves / np.maximum(drained, 1e-12), 1e-6, 1 - 1e-6)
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
