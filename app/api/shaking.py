"""Joins the shaking tool to the consolidation analysis that it may ask for."""

from collections.abc import Mapping
from pathlib import Path

from clayfem.api.outcome import completed
from clayfem.inputs.text.document import Source
from clayfem.postprocess.files.output import Output
from clayfem.postprocess.results import Results
from clayfem.shaking.readers.case import read_shaking
from clayfem.shaking.reports.report import ShakingResults
from clayfem.shaking.study import shake_case


def shake(
    source: Source, output: Output = None, *, overrides: Mapping[str, object] | None = None
) -> ShakingResults:
    """Shake a column, or find its soils from its motions.

    The arguments and errors are those of `run`. In the results, `tables` maps the name of each
    CSV file to its columns.
    """
    results = shake_case(read_shaking(source, overrides), output, consolidate)
    completed(results)
    return results


def consolidate(path: Path, times: set[float]) -> Results:
    """Run an input file, with fields at those of `times` that lie within it."""
    # Most columns come from no run, and need not wait for the solver to load.
    from clayfem.api.analysis import run_case
    from clayfem.api.cases import prepare_case

    case = prepare_case(path, {"output.fields": True})
    times = {time for time in times if time < case.problem.duration}
    if times and not case.file.solver.times:
        case = prepare_case(
            case.document, {"output.times": sorted({*case.file.output.times, *times})}
        )
    return run_case(case, None)
