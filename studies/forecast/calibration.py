"""The most probable ground for a plate's readings, with the sizes of its misfit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.studies.forecast.filling import Filling
from clayfem.studies.forecast.ground import LAYERED, PRIORS, settlements, values_of
from clayfem.studies.misfit import MEDIANS, SPREADS, Course, Misfit, inverse

FREE = 10.0  # An unknown with this many times the settlement for its spread is unbounded.
COUNT, NUDGE = len(LAYERED), 0.02
NUDGES = np.r_[np.zeros((1, COUNT)), NUDGE * np.eye(COUNT)]
LEAST_SIZE = 1e-3
# No real ground follows the model more closely. Without this floor on the misfit's five sizes, the
# last digits of very smooth readings would decide between forecasts that are far apart.
LEAST_MISFIT = np.log([0.002, 1e-6, 1e-6, 0.004, 0.04])


@dataclass(frozen=True)
class PlateRecord:
    """Readings at distinct, rising times."""

    filling: Filling
    times: Floats
    values: Floats
    faults: Floats  # a column for each outlier or jump: 1 in the readings that it shifts
    is_total: bool  # The readings begin late, yet count from before the filling.
    prior: str = "layered"

    @cached_property
    def steps(self) -> Floats:
        return self.filling.steps_through(self.times)

    @cached_property
    def span(self) -> float:
        return float(self.times[-1] - self.steps[0])

    @cached_property
    def size(self) -> float:
        return max(float(np.ptp(self.values)), self.values.max() * self.is_total, LEAST_SIZE)

    @cached_property
    def zero(self) -> tuple[float, float]:
        """What the plate read before any settlement, and the spread of that."""
        first = float(self.values[0])
        return (0.0, 0.05 * first) if self.is_total else (first, FREE * self.size)

    @cached_property
    def shifts(self) -> Floats:
        """What one standard deviation of the zero, and of each fault, adds to the readings."""
        zero = np.full(len(self.times), self.zero[1])
        return np.column_stack([zero, FREE * self.size * self.faults])

    def curves(self, scores: Floats) -> Floats:
        values = values_of(self.prior, np.atleast_2d(scores))
        return np.asarray(settlements(values, self.steps, self._fill, self.span)[0])

    def at_readings(self, curves: Floats) -> Floats:
        return curves[..., self._rows]

    def first(self, count: int) -> "PlateRecord":
        faults = self.faults[:count, self.faults[:count].any(axis=0)]
        return replace(self, times=self.times[:count], values=self.values[:count], faults=faults)

    @cached_property
    def _fill(self) -> Floats:
        return self.filling.at(self.steps)

    @cached_property
    def _rows(self) -> Ints:
        return np.searchsorted(self.steps, self.times)


@dataclass(frozen=True)
class Calibration:
    record: PlateRecord
    scores: Floats  # each parameter, in standard deviations of its prior
    curve: Floats  # at the readings
    slopes: Floats  # of that, by each score
    misfit: Misfit

    @cached_property
    def basis(self) -> Floats:
        return np.column_stack([self.slopes, self.record.shifts])

    @cached_property
    def residuals(self) -> Floats:
        """From the priors' medians, in the model linearized about its fit."""
        return self.record.values - self.record.zero[0] - self.curve + self.slopes @ self.scores

    @cached_property
    def weights(self) -> Floats:
        return inverse(self.misfit.covariance)

    @cached_property
    def spread(self) -> Floats:
        """The covariance of the unknowns: the scores, then the zero, then each fault."""
        return inverse(self.basis.T @ self.weights @ self.basis + np.eye(self.basis.shape[1]))

    @cached_property
    def unknowns(self) -> Floats:
        return self.spread @ (self.basis.T @ (self.weights @ self.residuals))

    @property
    def evidence(self) -> float:
        """The logarithm of the readings' probability under this prior, by Laplace's method."""
        left, sizes = self.residuals - self.basis @ self.unknowns, self.misfit.logs - MEDIANS
        squares = left @ self.weights @ left + self.unknowns @ self.unknowns
        volume = sum(np.linalg.slogdet(one)[1] for one in (self.weights, self.spread))
        return float(volume - squares - sizes @ (sizes / SPREADS**2)) / 2

    @property
    def scatter(self) -> float:
        return float(self.misfit.scatter(np.ones(1))[0])


def calibrated(record: PlateRecord, near: Calibration | None = None) -> Calibration:
    """Fits the ground and the misfit in turn. `near` is a fit to nearly the same readings."""
    scores = near.scores if near else _first_guess(record)
    misfit = Misfit.expected(_course(record, record.curves(scores)[0]), record.size)
    if near:
        logs = near.misfit.logs + np.log(near.record.size / record.size)
        misfit = replace(misfit, logs=logs)
    for _ in range(4):
        weights = inverse(misfit.covariance + record.shifts @ record.shifts.T)
        scores, curves = _descend(record, weights, scores)
        own = record.at_readings(curves)
        misfit = misfit.along(_course(record, curves[0]))
        found = Calibration(record, scores, own[0], (own[1:] - own[0]).T / NUDGE, misfit)
        misfit = misfit.estimated(found.residuals, found.basis)
        misfit = replace(misfit, logs=np.maximum(misfit.logs, LEAST_MISFIT))
        if np.abs(misfit.logs - found.misfit.logs).max() < 0.4:
            break
    return replace(found, misfit=misfit)


def _course(record: PlateRecord, curve: Floats) -> Course:
    return Course.of(record.steps, curve, record.size, record.times[-1]).at(record.times)


def _first_guess(record: PlateRecord) -> Floats:
    """The best of a range of consolidation times, each scaled to the readings."""
    trials = np.zeros((9, COUNT))
    trials[:, 1] = np.linspace(-3, 2, len(trials))
    curves, values = record.at_readings(record.curves(trials)), record.values
    if not record.is_total:
        curves, values = curves - curves.mean(axis=1, keepdims=True), values - values.mean()
    factors = np.clip(curves @ values / ((curves**2).sum(axis=1) + 1e-30), 1e-3, 30)
    trials[:, 0] = np.log(factors) / PRIORS[record.prior][1, 0]
    errors = ((factors[:, None] * curves - values) ** 2).mean(axis=1) / (0.01 * record.size) ** 2
    return np.asarray(trials[(errors + (trials**2).sum(axis=1)).argmin()])


def _descend(record: PlateRecord, weights: Floats, scores: Floats) -> tuple[Floats, Floats]:
    """Levenberg-Marquardt. Gives the scores, and the curves at them and at each one nudged."""
    values, damping = record.values - record.zero[0], 0.0

    def cost(scores: Floats, curve: Floats) -> float:
        residuals = values - record.at_readings(curve)
        return float(residuals @ weights @ residuals + scores @ scores)

    curves = record.curves(scores + NUDGES)
    for _ in range(25):
        own, least = record.at_readings(curves), cost(scores, curves[0])
        slopes = (own[1:] - own[0]) / NUDGE
        normal = slopes @ weights @ slopes.T + np.eye(COUNT)
        downhill = slopes @ weights @ (values - own[0]) - scores
        if downhill @ np.linalg.solve(normal, downhill) < 0.05:
            break
        for _ in range(12):
            step = np.linalg.solve(normal + damping * np.eye(COUNT), downhill)
            trial = scores + step / max(1.0, np.abs(step).max() / 1.5)
            if (gain := least - cost(trial, record.curves(trial)[0])) > 0:
                break
            damping = 4 * damping + 1
        else:
            break
        scores, damping, curves = trial, damping / 3, record.curves(trial + NUDGES)
        if gain < 0.02:
            break
    return scores, curves
