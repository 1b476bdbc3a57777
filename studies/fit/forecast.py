"""What the fitted model says of the future, each figure with its 90 % range."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from clayfem.core.arrays import Floats
from clayfem.inputs.schema.studies import FitTable
from clayfem.postprocess.scales import unit_of
from clayfem.studies.curves import HistoryCurves, time_grid
from clayfem.studies.fit.gauges import Gauge
from clayfem.studies.fit.observational import ObservationalFit, asaoka, hyperbolic
from clayfem.studies.fit.uncertainty import propagated_range
from clayfem.studies.variables import Z_90

METHODS = {"asaoka": asaoka, "hyperbolic": hyperbolic}


@dataclass(frozen=True)
class Forecast:
    """Each run ends with a drained stage, so that its last settlement is the final one."""

    column: str  # the settlement that is forecast
    best: HistoryCurves
    limits: list[HistoryCurves]

    def range_of(
        self, result: Callable[[HistoryCurves], ArrayLike]
    ) -> tuple[Floats, Floats, Floats]:
        """The best value, and the low and high ends."""
        best, others = np.asarray(result(self.best)), np.array([result(one) for one in self.limits])
        low, high = propagated_range(best, others)
        # Changes that add up do not take a result through zero.
        return (
            best,
            np.where((others >= 0).all(axis=0) & (best >= 0), np.maximum(low, 0), low),
            high,
        )

    def bands(self) -> dict[str, Floats]:
        times = time_grid(self.best, min(one.times[-1] for one in (self.best, *self.limits)))
        bands = {"time_s": times}
        for column in self.best.columns:
            names = (column, f"{column}.low", f"{column}.high")
            ranges = self.range_of(partial(HistoryCurves.at, column=column, times=times))
            bands |= zip(names, ranges, strict=True)
        return bands

    def figures(
        self,
        table: FitTable,
        now: float,
        waiting: list[str],
        constructions: dict[str, ObservationalFit | None],
    ) -> dict[str, Any]:
        """`waiting` names the stages that a condition ends."""
        targets = [self._target(goal, None, constructions) for goal in table.target_settlement]
        targets += [self._target(None, goal, constructions) for goal in table.target_degree]

        def so_far(curves: HistoryCurves) -> float:
            return float(curves.at(self.column, [now])[0])

        return {
            "of": self.column,
            "end_time_s": float(self.best.times[-1]),
            "final_settlement_m": self._figure(self._final),
            "last_reading_time_s": now,
            "remaining_settlement_m": self._figure(lambda one: self._final(one) - so_far(one)),
            "degree_reached": self._figure(lambda one: so_far(one) / (self._final(one) or np.nan)),
            "targets": targets,
            "stage_end_times_s": {
                name: self._figure(partial(_stage_end, name)) for name in waiting
            },
            **{
                f"{name}_final_m": one.final if one else None for name, one in constructions.items()
            },
        }

    def gauge_figures(self, gauge: Gauge) -> dict[str, Any]:
        errors = gauge.errors(self.best)
        low, high = propagated_range(errors, [gauge.errors(one) for one in self.limits])
        later = gauge.kept_back & np.isfinite(low)
        # A reading is held against the band widened by its own error.
        own = gauge.accuracy * (max(gauge.scatter, 1) if gauge.is_stated else gauge.scatter)
        allowed = np.hypot(np.where(errors > 0, errors - low, high - errors), Z_90 * own)
        return {
            "column": gauge.readings.column,
            "unit": unit_of(gauge.readings.column),
            "fitted": int(gauge.fitted.sum()),
            "rms_error": _rms(errors[gauge.fitted]),
            "accuracy_used": _rms(gauge.error_factor * gauge.accuracy[gauge.fitted]),
            "kept_back": int(later.sum()),
            "kept_back_rms_error": _rms(errors[later]),
            "kept_back_in_band": int((np.abs(errors) <= allowed)[later].sum()),
        }

    def _final(self, curves: HistoryCurves) -> float:
        return float(curves.columns[self.column][-1])

    def _figure(self, result: Callable[[HistoryCurves], float]) -> dict[str, float]:
        return dict(zip(("value", "low", "high"), map(float, self.range_of(result)), strict=True))

    def _target(
        self,
        settlement: float | None,
        degree: float | None,
        constructions: dict[str, ObservationalFit | None],
    ) -> dict[str, Any]:
        def goal(final: float) -> float:
            return settlement or (degree or 0.0) * final

        def log_time(curves: HistoryCurves) -> float:
            time = curves.time_to(self.column, goal(self._final(curves)))
            is_reached = time < curves.times[-1] and self._final(curves) > 0
            return float(np.log(max(time, 1e-300))) if is_reached else np.inf

        best, others = log_time(self.best), [log_time(one) for one in self.limits]
        low, high = propagated_range(best, others) if np.isfinite(best) else (min(others), np.inf)
        times = {"value": np.exp(best), "low": np.exp(low), "high": np.exp(high)}
        return {
            "settlement_m": settlement,
            "degree": degree,
            "time_s": {key: float(t) if np.isfinite(t) else None for key, t in times.items()},
            **{
                f"{name}_time_s": one.time_to(goal(one.final)) if one else None
                for name, one in constructions.items()
            },
        }


def constructions_of(
    forecast: Forecast, gauges: list[Gauge], loadings: list[tuple[float, float]]
) -> dict[str, ObservationalFit | None]:
    """From the first gauge that reads the forecast settlement. `loadings` are spans of time."""
    for gauge in gauges:
        if gauge.readings.column == forecast.column and gauge.fitted.any():
            times = gauge.readings.times[gauge.fitted]
            values = gauge.readings.values[gauge.fitted] + gauge.datum(forecast.best)
            start = max((end for begin, end in loadings if begin < times[-1]), default=0.0)
            return {name: method(times, values, start) for name, method in METHODS.items()}
    return dict.fromkeys(METHODS)


def kept_back_warnings(gauges: dict[str, dict[str, Any]]) -> Iterator[str]:
    for name, figures in gauges.items():
        inside, count = figures["kept_back_in_band"], figures["kept_back"]
        if inside < count / 2:
            yield (
                f"measured.{name}: only {inside} of the {count} readings after the cutoff lie in "
                "the band. The forecast fails this test: do not rely on it."
            )


def _stage_end(name: str, curves: HistoryCurves) -> float:
    return float(curves.times[curves.stage_ends[name]])


def _rms(values: Floats) -> float | None:
    return float(np.sqrt(np.mean(values**2))) if len(values) else None
