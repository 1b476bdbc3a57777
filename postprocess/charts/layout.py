"""What both drawings of a chart share: each mark's outline, and the axes' limits and ticks."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from clayfem.core.arrays import Floats
from clayfem.postprocess.charts.chart import Area, Axis, Band, Bars, Chart, Label, Line, Mark, Rule
from clayfem.postprocess.charts.time_axis import date_ticks

BAND_OPACITY = 0.2
DASHES = {"solid": (), "dashed": (6.0, 3.5), "dotted": (1.5, 3.0), "none": ()}
_BAR_HALF_WIDTH = 0.32
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class AxisScale:
    """An axis fitted to its values."""

    axis: Axis
    low: float
    high: float
    ticks: dict[float, str]

    def share(self, values: ArrayLike) -> Floats:
        """From 0 at the axis's start to 1 at its end, and NaN where it has no place."""
        low, high = _stretched(self.axis, [self.low, self.high])
        share = (_stretched(self.axis, values) - low) / (high - low)
        return np.asarray(1 - share if self.axis.reversed else share)


def outline(mark: Mark) -> tuple[Floats, Floats]:
    """The points of a line, or the corners of polygons with NaN between them."""
    match mark:
        case Line() | Area() | Label():
            return _floats(mark.x), _floats(mark.y)
        case Rule():
            return _floats(mark.x), _floats(mark.y)
        case Band():
            x, low, high = np.broadcast_arrays(*map(_floats, (mark.x, mark.low, mark.high)))
            known = np.isfinite(x + low + high)
            return np.r_[x[known], x[known][::-1]], np.r_[low[known], high[known][::-1]]
        case Bars():
            start, end = np.broadcast_arrays(_floats(mark.start), _floats(mark.end))
            rows = np.arange(len(end))[:, None] + _BAR_HALF_WIDTH * np.array([-1, -1, 1, 1, np.nan])
            return np.column_stack([start, end, end, start, end * np.nan]).ravel(), rows.ravel()


def rulers(chart: Chart) -> tuple[AxisScale, AxisScale]:
    xs, ys = [np.empty(0)], [np.empty(0)]
    for mark in chart.marks:
        x, y = outline(mark)
        if isinstance(mark, Line):
            shown = np.isfinite(_stretched(chart.x, x) + _stretched(chart.y, y)) & mark.sets_limits
            x, y = x[shown], y[shown]
        xs.append(x)
        ys.append(y)
    across, up = 12 if chart.wide else 7, 8 if chart.height > 0.5 else 5
    return _ruler(chart.x, np.concatenate(xs), across), _ruler(chart.y, np.concatenate(ys), up)


def round_ticks(low: float, high: float, count: int) -> dict[float, str]:
    """At most about `count` round values within the limits, with their labels."""
    rough = (high - low) / count
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return {index * step: _tick_text(index * step) for index in range(first, last + 1)}


def _ruler(axis: Axis, values: Floats, count: int) -> AxisScale:
    if axis.categories:
        ticks = {float(index): name for index, name in enumerate(axis.categories)}
        return AxisScale(axis, -0.6, len(ticks) - 0.4, ticks)
    low, high = axis.limits or _limits(axis, values[np.isfinite(_stretched(axis, values))])
    if axis.calendar and axis.scale == "linear":
        return AxisScale(axis, low, high, date_ticks(*axis.calendar, low, high, count - 2))
    if axis.scale == "log" and high > 4 * low:
        return AxisScale(axis, low, high, _log_ticks(low, high, count))
    if axis.scale == "root":
        roots = round_ticks(math.sqrt(low), math.sqrt(high), count)
        return AxisScale(axis, low, high, {root**2: _tick_text(root**2) for root in roots})
    return AxisScale(axis, low, high, round_ticks(low, high, count))


def _limits(axis: Axis, values: Floats) -> tuple[float, float]:
    if axis.includes_zero and axis.scale != "log":
        values = np.append(values, 0.0)
    low, high = (float(values.min()), float(values.max())) if len(values) else (1.0, 1.0)
    if axis.scale == "log":
        factor = max((high / low) ** 0.03, 1.02)
        return low / factor, high * factor
    size = max(abs(low), abs(high))
    # Rounding noise about a constant is not worth magnifying.
    margin = 0.04 * (high - low) if high - low > 1e-6 * size else 0.1 * size or 1.0
    starts_at_zero = low >= 0 and low - margin < 0 and (high > 0 or axis.scale == "root")
    return (0.0 if starts_at_zero else low - margin), high + margin


def _log_ticks(low: float, high: float, count: int) -> dict[float, str]:
    decades = math.log10(high / low)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    every, factors = math.ceil(decades / (count + 1)), (1, 2, 5) if decades < 2.5 else (1,)
    values = [factor * 10.0**power for power in powers if power % every == 0 for factor in factors]
    is_plain = low > 1e-4 and high < 1e6
    return {
        value: _tick_text(value) if is_plain else _as_power(value)
        for value in values
        if low <= value <= high
    }


def _tick_text(value: float) -> str:
    if value and not 1e-4 <= abs(value) < 1e7:
        return _as_power(value)
    return f"{value + 0.0:.10g}".replace("-", "\N{MINUS SIGN}")


def _as_power(value: float) -> str:
    digits, exponent = f"{value:.7e}".split("e")
    factor = f"{float(digits):.8g}\N{MULTIPLICATION SIGN}".replace("-", "\N{MINUS SIGN}")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if float(digits) == 1 else factor + power


def _stretched(axis: Axis, values: ArrayLike) -> Floats:
    stretch = {"linear": np.positive, "log": np.log10, "root": np.sqrt}[axis.scale]
    with np.errstate(all="ignore"):
        stretched = stretch(_floats(values))
    return np.where(np.isfinite(stretched), stretched, np.nan)


def _floats(values: ArrayLike | None) -> Floats:
    return np.atleast_1d(np.asarray(values, float))
