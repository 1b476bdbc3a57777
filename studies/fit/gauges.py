"""The readings that a fit uses or keeps back for validation, and the weight of each gauge."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.core.gauges import SurveyLine
from clayfem.core.parameters import ParameterError
from clayfem.inputs.build.case import Case
from clayfem.inputs.gauges.series import GaugeSeries
from clayfem.inputs.schema.times import amount_in, time_in
from clayfem.studies.curves import ROUND_OFF, HistoryCurves
from clayfem.studies.variables import Z_90

# Shares of a gauge's largest reading: the accuracy first assumed where none is given, the best
# that its scatter can earn it, and the size below which a relative accuracy improves no further.
DEFAULT_ACCURACY, BEST_ACCURACY, SMALLEST_READING = 0.02, 1e-4, 0.1
FEWEST_WITHOUT_ACCURACY = 5


@dataclass(frozen=True)
class Gauge:
    readings: GaugeSeries
    fitted: Mask
    kept_back: Mask
    accuracy: Floats  # of each reading, as given or assumed
    scatter: float = 1.0  # about the model, over that accuracy
    variance_inflation: float = 1.0  # readings over effective sample size

    @property
    def is_stated(self) -> bool:
        return self.readings.accuracy is not None or self.readings.relative_accuracy is not None

    @property
    def error_factor(self) -> float:
        """What the accuracy is multiplied by. A stated one is never improved on."""
        least = 1.0 if self.is_stated else BEST_ACCURACY / DEFAULT_ACCURACY
        return max(self.scatter * self.variance_inflation**0.5, least)

    @property
    def peak(self) -> float:
        return float(np.abs(self.readings.values[self.fitted]).max(initial=0.0))

    def computed(self, curves: HistoryCurves) -> Floats:
        readings = self.readings
        if readings.place:
            return np.array(curves.matches[readings.name].computed)
        return curves.at(readings.column, readings.times)

    def matched(self, curves: HistoryCurves, cutoff: float) -> "Gauge":
        """Only a run tells which readings of a loading test or a line count, and their times."""
        if not (match := curves.matches.get(self.readings.name)):
            return self
        readings = replace(self.readings, times=np.array(match.times))
        return _gauge(readings, np.array(match.compared), cutoff)

    def datum(self, curves: HistoryCurves) -> float:
        """What the readings count from. A first reading has its own error, so all set it."""
        if not self.readings.from_first:
            return 0.0
        gaps = self.computed(curves) - self.readings.values
        if not self.fitted.any():
            return float(gaps[0])
        return float(np.average(gaps[self.fitted], weights=self.accuracy[self.fitted] ** -2))

    def errors(self, curves: HistoryCurves) -> Floats:
        """Computed minus measured, for every reading."""
        return self.computed(curves) - self.datum(curves) - self.readings.values

    def residuals(self, curves: HistoryCurves) -> Floats:
        return (self.errors(curves) / (self.error_factor * self.accuracy))[self.fitted]

    def reweighted(self, curves: HistoryCurves, spent: float) -> "Gauge":
        """With its scatter estimated. `spent` is the number of parameters per fitted reading."""
        from scipy.special import stdtrit

        errors = (self.errors(curves) / self.accuracy)[self.fitted]
        freedom = len(errors) * (1 - spent) - self.readings.from_first
        if freedom < 1 or not errors.any():
            return self
        scatter = np.sqrt(errors @ errors / freedom)
        if not self.is_stated:
            scatter *= stdtrit(freedom, 0.95) / Z_90
        # Serially correlated residuals reduce the effective sample size, as in an AR(1) process.
        autocorrelation = float(errors[1:] @ errors[:-1] / (errors @ errors))
        is_chance = autocorrelation < 2 / np.sqrt(len(errors))
        variance_inflation = (
            1.0 if is_chance else min((1 + autocorrelation) / (1 - autocorrelation), len(errors))
        )
        return replace(self, scatter=float(scatter), variance_inflation=float(variance_inflation))


def cutoff_time(case: Case, cutoff: datetime | float | str | None) -> float:
    if not isinstance(cutoff, datetime):
        return np.inf if cutoff is None else amount_in(cutoff, "s", "fit.cutoff")
    starts = {one.start for one in case.file.measured if isinstance(one.start, datetime)}
    start = case.file.start or (starts.pop() if len(starts) == 1 else None)
    # A date alone takes in the whole of that day.
    rest = 86399.0 if cutoff.time() == datetime.min.time() else 0.0
    return time_in(cutoff, start, "fit.cutoff") + rest


def gauges_of(case: Case, cutoff: float, parameter_count: int) -> list[Gauge]:
    """Raises ParameterError."""
    if not case.measurements:
        raise ParameterError("measured", "missing. A fit needs readings: add a [[measured]].")
    end = case.problem.duration * (1 + ROUND_OFF)
    gauges = [_gauge(*_before_any_run(readings, end), cutoff) for readings in case.measurements]
    count = fitted_count(gauges)
    if count <= parameter_count:
        raise ParameterError(
            "fit",
            f"{count} readings fall within the stages and before any cutoff, too few for "
            f"{parameter_count} parameters. Check the cutoff, the stages' durations, and each "
            "gauge's start and time_unit.",
        )
    for gauge in gauges:
        is_short = gauge.fitted.sum() * (1 - parameter_count / count) < FEWEST_WITHOUT_ACCURACY - 2
        lacks_scale = gauge.readings.accuracy is None and not gauge.peak
        if gauge.fitted.any() and (lacks_scale or (is_short and not gauge.is_stated)):
            raise ParameterError(
                f"measured.{gauge.readings.name}.accuracy",
                'its readings are too few, or all zero, to show it. Give it, as in "2 mm".',
            )
    return gauges


def fitted_count(gauges: list[Gauge]) -> int:
    return sum(max(int(one.fitted.sum()) - one.readings.from_first, 0) for one in gauges)


def _before_any_run(readings: GaugeSeries, end: float) -> tuple[GaugeSeries, Mask]:
    """The readings with the times that are known, and which of them may be used."""
    if place := readings.place:
        time = place.at if isinstance(place, SurveyLine) and not isinstance(place.at, str) else 0.0
        readings = replace(readings, times=np.full(len(readings.times), time))
    # Nothing has moved by the start, so a reading there tells only a gauge's zero.
    times = readings.times
    return readings, ((times > 0) | readings.from_first | bool(place)) & (times <= end)


def _gauge(readings: GaugeSeries, usable: Mask, cutoff: float) -> Gauge:
    times, sizes = readings.times, np.abs(readings.values)
    fitted = usable & (times <= cutoff * (1 + ROUND_OFF))
    peak = sizes[fitted].max(initial=0.0) or sizes.max() or 1.0
    accuracy = np.full(len(times), readings.accuracy or DEFAULT_ACCURACY * peak)
    if readings.relative_accuracy:
        accuracy = readings.relative_accuracy * np.maximum(sizes, SMALLEST_READING * peak)
    return Gauge(readings, fitted, usable & ~fitted, accuracy)


def gauge_warnings(gauges: list[Gauge], end: float) -> Iterator[str]:
    for gauge in gauges:
        key = f"measured.{gauge.readings.name}"
        late = int((gauge.readings.times > end * (1 + ROUND_OFF)).sum())
        if late and not gauge.readings.place:
            yield f"{key}: {late} readings are after the last stage, and unused. Lengthen it."
        if not gauge.fitted.any():
            yield f"{key}: none of its readings is fitted. Check its start and the cutoff."
        if gauge.is_stated and gauge.scatter > 1.5:
            yield (
                f"{key}: the fit misses its readings by {gauge.scatter:.1f} times their accuracy, "
                "and trusts them that much less. Check its sign, zero and accuracy, and the model."
            )
        if gauge.variance_inflation > 3 and (gauge.error_factor > 1.5 or not gauge.is_stated):
            yield (
                f"{key}: the misfit follows a trend, so the model lacks something that the ground "
                "has. The band is widened for that, but the forecast may still be biased."
            )
