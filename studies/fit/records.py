"""A fit to loading tests and lines, whose readings have no times until a run is matched to them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clayfem.core.gauges import LoadAxis, SurveyLine
from clayfem.inputs.build.case import Case
from clayfem.studies.curves import HistoryCurves
from clayfem.studies.fit.gauges import Gauge, fitted_count
from clayfem.studies.fit.parameters import Parameters
from clayfem.studies.fit.search import FitFailedError, Search
from clayfem.studies.runners.job import Job, job_of
from clayfem.studies.runners.tasks import Runner, ShowProgress

MAX_MATCHINGS = 3


def with_records(case: Case, forecast: str) -> Job:
    """The job of a fit. `forecast` is the column to forecast, if there is one."""
    records = {one.name: one.place for one in case.measurements if one.place}
    columns = [one.column for one in case.measurements if not isinstance(one.place, SurveyLine)]
    columns += [place.column for place in records.values() if isinstance(place, LoadAxis)]
    return replace(job_of(case, [*filter(None, [forecast]), *columns]), records=records)


def matched_search(
    parameters: Parameters,
    gauges: list[Gauge],
    cutoff: float,
    runner: Runner,
    progress: ShowProgress,
) -> Search:
    """The search, ended. Which readings the run reaches may change with the parameters, so each
    search keeps to those that its start reached, and another follows if they have changed.

    Raises FitFailedError.
    """
    search = Search(parameters, gauges, runner, progress)
    if not any(gauge.readings.place for gauge in gauges):
        search.find()
        return search
    ((_, first),) = runner([replace(search.short_run, settings=parameters.settings(search.point))])
    if (curves := first.curves) is None:
        raise FitFailedError(f"at the first guess, whose run gives no result: {first.reason}")
    search.runs = 1
    for count in range(MAX_MATCHINGS):
        matched = [gauge.matched(curves, cutoff) for gauge in gauges]
        pairs = zip(matched, search.gauges, strict=True)
        if count and all(np.array_equal(new.fitted, old.fitted) for new, old in pairs):
            break
        if fitted_count(matched) <= len(parameters):
            causes = " ".join(_match_warnings(curves)) or "Check the cutoff."
            raise FitFailedError(
                f"with too few readings that the run can be held against. {causes}"
            )
        before, search = search, Search(parameters, matched, runner, progress)
        search.point, search.runs = before.point, before.runs
        search.find()
        curves = search.curves
    return search


def record_warnings(case: Case, curves: HistoryCurves) -> Iterator[str]:
    """The runs of a fit do not read the tables, so they cannot tell what was left out of them."""
    yield from (text for gauge in case.measurements for text in gauge.warnings)
    yield from _match_warnings(curves)


def _match_warnings(curves: HistoryCurves) -> Iterator[str]:
    for name, match in curves.matches.items():
        yield from (f"measured.{name}: {text}" for text in match.warnings)
