"""The model's own error in a fit, as pairs of curves that widen the band as the limits do."""

from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.studies.curves import HistoryCurves, time_grid
from clayfem.studies.fit.gauges import Gauge
from clayfem.studies.misfit import Course, Misfit, spread_out
from clayfem.studies.variables import Z_90

MODES = 8  # principal components of the error that are kept
FREE = 10  # The change at a confidence limit, times this, is as good as unbounded.
MOST_LOST = 0.7  # of the movement to come


def error_limits(
    best: HistoryCurves, limits: list[HistoryCurves], gauges: list[Gauge], now: float
) -> list[HistoryCurves]:
    """A pair for the trend of the residuals, carried on; then one for each mode about that."""
    changes = {}
    for column in best.columns:
        own = [one for one in gauges if one.readings.column == column and one.fitted.any()]
        changes[column] = _changes(column, best, limits, own[0] if own else None, now)
    return [
        replace(
            best, columns={name: best.columns[name] + own[row] for name, own in changes.items()}
        )
        for row in range(2 + 2 * MODES)
    ]


def _changes(
    column: str, best: HistoryCurves, limits: list[HistoryCurves], gauge: Gauge | None, now: float
) -> Floats:
    changes, values = np.zeros((2 + 2 * MODES, len(best.times))), best.columns[column]
    exists = np.isfinite(values)  # A probe in fill has no value before it.
    values = np.where(exists, values - values[exists.argmax()], 0.0)
    # What has hardly moved yet has shown little of the model's error.
    size = max(np.abs(values[best.times <= now]).max(), np.abs(values).max() / 10)
    if not size or now <= best.times[0]:
        return changes
    course = Course.of(best.times, values, size, now)
    misfit, residuals = Misfit.expected(course.at(np.empty(0)), size), np.empty(0)
    points = course.at(time_grid(best, best.times[-1]))
    if gauge:
        rows = np.flatnonzero(gauge.fitted)
        rows = rows[spread_out(gauge.readings.times[rows], gauge.readings.values[rows])]
        residuals = -gauge.errors(best)[rows]
        moved = np.nan_to_num([gauge.errors(one)[rows] + residuals for one in limits])
        zero = np.full(len(rows), size * gauge.readings.from_first)
        basis = np.c_[FREE * (moved[::2] - moved[1::2]).T / 2, zero]
        misfit = Misfit.expected(course.at(gauge.readings.times[rows]), size)
        misfit = misfit.estimated(residuals, basis).widened()
    gain, modes = misfit.carried_to(points, float(np.interp(now, course.times, course.progress)))
    shapes = [gain @ residuals, np.zeros(len(points.times))]
    for mode in modes[:MODES]:
        shapes += [mode, -mode]
    for row, shape in enumerate(shapes):
        changes[row] = np.interp(course.progress, points.progress, shape)
    changes[2:] *= Z_90
    if column.endswith(".excess_pore_pressure_kPa"):  # It dies away, whatever the model.
        return np.asarray(changes * np.sqrt(np.minimum(np.abs(values) / size, 1)))
    return _not_reversed(changes, values, int(np.searchsorted(best.times, now, "right")) - 1)


def _not_reversed(changes: Floats, values: Floats, now: int) -> Floats:
    """The model's error may take away most of the movement to come, but cannot undo the past."""
    widths = np.sqrt((changes[2::2] ** 2).sum(axis=0))
    room = widths[now] + MOST_LOST * np.r_[0, np.cumsum(np.abs(np.diff(values[now:])))]
    shares = np.r_[np.ones(now), np.minimum(room / np.maximum(widths[now:], 1e-300), 1)]
    is_against = changes * values[np.abs(values).argmax()] < 0
    is_against[0] = False
    return np.where(is_against, changes * shares, changes)
