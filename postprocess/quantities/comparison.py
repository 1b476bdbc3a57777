"""A gauge's readings held against the computed history."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clayfem.core.arrays import Floats
from clayfem.postprocess.files.record import GaugeReadings


@dataclass(frozen=True)
class GaugeComparison:
    readings: GaugeReadings
    computed: Floats  # at each reading; NaN where the run has no value
    datum: float  # the computed value that the readings count from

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
            "readings": len(readings.times),
            "compared": len(compared),
        }
        if not len(compared):
            return summary
        errors, last = self.errors[compared], int(compared[-1])
        computed, measured = float(self.computed[last] - self.datum), readings.values[last]
        summary |= {
            "rms_error": float(np.sqrt(np.mean(errors**2))),
            "bias": float(errors.mean()),
            "last_time_s": readings.times[last],
            "last_computed": computed,
            "last_measured": measured,
            "computed_over_measured": computed / measured if measured else None,
        }
        if readings.accuracy is not None:
            summary["within_accuracy"] = float(np.mean(np.abs(errors) <= readings.accuracy))
        return summary

    def warnings(self) -> list[str]:
        key, values = f"measured.{self.readings.name}", np.array(self.readings.values)
        known = ~np.isnan(self.errors)
        if not known.any():
            return [f"{key}: no reading falls within the run. Check its start and its time_unit."]
        computed, measured = self.computed[known] - self.datum, values[known]
        if computed @ measured < -0.7 * np.linalg.norm(computed) * np.linalg.norm(measured):
            return [
                f"{key}: the readings and the computed values have opposite signs. Settlement and "
                "compression are positive here: see whether its sign should be turned."
            ]
        return []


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
