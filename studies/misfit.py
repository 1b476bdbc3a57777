"""How readings differ from a fitted curve, and how far that may go on. Fits and forecasts share it.

The difference is a Gaussian process of five parts, whose sizes are estimated from the readings:

    scatter     independent from reading to reading
    relative    the same, in proportion to the reading
    lasting     an error of survey that fades over a few readings
    wander      the model's error in each increment: a random walk
    drift       its error in the rate, which persists: an integrated Ornstein-Uhlenbeck process

The last two run on the curve's progress, not on time: a model errs as the ground moves. Beyond the
last reading a further drift begins, for what the ground has not yet shown.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from clayfem.core.arrays import Floats, Ints

# Lognormal priors of the five sizes, as shares of the curve's size so far.
MEDIANS = np.log([0.004, 0.001, 0.002, 0.01, 0.1])
SPREADS = np.array([1.5, 1.5, 1.2, 1.0, 0.9])
UNSEEN_DRIFT = 0.12  # as a share of the rate
DRIFT_MEMORY = 0.4  # in progress
LASTING_READINGS = 4
# Progress for each factor e in time. It stands for creep and slow layers that a model may lack.
AGEING = 0.12
LEAST_SCATTER = 2e-4
MOST_READINGS = 120  # The work grows as their cube, and more of them add little.


@dataclass(frozen=True)
class Course:
    """Points along a curve."""

    times: Floats
    levels: Floats  # its values, over its size
    progress: Floats  # its movement, up or down, over its size; and its ageing

    @staticmethod
    def of(times: Floats, values: Floats, size: float, now: float) -> "Course":
        """`times` rise from the start of loading. `size` is the curve's, up to `now`."""
        moved = np.r_[0, np.cumsum(np.abs(np.diff(values)))] / size
        aged = AGEING * np.log1p(10 * (times - times[0]) / (now - times[0]))
        return Course(times, values / size, moved + aged)

    def at(self, times: Floats) -> "Course":
        return Course(
            times, *(np.interp(times, self.times, y) for y in (self.levels, self.progress))
        )


@dataclass(frozen=True)
class Misfit:
    """Residuals, and a basis of what fitting can take up, are in the readings' own unit."""

    readings: Course
    size: float
    parts: Floats  # the covariance of each part at the readings, for a size of 1
    logs: Floats  # of the five sizes
    variances: Floats  # of those logs

    @staticmethod
    def expected(readings: Course, size: float) -> "Misfit":
        """Before any residual is known."""
        white = [np.eye(len(readings.times)), np.diag(readings.levels**2)]
        parts = np.array([*white, *_persistent(readings, readings, readings)])
        return Misfit(readings, size, size**2 * parts, MEDIANS, SPREADS**2)

    def along(self, readings: Course) -> "Misfit":
        """With the same sizes, on a curve that has been fitted again."""
        return replace(self, readings=readings, parts=Misfit.expected(readings, self.size).parts)

    @property
    def sizes(self) -> Floats:
        return np.exp(self.logs)

    @property
    def covariance(self) -> Floats:
        return np.tensordot(self.sizes**2, self.parts, 1)

    def scatter(self, levels: Floats) -> Floats:
        """The standard error of a reading that owes nothing to the one before."""
        return np.asarray(self.size * np.hypot(self.sizes[0], self.sizes[1] * levels))

    def estimated(self, residuals: Floats, basis: Floats, steps: int = 12) -> "Misfit":
        """The most probable sizes, by Fisher scoring of the marginal likelihood.

        The residuals count from the prior's curve. Each column of `basis` is the change in the
        curve for one standard deviation of a parameter's prior.
        """
        found, fitted = self, basis @ basis.T
        for _ in range(steps):
            precision = inverse(found.covariance + fitted)
            weighted, slopes = precision @ residuals, 2 * found.sizes**2
            products = precision @ self.parts * slopes[:, None, None]
            score = (
                slopes * (self.parts @ weighted @ weighted) - np.einsum("kii->k", products)
            ) / 2
            information = np.einsum("kij,lji->kl", products, products) / 2 + np.diag(SPREADS**-2)
            spread = np.linalg.inv(information)
            step = spread @ (score - (found.logs - MEDIANS) / SPREADS**2)
            logs = found.logs + step / max(1.0, np.abs(step).max())
            logs[0] = max(logs[0], np.log(LEAST_SCATTER))
            is_settled = np.abs(logs - found.logs).max() < 0.05
            found = replace(found, logs=logs, variances=np.diag(spread))
            if is_settled:
                break
        return found

    def widened(self) -> "Misfit":
        """Allows for the sizes being estimates, as Student's t does."""
        return replace(self, logs=self.logs + self.variances / 2)

    def carried_to(self, points: Course, now: float) -> tuple[Floats, Floats]:
        """The persistent error at `points`, where `now` is the progress so far.

        Gives the matrix that takes the residuals to its mean, and its principal components about
        that mean: one in each row, the largest first.
        """
        ahead = np.maximum(points.progress - now, 0)
        unseen = (self.size * UNSEEN_DRIFT) ** 2 * _drift(ahead[:, None], ahead)
        covariance = self._sum(_persistent(points, points, self.readings)) + unseen
        shared = self._sum(_persistent(points, self.readings, self.readings))
        gain = shared @ inverse(self.covariance) if shared.size else shared
        variances, modes = np.linalg.eigh(covariance - gain @ shared.T)
        modes *= np.where(modes[-1] < 0, -1, 1)  # Their signs would depend on the machine.
        return gain, (modes * np.sqrt(np.maximum(variances, 0))).T[::-1]

    def _sum(self, parts: list[Floats]) -> Floats:
        return np.tensordot((self.size * self.sizes[2:]) ** 2, parts, 1)


def inverse(covariance: Floats) -> Floats:
    factor = cho_factor(covariance, check_finite=False)
    return np.asarray(cho_solve(factor, np.eye(len(covariance)), check_finite=False))


def spread_out(times: Floats, values: Floats, most: int = MOST_READINGS) -> Ints:
    """At most so many rows, with the first and last, evenly spaced by time, value and number."""
    if len(times) <= most:
        return np.arange(len(times))
    tracks = times, np.maximum.accumulate(np.abs(values - values[0])), np.arange(len(times))
    along = sum((track - track[0]) / (np.ptp(track) or 1) for track in tracks)
    rows = np.interp(np.linspace(0, np.max(along), most), along, np.arange(len(times)))
    return np.unique(rows.round().astype(np.int64))


def _persistent(one: Course, other: Course, readings: Course) -> list[Floats]:
    interval = np.ptp(readings.times) / len(readings.times) if len(readings.times) else 0.0
    apart = np.abs(one.times[:, None] - other.times) / (LASTING_READINGS * interval or 1.0)
    first, second = one.progress[:, None], other.progress
    return [np.exp(-apart), np.minimum(first, second), _drift(first, second)]


def _drift(first: Floats, second: Floats) -> Floats:
    a, b = first / DRIFT_MEMORY, second / DRIFT_MEMORY
    faded = np.expm1(-a) + np.expm1(-b) - np.expm1(-np.abs(a - b))
    return np.asarray(DRIFT_MEMORY**2 * (2 * np.minimum(a, b) + faded))
