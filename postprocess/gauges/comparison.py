"""A gauge's readings held against the computed history."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clayfem.core.arrays import Floats, Ints
from clayfem.core.gauges import LoadAxis
from clayfem.postprocess.files.record import GaugeReadings, Match, Readings, UntimedReadings


@dataclass(frozen=True)
class GaugeComparison:
    readings: Readings
    computed: Floats  # at each reading; NaN where the run has no value
    datum: float  # the computed value that the readings count from
    match: Match | None = None  # of readings that are not against time

    @property
    def errors(self) -> Floats:
        """Computed minus measured, and NaN for a reading that cannot be compared."""
        errors: Floats = self.computed - self.datum - np.array(self.readings.values)
        # A reading that sets the zero agrees by definition.
        errors[: int(self.readings.from_first)] = np.nan
        return errors

    def summary(self) -> dict[str, Any]:
        readings, compared = self.readings, np.flatnonzero(~np.isnan(self.errors))
        summary: dict[str, Any] = {
            "column": readings.column,
            "readings": len(readings.values),
            "compared": len(compared),
        }
        if not len(compared):
            return summary
        errors, which = self.errors[compared], "largest"
        row = int(compared[np.abs(readings.values)[compared].argmax()])
        if isinstance(readings, GaugeReadings):
            row, which = int(compared[-1]), "last"
            summary["last_time_s"] = readings.times[row]
        computed, measured = float(self.computed[row] - self.datum), readings.values[row]
        summary |= {
            **_error_figures(errors),
            f"{which}_computed": computed,
            f"{which}_measured": measured,
            "computed_over_measured": computed / measured if measured else None,
            **self._loading_test(compared),
        }
        if readings.accuracy is not None:
            summary["within_accuracy"] = float(np.mean(np.abs(errors) <= readings.accuracy))
        return summary

    def _loading_test(self, compared: Ints) -> dict[str, Any]:
        place = self.readings.place if isinstance(self.readings, UntimedReadings) else None
        if not (self.match and isinstance(place, LoadAxis)):
            return {}
        numbers, errors = np.array(self.match.branches), self.errors[compared]
        branches = [
            {
                "kind": "unloading" if sense < 0 else "reloading" if number > 1 else "loading",
                "readings": int((numbers == number).sum()),
                "compared": len(own := errors[numbers[compared] == number]),
                **(_error_figures(own) if len(own) else {}),
            }
            for number, sense in enumerate(self.match.senses)
        ]
        return {"against": place.column, "in_holds": self.match.in_holds, "branches": branches}

    def warnings(self) -> list[str]:
        key, values = f"measured.{self.readings.name}", np.array(self.readings.values)
        known = ~np.isnan(self.errors)
        found = [*self.match.warnings] if self.match else []
        if not known.any() and not found:
            keys = "zero" if self.match else "start and its time_unit"
            found.append(f"no reading falls within the run. Check its {keys}.")
        computed, measured = self.computed[known] - self.datum, values[known]
        if computed @ measured < -0.7 * np.linalg.norm(computed) * np.linalg.norm(measured):
            found.append(
                "the readings and the computed values have opposite signs. Settlement and "
                "compression are positive here: see whether its sign should be turned."
            )
        return [f"{key}: {text}" for text in found]


def _error_figures(errors: Floats) -> dict[str, float]:
    return {"rms_error": float(np.sqrt(np.mean(errors**2))), "bias": float(errors.mean())}


def compare_match(readings: UntimedReadings, match: Match) -> GaugeComparison:
    datum = match.computed[0] if readings.from_first else 0.0
    return GaugeComparison(readings, np.where(match.compared, match.computed, np.nan), datum, match)


def compare(history: Mapping[str, NDArray[Any]], readings: GaugeReadings) -> GaugeComparison:
    times, values, at = history["time_s"], history[readings.column], np.array(readings.times)
    computed = np.interp(at, times, values)
    # At the time of an instant stage a reading comes before it, and a repeated one after it.
    first = np.minimum(np.searchsorted(times, at * (1 - 1e-11)), len(times) - 1)
    is_before = np.isclose(times[first], at, rtol=1e-11, atol=0) & np.r_[True, np.diff(at) > 0]
    computed[is_before] = values[first[is_before]]
    datum = 0.0
    if readings.from_first:
        datum = float(values[0] if at[0] < 0 else computed[0])
    computed[(at < 0) | (at > times[-1] * (1 + 1e-11))] = np.nan
    return GaugeComparison(readings, computed, datum)
