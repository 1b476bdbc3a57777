"""The search for the value of one input at which requirements are just met."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from clayfem.api.analysis import input_as_run, run_case
from clayfem.api.outcome import completed
from clayfem.api.studies import RUNS, gapped_csv, quietly
from clayfem.inputs.build.case import Case
from clayfem.inputs.text.document import Source
from clayfem.postprocess.files.folder import UNFINISHED, OutputFolder
from clayfem.postprocess.files.output import AS_RUN, Output, output_folder
from clayfem.postprocess.page import REPORT
from clayfem.postprocess.report.run_page import run_page
from clayfem.postprocess.report.view import RunView
from clayfem.postprocess.results import summary_head
from clayfem.runs.cases import prepare_case
from clayfem.runs.study_run import perform
from clayfem.studies.design.report import DesignReport
from clayfem.studies.design.requirements import NoVerdictError, as_written
from clayfem.studies.design.search import SCAN
from clayfem.studies.design.study import DesignStudy
from clayfem.studies.results import StudyResults
from clayfem.studies.runners.tasks import ShowProgress, WorkersLostError
from clayfem.studies.runners.workers import Workers
from clayfem.studies.sweep.journal import JOURNAL, Journal, read_journal

DESIGNED, DESIGNED_REPORT = "designed.toml", "designed.html"


def design(
    source: Source,
    output: Output = None,
    *,
    overrides: Mapping[str, object] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> StudyResults:
    """Find the value of one input at which the requirements of the input's [design] are just met.

    Runs already finished in `output` are not repeated.

    Args:
        source: The path of an input file, or a dictionary laid out like one.
        output: The folder to write to. With None, nothing is written.
        overrides: Values by key, as `--set` takes them: `{"material.clay.kappa": 0.02}`. None
            removes a key.
        workers: The most local processes to use. By default, one for each core.
        scheduler: The address of a Dask scheduler to run on, in place of `workers`.

    Returns:
        StudyResults, whose `table` is runs.csv, and whose `history` has the required columns at
        the value found. `summary["value"]` is that value. It is None if the range holds no single
        boundary, and `summary["verdict"]` then says why.

    Raises:
        InputError: The input or the folder cannot be used. Nothing is written.
        AnalysisStoppedError: A run could not be judged, or the workers were lost. Its `results`
            hold what was computed.

    Example:
        After `clayfem example design`:

        >>> clayfem.design("design.toml").summary["value"]  # doctest: +SKIP
    """
    results, _ = design_case(prepare_case(source, overrides), output, Workers(workers, scheduler))
    completed(results)
    return results


def design_case(
    case: Case, output: Output, workers: Workers, progress: ShowProgress = quietly
) -> tuple[StudyResults, DesignReport]:
    study, as_run = DesignStudy(case, partial(prepare_case, case.document)), input_as_run(case)
    finished = {} if output is None else read_journal(Path(output), study.law_code)
    names = [DESIGNED, DESIGNED_REPORT, RUNS, JOURNAL, REPORT, *as_run]
    with (
        workers.start(partial(perform, study.job), SCAN) as runner,
        output_folder(output, names) as folder,
    ):
        journal = None
        if folder:
            folder.write_summary(summary_head(case.file.title, UNFINISHED))
            journal = Journal(folder, {}, study.law_code)
            for name, content in as_run.items():
                folder.write_bytes(name, content)
        finish = partial(_finish, study, folder, as_run[AS_RUN].decode("utf-8"))
        try:
            study.run(runner, finished, journal, progress)
        except NoVerdictError as error:
            return finish(str(error))
        except WorkersLostError as error:
            return finish(f"with runs still to make: {error}")
        except KeyboardInterrupt:
            finish("by an interruption. The same command resumes it.")
            raise
        return finish(None)


def _finish(
    study: DesignStudy, folder: OutputFolder | None, text: str, reason: str | None
) -> tuple[StudyResults, DesignReport]:
    case, rows, summary, history = study.case, study.rows(), study.summary(reason), {}
    report, value = DesignReport(study, rows, summary), summary["value"]
    if value is not None and (whole := study.attempts[value].outcome.curves):
        curves = as_written(whole)
        history = {"time_s": curves.times, **curves.columns}
    if folder:
        if value is not None:
            ((key, setting),) = study.settings(value).items()
            remark = f"# Designed by clayfem design: {' '.join(key.split())} = {study.text(value)}"
            text = f"{remark}\n{replace(case.document, text=text).text_with(key, setting)}"
            folder.write_text(DESIGNED, text)
            if case.file.output.report:
                # The search's runs send back a few columns, and a report needs the fields.
                results = run_case(prepare_case(case.document, {key: setting}), None)
                folder.write_text(DESIGNED_REPORT, run_page(RunView(results)).html())
                warnings = [*summary["warnings"], *results.summary["warnings"]]
                summary["warnings"] = list(dict.fromkeys(warnings))
        folder.write_text(RUNS, gapped_csv(rows))
        if case.file.output.report:
            folder.write_text(REPORT, report.page(text).html())
        folder.write_summary(summary)
    return StudyResults(rows, history, summary, folder.path if folder else None), report
