"""The errors of an analysis, from its mesh and from its time steps."""

from collections.abc import Callable, Mapping

from clayfem.api.analysis import run_case
from clayfem.api.cases import prepare_case
from clayfem.api.outcome import completed
from clayfem.core.errors import InputError
from clayfem.inputs.build.case import Case
from clayfem.inputs.limits import MAX_ELEMENTS
from clayfem.inputs.text.document import Source
from clayfem.postprocess.files.output import Output, output_folder
from clayfem.postprocess.page import REPORT
from clayfem.postprocess.results import Results
from clayfem.studies.convergence.report import page
from clayfem.studies.convergence.study import Convergence


def converge(
    source: Source,
    output: Output = None,
    *,
    overrides: Mapping[str, object] | None = None,
    finer: int | None = None,
) -> Results:
    """Rerun an analysis on other meshes and with other steps, and estimate its errors.

    `summary["values"]` holds each settlement and peak pore pressure with its errors, and `history`
    is that of the input as given. `finer` is the number of finer meshes; by default it suits the
    model's size. The other arguments and the errors are those of `run`.
    """
    return completed(study(source, output, overrides, finer)[1])


def study(
    source: Source,
    output: Output,
    overrides: Mapping[str, object] | None,
    finer: int | None,
    on_run: Callable[[Case, str], None] | None = None,
) -> tuple[Convergence, Results]:
    case = prepare_case(source, {**(overrides or {}), "output.fields": False})
    _check(case, finer)

    def run(case: Case, label: str) -> Results:
        if on_run:
            on_run(case, label)
        return run_case(case, None)

    with output_folder(output, [REPORT]) as folder:
        convergence = Convergence(case, finer, prepare_case, run)
        summary = convergence.summary()
        if folder:
            folder.write_text(REPORT, page(convergence).html())
            folder.write_summary(summary)
    history = convergence.given.results.history
    return convergence, Results(history, summary, folder=folder.path if folder else None)


def _check(case: Case, finer: int | None) -> None:
    problem = case.problem
    if not problem.loads and not problem.probes:
        raise InputError(
            f"{case.document.source}: probe: with no load and no probe there is no value to study. "
            "Add a [[probe]]."
        )
    allowed = [n for n in range(10) if len(problem.mesh.cells) * 4**n <= MAX_ELEMENTS]
    if finer is not None and (not isinstance(finer, int) or finer not in allowed):
        raise InputError(
            f"finer: {finer} is out of range. Each finer mesh has four times the elements, and the "
            f"limit is {MAX_ELEMENTS:,}. Give a whole number from 0 to {allowed[-1]}."
        )
