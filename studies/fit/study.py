"""A fit: from the readings to the parameters, their uncertainty and the forecast."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from clayfem.core.arrays import Floats
from clayfem.core.errors import blamed_on
from clayfem.core.gauges import LoadAxis, SurveyLine
from clayfem.core.parameters import ParameterError, known_as, suggestion
from clayfem.inputs.build.case import Case
from clayfem.postprocess.results import summary_head
from clayfem.postprocess.scales import moment_text
from clayfem.studies.convergence.levels import mesh_overrides
from clayfem.studies.fit.forecast import Forecast, constructions_of, kept_back_warnings
from clayfem.studies.fit.gauges import Gauge, cutoff_time, gauge_warnings, gauges_of
from clayfem.studies.fit.model_error import error_limits
from clayfem.studies.fit.observational import ObservationalFit
from clayfem.studies.fit.parameters import Parameters
from clayfem.studies.fit.records import matched_search, record_warnings, with_records
from clayfem.studies.fit.search import MAX_REMAINING_REDUCTION, FitFailedError, Search
from clayfem.studies.fit.uncertainty import Uncertainty, parameter_rows, product_text
from clayfem.studies.runners.job import history_columns
from clayfem.studies.runners.tasks import Outcome, Runner, ShowProgress, Task
from clayfem.studies.variables import varies_timing

# While more than this share of the settlement is still to come, the last loads are held on, to
# make the run ten times as long.
UNSETTLED, MOST_HOLDS = 0.005, 3
CHEAP_TO_REFINE = 1000  # unknowns


@dataclass(frozen=True)
class Fitted:
    summary: dict[str, Any]
    gauges: list[Gauge]
    forecast: Forecast
    constructions: dict[str, ObservationalFit | None]


class Fit:
    def __init__(self, case: Case) -> None:
        """Raises InputError."""
        self.case, table = case, case.file.fit
        with blamed_on(case.document.source, case.document.data):
            if table is None:
                raise ParameterError(
                    "fit", 'missing. Add [fit.parameters], as "clayfem example fit" shows.'
                )
            self.table, self.parameters = table, Parameters(case.document, table.parameters)
            self.cutoff = cutoff_time(case, table.cutoff)
            self.gauges = gauges_of(case, self.cutoff, len(self.parameters))
            self._column = _forecast_column(case, table.forecast)
        self.job = with_records(case, self._column)
        places = self.job.records.values()
        # A loading test is over, and has no future to tell unless one is asked for.
        is_asked = table.model_fields_set & {"forecast", "target_settlement", "target_degree"}
        is_test = any(isinstance(place, LoadAxis) for place in places)
        self._forecasts = bool(self._column and (is_asked or not is_test))
        # The fit adds a drained stage of its own, after the time that consolidation takes.
        last = case.file.stage[-1]
        if (
            last.drained
            and not last.duration
            and last.model_fields_set <= {"name", "drained", "duration"}
            and not any(case.problem.stages[-1].name in place.stages for place in places)
        ):
            self.job.tables["stage"] = self.job.tables["stage"][:-1]
        self._waiting = [stage.name for stage in case.problem.stages if stage.until]
        self._fits_durations = varies_timing(table.parameters)
        self._started = time.perf_counter()

    def run(self, runner: Runner, progress: ShowProgress) -> Fitted:
        """Raises FitFailedError."""
        search = matched_search(self.parameters, self.gauges, self.cutoff, runner, progress)
        reason = None
        if search.remaining_reduction() > MAX_REMAINING_REDUCTION:
            cause = f" A trial gave no result: {search.last_failure}" if search.last_failure else ""
            reason = f"short of the best fit. Try another start, or fewer parameters.{cause}"
        search.share_done, search.activity = 0.3, "finding the band"
        template, best = self._long_run(search) if self._forecasts else (Task({}), Outcome(None))
        is_whole = best.curves is not None
        if self._forecasts and not is_whole:
            reason = (
                f"before the forecast's end: with the fitted values, the run ends {best.reason}"
            )
        if not is_whole:
            template = search.short_run
            best = search.run([search.point], replace(template, keeps_plan=True))[0]
        template = replace(template, plan=best.plan)
        # The band is made of differences, so the best run takes the same steps as the others.
        curves = search.run([search.point], template)[0].curves
        if curves is None:
            raise FitFailedError(
                f"at the fitted values, which give no result: {search.last_failure}"
            )
        uncertainty = Uncertainty(search, curves, template)
        limits = [limit.curves for limit in uncertainty.limits]
        timed = [gauge for gauge in search.gauges if not gauge.readings.place]
        if self.table.model_error:
            limits += error_limits(curves, limits, timed, search.until)
        forecast = Forecast(self._column, curves, limits)
        constructions = constructions_of(forecast, timed if self._forecasts else [], best.loadings)
        summary: dict[str, Any] = summary_head(self.case.file.title, reason) | {
            "parameters": parameter_rows(
                self.parameters, search.point, uncertainty, self._mesh_shift(search)
            ),
            "correlation": uncertainty.correlation.tolist(),
            "determined_products": list(uncertainty.combinations()),
            "model_error": self.table.model_error,
            "cutoff_s": None if self.table.cutoff is None else self.cutoff,
            "measured": {one.readings.name: forecast.gauge_figures(one) for one in search.gauges},
            "forecast": forecast.figures(self.table, search.until, self._waiting, constructions)
            if is_whole
            else None,
            "runs": search.runs,
            "wall_s": round(time.perf_counter() - self._started, 3),
        }
        summary["warnings"] = [
            *_parameter_warnings(summary),
            *gauge_warnings(search.gauges, self.case.problem.duration),
            *record_warnings(self.case, curves),
            *kept_back_warnings(summary["measured"]),
            *uncertainty.warnings(),
            *(self._forecast_warnings(best, search.until) if is_whole else ()),
            *best.warnings,
        ]
        return Fitted(summary, search.gauges, forecast, constructions)

    def _long_run(self, search: Search) -> tuple[Task, Outcome]:
        """The run of the best fit, carried on to the end of consolidation."""
        last = max(
            one.readings.times[one.fitted | one.kept_back].max(initial=0) for one in self.gauges
        )
        template = Task(
            {}, hold=float(last) if self._waiting or self._fits_durations else 0.0, drains=True
        )
        for left in reversed(range(MOST_HOLDS + 1)):
            outcome = search.run([search.point], replace(template, keeps_plan=True))[0]
            is_fixed = self.case.problem.step_times is not None
            if (
                outcome.curves is None
                or is_fixed
                or not left
                or self._unsettled(outcome) < UNSETTLED
            ):
                break
            template = replace(template, hold=template.hold + 9 * float(outcome.curves.times[-1]))
        return template, outcome

    def _mesh_shift(self, search: Search) -> Floats | None:
        """How an exact mesh would move the fit, from one run on a finer or a coarser one."""
        level = 1 if self.case.discretization.free_count <= CHEAP_TO_REFINE else -1
        settings = mesh_overrides(self.case, level)
        shift = search.shift_for(settings) if settings else None
        # Richardson extrapolation, for an error of second order in the element size.
        return None if shift is None else shift / (1 - 4.0**-level)

    def _unsettled(self, outcome: Outcome) -> float:
        assert outcome.curves is not None
        curves, settlements = outcome.curves, outcome.curves.columns[self._column]
        before = settlements[list(curves.stage_ends.values())[-2]]
        return float(abs(settlements[-1] - before) / (abs(settlements).max() or 1.0))

    def _forecast_warnings(self, best: Outcome, now: float) -> Iterator[str]:
        assert best.curves is not None
        end = best.curves.times[-1]
        if later := [begin for begin, _ in best.loadings if now <= begin < end]:
            when = moment_text(later[0], self.case.file.start)
            yield (
                f"stage: the loading changes again at {when}, after the readings. "
                "The final settlement and the degrees of consolidation are those under the last "
                "loads; Asaoka's and the hyperbolic estimates know only today's."
            )
        if any(layer.law.is_viscous for layer in self.case.problem.layers):
            when = moment_text(end, self.case.file.start)
            yield f"fit: creep has no end, so the final settlement is that at {when}."


def _forecast_column(case: Case, name: str | None) -> str:
    ending = ".settlement_m"
    places = [one.removesuffix(ending) for one in history_columns(case) if one.endswith(ending)]
    if name is None:
        gauged = [one.column for one in case.measurements if not isinstance(one.place, SurveyLine)]
        columns = [*gauged, *(place + ending for place in places)]
        return next((column for column in columns if column.endswith(ending)), "")
    if (name := known_as(name, places)) not in places:
        raise ParameterError(
            "fit.forecast", f'no probe or load is named "{name}". {suggestion(name, places)}'
        )
    return f"{name}{ending}"


def _parameter_warnings(summary: dict[str, Any]) -> Iterator[str]:
    parameters = summary["parameters"]
    if loose := [key for key, row in parameters.items() if not row["determined"]]:
        products = " and ".join(map(product_text, summary["determined_products"]))
        yield (
            f"fit: the readings do not determine {' or '.join(loose)}"
            f"{f'; they fix only {products}' if products else ''}. The values given rest on the "
            "first guess, the bounds or the priors. Add readings of another kind, or fit fewer."
        )
    for key, row in parameters.items():
        exact = row["without_mesh_error"]
        if (
            exact is not None
            and not row["low"] <= exact <= row["high"]
            and abs(exact - row["value"]) > 0.01 * abs(exact)
        ):
            yield (
                f"mesh: it is too coarse for these readings. Without its error, {key} would be "
                f"about {exact:.3g}, which is outside its range. Raise mesh.refine, and fit again."
            )
        if row["at_bound"]:
            yield (
                f"fit.parameters.{key}: it ends at a bound, {row['value']:.4g}, and the readings "
                "may want it beyond. Widen the bound, unless it is a physical one."
            )
