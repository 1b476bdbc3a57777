"""Final settlement from the readings alone, by Asaoka's method and the hyperbolic method.

Both take the readings since the load became constant. They give None where they have no answer, as
while settlement is not yet slowing down.
"""

from dataclasses import dataclass

import numpy as np

from clayfem.core.arrays import Floats

FEWEST_READINGS, MOST_INTERVALS = 6, 10
# The early readings follow neither law, and this share of the time is passed over.
EARLY = 0.25


@dataclass(frozen=True)
class ObservationalFit:
    """A straight line through points, and the curve of settlement that it stands for."""

    x: Floats
    y: Floats
    slope: float
    intercept: float
    final: float
    origin: tuple[float, float]  # a time and a settlement on the curve
    time_scale: float
    is_exponential: bool

    def settlement(self, times: Floats) -> Floats:
        start, first = self.origin
        age = np.where(times >= start, times - start, np.nan) / self.time_scale
        left = np.exp(-age) if self.is_exponential else 1 / (1 + age)
        return self.final - (self.final - first) * left

    def time_to(self, settlement: float) -> float | None:
        """None where that is never, or before the curve begins."""
        start, first = self.origin
        left = (self.final - settlement) / (self.final - first)
        if not 0 < left <= 1:
            return None
        return float(
            start + self.time_scale * (-np.log(left) if self.is_exponential else 1 / left - 1)
        )


def asaoka(times: Floats, settlements: Floats, start: float) -> ObservationalFit | None:
    """At equal intervals, s[i] = intercept + slope s[i - 1]; the final one repeats itself.

    Each s is the mean over its interval. That obeys the same law, with less of the noise that
    would flatten the line.
    """
    times, settlements = _since(times, settlements, start)
    if len(times) < FEWEST_READINGS:
        return None
    first = max(times[0], start + EARLY * (times[-1] - start))
    count = int(np.clip((times >= first).sum() // 2, 4, MOST_INTERVALS))
    limits = np.linspace(first, times[-1], count + 1)
    fine = np.union1d(times, limits)
    values = np.interp(fine, times, settlements)
    areas = np.r_[0, np.cumsum(np.diff(fine) * (values[1:] + values[:-1]) / 2)]
    means = np.diff(np.interp(limits, fine, areas)) / np.diff(limits)
    slope, intercept = _line(means[:-1], means[1:])
    if not 0 < slope < 1 - 1e-6:
        return None
    final, decay = intercept / (1 - slope), -np.log(slope)
    # What was left to settle when the first interval began, from the last interval's mean.
    left = (final - means[-1]) * decay / (1 - slope) / slope ** (count - 1)
    scale = (limits[1] - limits[0]) / decay
    return ObservationalFit(
        means[:-1], means[1:], slope, intercept, final, (first, final - left), scale, True
    )


def hyperbolic(times: Floats, settlements: Floats, start: float) -> ObservationalFit | None:
    """Counted from the first reading, t / s = intercept + slope t, so s ends at 1 / slope."""
    times, settlements = _since(times, settlements, start)
    if len(times) < FEWEST_READINGS:
        return None
    ages, gains = times - times[0], settlements - settlements[0]
    taken = (ages >= EARLY * ages[-1]) & (gains > 0)
    if taken.sum() < 3:
        return None
    x, y = ages[taken], ages[taken] / gains[taken]
    slope, intercept = _line(x, y)
    if not (intercept > 0 and slope * x[-1] > 1e-6 * intercept):
        return None
    origin = float(times[0]), float(settlements[0])
    return ObservationalFit(
        x, y, slope, intercept, origin[1] + 1 / slope, origin, intercept / slope, False
    )


def _since(times: Floats, settlements: Floats, start: float) -> tuple[Floats, Floats]:
    """Readings at one time are averaged."""
    later = times >= start
    distinct, index = np.unique(times[later], return_inverse=True)
    return distinct, np.bincount(index, settlements[later]) / np.bincount(index)


def _line(x: Floats, y: Floats) -> tuple[float, float]:
    offsets = x - x.mean()
    slope = float(offsets @ y / (offsets @ offsets)) if np.ptp(x) > 1e-9 * abs(x).max() else np.nan
    return slope, float(y.mean() - slope * x.mean())
