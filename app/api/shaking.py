"""Joins the shaking tool to the consolidation analysis that it may ask for."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from clayfem.api.outcome import completed
from clayfem.core.dates import seconds_since
from clayfem.inputs.text.document import Source
from clayfem.postprocess.files.output import Output
from clayfem.postprocess.results import Results
from clayfem.shaking.readers.case import read_shaking
from clayfem.shaking.reports.report import ShakingResults
from clayfem.shaking.study import shake_case


def shake(
    source: Source, output: Output = None, *, overrides: Mapping[str, object] | None = None
) -> ShakingResults:
    """Shake a column of level ground, or identify its soils from measured motions.

    Args:
        source: The path of an input file, or a dictionary laid out like one.
        output: The folder to write to. With None, nothing is written.
        overrides: Values by key, as `--set` takes them: `{"material.clay.kappa": 0.02}`. None
            removes a key.

    Returns:
        ShakingResults, whose `tables` maps the name of each CSV file to its columns.

    Raises:
        InputError: The input or the folder cannot be used. Nothing is written.
        AnalysisStoppedError: Some shaking has no answer. Its `results` hold what was computed.

    Example:
        After `clayfem example shake-site`:

        >>> peak = {"record.synthetic.peak": "80 gal"}
        >>> results = clayfem.shake("shake-site.toml", overrides=peak)
        >>> round(results.summary["records"][0]["input_gal"])
        80
    """
    results = shake_case(read_shaking(source, overrides), output, consolidate)
    completed(results)
    return results


def consolidate(path: Path, moments: set[float | datetime]) -> Results:
    """Run an input file, with fields at those of `moments` that lie within it."""
    # Most columns come from no run, and need not wait for the solver to load.
    from clayfem.api.analysis import run_case
    from clayfem.runs.cases import prepare_case

    case = prepare_case(path, {"output.fields": True})
    times = {one for one in moments if not isinstance(one, datetime)}
    if start := case.problem.start:
        times |= {seconds_since(start, [one])[0] for one in moments if isinstance(one, datetime)}
    times = {time for time in times if 0 < time < case.problem.duration}
    if times and not case.file.solver.times:
        case = prepare_case(
            case.document, {"output.times": sorted({*case.file.output.times, *times})}
        )
    return run_case(case, None)
