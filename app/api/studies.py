"""Studies of many runs: a sweep, and a fit to readings."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from clayfem.api.analysis import input_as_run
from clayfem.api.outcome import completed
from clayfem.inputs.build.case import Case
from clayfem.inputs.text.document import Source
from clayfem.postprocess.files.csv_files import columns_as_csv
from clayfem.postprocess.files.folder import UNFINISHED, OutputFolder
from clayfem.postprocess.files.output import AS_RUN, Output, output_folder
from clayfem.postprocess.page import REPORT
from clayfem.postprocess.results import summary_head
from clayfem.runs.cases import prepare_case
from clayfem.runs.study_run import perform
from clayfem.studies.fit.report import FitReport
from clayfem.studies.fit.search import FitFailedError
from clayfem.studies.fit.study import Fit
from clayfem.studies.results import StudyResults
from clayfem.studies.runners.tasks import ShowProgress, WorkersLostError
from clayfem.studies.runners.workers import Workers
from clayfem.studies.sweep.journal import JOURNAL, Journal, read_journal
from clayfem.studies.sweep.report import SweepReport
from clayfem.studies.sweep.study import Sweep

RUNS, BANDS = "runs.csv", "bands.csv"
FITTED, PARAMETERS, FORECAST = "fitted.toml", "parameters.csv", "forecast.csv"


def sweep(
    source: Source,
    output: Output = None,
    *,
    overrides: Mapping[str, object] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> StudyResults:
    """Make the runs that the input's [sweep] asks for.

    A run that fails is a row of the table. Runs already finished in `output` are not repeated.

    Args:
        source: The path of an input file, or a dictionary laid out like one.
        output: The folder to write to. With None, nothing is written.
        overrides: Values by key, as `--set` takes them: `{"material.clay.kappa": 0.02}`. None
            removes a key.
        workers: The most local processes to use. By default, one for each core.
        scheduler: The address of a Dask scheduler to run on, in place of `workers`.

    Returns:
        StudyResults, whose `table` is runs.csv, and whose `history` is bands.csv: percentiles over
        time. `summary["results"]` has the statistics of each result.

    Raises:
        InputError: The input or the folder cannot be used. Nothing is written.
        AnalysisStoppedError: No run was completed, or the workers were lost. Its `results` hold
            what was computed.

    Example:
        After `clayfem example terzaghi`:

        >>> moduli = {"sweep": {"parameters": {"material.clay.young": [900, 1800]}}}
        >>> results = clayfem.sweep("terzaghi.toml", overrides=moduli, workers=1)
        >>> results.table["fill.settlement_m"].round(3).tolist()
        [0.1, 0.05]
    """
    results, _ = sweep_case(prepare_case(source, overrides), output, Workers(workers, scheduler))
    completed(results)
    return results


def fit(
    source: Source,
    output: Output = None,
    *,
    overrides: Mapping[str, object] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> StudyResults:
    """Fit the parameters of the input's [fit] to its [[measured]] readings, and forecast.

    Args:
        source: The path of an input file, or a dictionary laid out like one.
        output: The folder to write to. With None, nothing is written.
        overrides: Values by key, as `--set` takes them: `{"material.clay.kappa": 0.02}`. None
            removes a key.
        workers: The most local processes to use. By default, one for each core.
        scheduler: The address of a Dask scheduler to run on, in place of `workers`.

    Returns:
        StudyResults, whose `table` is parameters.csv, and whose `history` is forecast.csv: the
        forecast with its 90 % band. `summary["forecast"]` has the final settlement.

    Raises:
        InputError: The input or the folder cannot be used. Nothing is written.
        AnalysisStoppedError: The fit does not converge, or the workers were lost. Its `results`
            hold what was computed.

    Example:
        After `clayfem example fit`:

        >>> results = clayfem.fit("fit.toml")  # doctest: +SKIP
        >>> final = results.summary["forecast"]["final_settlement_m"]  # doctest: +SKIP
        >>> print(final["low"], final["value"], final["high"])  # doctest: +SKIP
    """
    results, _ = fit_case(prepare_case(source, overrides), output, Workers(workers, scheduler))
    completed(results)
    return results


def quietly(share: float, label: str) -> None:
    pass


def sweep_case(
    case: Case, output: Output, workers: Workers, progress: ShowProgress = quietly
) -> tuple[StudyResults, SweepReport]:
    study, as_run = Sweep(case), input_as_run(case)
    finished = {} if output is None else read_journal(Path(output), study.law_code)
    study.resume(finished)
    # Carrying on loses nothing, so there is nothing to set aside.
    carries_on = 0 < len(study.known) == len(finished)
    names = [RUNS, BANDS, JOURNAL, REPORT, *as_run]
    with (
        workers.start(partial(perform, study.job), len(study.waiting)) as runner,
        output_folder(output, names, amend=carries_on) as folder,
    ):
        journal = None
        if folder:
            folder.write_summary(summary_head(case.file.title, UNFINISHED))
            journal = Journal(folder, study.known, study.law_code)
            _write(folder, as_run)
        try:
            study.run(runner, journal, progress)
        except WorkersLostError as error:
            return _finish_sweep(study, folder, f"with runs still to make: {error}")
        except KeyboardInterrupt:
            _finish_sweep(study, folder, "by an interruption. The same command resumes it.")
            raise
        return _finish_sweep(study, folder, None)


def _finish_sweep(
    study: Sweep, folder: OutputFolder | None, reason: str | None
) -> tuple[StudyResults, SweepReport]:
    rows, bands = study.rows(), study.bands()
    summary = study.summary(rows, reason)
    report = SweepReport(study, rows, bands, summary)
    if folder:
        folder.write_text(RUNS, gapped_csv(rows))
        folder.write_text(BANDS, gapped_csv(bands))
        if study.case.file.output.report:
            folder.write_text(REPORT, report.page().html())
        folder.write_summary(summary)
    return StudyResults(rows, bands, summary, folder.path if folder else None), report


def fit_case(
    case: Case, output: Output, workers: Workers, progress: ShowProgress = quietly
) -> tuple[StudyResults, FitReport | None]:
    study, as_run = Fit(case), input_as_run(case)
    with (
        workers.start(partial(perform, study.job), 2 * len(study.parameters)) as runner,
        output_folder(output, [FITTED, PARAMETERS, FORECAST, REPORT, *as_run]) as folder,
    ):
        path = folder.path if folder else None
        if folder:
            _write(folder, as_run)
        try:
            fitted = study.run(runner, progress)
        except (FitFailedError, WorkersLostError) as error:
            cause = str(error) if isinstance(error, FitFailedError) else f"early: {error}"
            summary = summary_head(case.file.title, cause) | {"warnings": list(case.warnings)}
            if folder:
                folder.write_summary(summary)
            return StudyResults({}, {}, summary, path), None
        rows, bands = fitted.summary["parameters"], fitted.forecast.bands()
        table = {"parameter": np.array(list(rows))}
        for name in next(iter(rows.values())):
            table[name] = np.array(
                [np.nan if row[name] is None else row[name] for row in rows.values()]
            )
        report = FitReport(case, fitted, bands)
        if folder:
            text = _fitted_text(study, as_run[AS_RUN].decode("utf-8"), rows)
            folder.write_text(FITTED, text)
            folder.write_text(PARAMETERS, gapped_csv(table))
            folder.write_text(FORECAST, gapped_csv(bands))
            if case.file.output.report:
                folder.write_text(REPORT, report.page(text).html())
            folder.write_summary(fitted.summary)
        return StudyResults(table, bands, fitted.summary, path), report


def _fitted_text(study: Fit, text: str, rows: dict[str, dict[str, Any]]) -> str:
    """The input as it was run, with the fitted values in place of the first guesses."""
    document, remarks = (
        study.case.document,
        ["# Fitted by clayfem fit, whatever a comment below says:"],
    )
    for parameter in study.parameters.each:
        variable, row = parameter.variable, rows[parameter.variable.key]
        text = replace(document, text=text).text_with(variable.key, variable.written(row["value"]))
        verdict = "" if row["determined"] else "; NOT determined by the readings"
        span = f"{row['low']:.4g} to {row['high']:.4g} {variable.unit}".strip()
        remarks.append(f"#   {' '.join(variable.key.split())}: 90 % from {span}{verdict}")
    return "\n".join([*remarks, "", text])


def _write(folder: OutputFolder, files: dict[str, bytes]) -> None:
    for name, content in files.items():
        folder.write_bytes(name, content)


def gapped_csv(columns: Mapping[str, Any]) -> str:
    """A value that is missing leaves its cell empty."""
    return columns_as_csv(
        {
            name: [None if cell != cell else cell for cell in own.tolist()]
            for name, own in columns.items()
        }
    )
