"""The errors of an analysis, from its mesh and from its time steps."""

from collections.abc import Callable, Mapping

from clayfem.api.analysis import run_case
from clayfem.api.outcome import completed
from clayfem.core.errors import InputError
from clayfem.inputs.build.case import Case
from clayfem.inputs.limits import MAX_ELEMENTS
from clayfem.inputs.text.document import Source
from clayfem.postprocess.files.output import Output, output_folder
from clayfem.postprocess.page import REPORT
from clayfem.postprocess.results import Results
from clayfem.runs.cases import prepare_case
from clayfem.studies.convergence.report import page
from clayfem.studies.convergence.study import Convergence


def converge(
    source: Source,
    output: Output = None,
    *,
    overrides: Mapping[str, object] | None = None,
    finer: int | None = None,
) -> Results:
    """Estimate the discretization errors of an analysis, by Richardson extrapolation.

    The analysis is run again on other meshes and with other time steps.

    Args:
        source: The path of an input file, or a dictionary laid out like one.
        output: The folder to write to. With None, nothing is written.
        overrides: Values by key, as `--set` takes them: `{"material.clay.kappa": 0.02}`. None
            removes a key.
        finer: The number of finer meshes. By default it suits the model's size.

    Returns:
        Results whose `summary["values"]` lists each settlement and peak pore pressure, with its
        `value`, `error`, `mesh_error`, `time_error` and `converges`. `history` is that of the input
        as given. There are no fields.

    Raises:
        InputError: The input or the folder cannot be used. Nothing is written.
        AnalysisStoppedError: The analysis as given cannot reach its end. Its `results` hold what
            was computed.

    Example:
        After `clayfem example terzaghi`:

        >>> results = clayfem.converge("terzaghi.toml", overrides={"mesh.divisions": [1, 8]})
        >>> entry = results.summary["values"][0]
        >>> print(f"{entry['column']} is {entry['value']:.3f}, within {entry['error']:.3f}")
        fill.settlement_m is 0.100, within 0.000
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
    if not (problem.loads or problem.probes or any(stage.safety for stage in problem.stages)):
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
