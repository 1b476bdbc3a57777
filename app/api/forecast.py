"""Forecasts for settlement plates, from a table of their readings."""

import os
from collections.abc import Mapping

from clayfem.api.outcome import completed
from clayfem.api.studies import gapped_csv, quietly
from clayfem.inputs.gauges.plates import Moment, read_plates
from clayfem.inputs.tabular.dates import DateOrder
from clayfem.postprocess.files.output import Output, output_folder
from clayfem.postprocess.page import REPORT
from clayfem.studies.forecast.report import ForecastReport
from clayfem.studies.forecast.study import ForecastStudy, ranking
from clayfem.studies.results import StudyResults
from clayfem.studies.runners.tasks import ShowProgress

FORECAST, PLATES = "forecast.csv", "plates.csv"


def forecast(
    file: str | os.PathLike[str],
    output: Output = None,
    *,
    cutoff: Moment | None = None,
    target: str = "90 %",
    until: Moment | None = None,
    column: Mapping[str, str | int] | None = None,
    unit: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
) -> StudyResults:
    """Forecast the settlement of each plate in a table, from its readings and its filling alone.

    Args:
        file: A table with a time or date, a settlement and a thickness of fill, and perhaps a
            plate's name. A row with no settlement is planned filling.
        output: The folder to write to. With None, nothing is written.
        cutoff: A date, or a time such as "200 days". Later readings are not used.
        target: A degree of consolidation, or a settlement such as "1.2 m", whose date is wanted.
        until: The date or time up to which settlement is to come. By default, after 30 years.
        column: The heading or number of the column for "time", "settlement", "fill" or "plate".
        unit: The unit of the column for "time", "settlement" or "fill".
        date_order: "day-first", "month-first" or "year-first", where the dates do not tell.

    Returns:
        StudyResults, whose `history` is forecast.csv and whose `table` is plates.csv.
        `summary["plates"]` lists the plates, from the one with most settlement to come.

    Raises:
        InputError: The table or the folder cannot be used. Nothing is written.
        AnalysisStoppedError: No plate has a forecast. Its `results` say why.

    Example:
        After `clayfem example forecast`:

        >>> len(clayfem.forecast("forecast.csv").summary["plates"])
        6
    """
    table = read_plates(file, cutoff, column or {}, unit or {}, date_order)
    results, _ = forecast_study(ForecastStudy(table, target, until), output)
    completed(results)
    return results


def forecast_study(
    study: ForecastStudy, output: Output, progress: ShowProgress = quietly
) -> tuple[StudyResults, ForecastReport]:
    with output_folder(output, [FORECAST, PLATES, REPORT]) as folder:
        study.run(progress)
        summary, history = study.summary(), study.history()
        report, table = ForecastReport(study, summary), ranking(summary)
        if folder:
            folder.write_text(FORECAST, gapped_csv(history))
            folder.write_text(PLATES, gapped_csv(table))
            folder.write_text(REPORT, report.page().html())
            folder.write_summary(summary)
    return StudyResults(table, history, summary, folder.path if folder else None), report
