"""One run of a fit or a sweep, as a worker makes it."""

import time
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import numpy as np

from clayfem.core.errors import InputError
from clayfem.fem.analysis import Analysis
from clayfem.fem.checks.stop import CannotContinueError
from clayfem.models import LAWS
from clayfem.postprocess.gauges.matching import Matching
from clayfem.postprocess.quantities.history import History
from clayfem.postprocess.quantities.safety import SAFETY, safety_warnings
from clayfem.runs.cases import prepare_case
from clayfem.runs.safety_checks import SafetyChecks
from clayfem.runs.stops import stop_of
from clayfem.studies.curves import HistoryCurves
from clayfem.studies.runners.job import FINAL_STAGE, Job, installed_version, unpacked
from clayfem.studies.runners.tasks import Outcome, Task


def perform(job: Job, task: Task) -> Outcome:
    """Whatever goes wrong is the outcome of this run, and no other run suffers from it."""
    if job.version != installed_version():
        cause = f"its worker has clayfem {installed_version()}. Install {job.version} there."
        return Outcome(None, "lost", cause)
    LAWS.update(job.laws)
    try:
        return _analyse(job, task)
    except InputError as error:
        return Outcome(None, "refused", " ".join(_without_source(error)))
    except MemoryError:
        return Outcome(None, "lost", "its worker ran out of memory.")
    except Exception as error:
        return Outcome(None, "failed", f"{type(error).__name__}: {error}")


def _without_source(error: InputError) -> Iterator[str]:
    return (line.removeprefix("input: ") for line in str(error).splitlines())


def _analyse(job: Job, task: Task) -> Outcome:
    started = time.perf_counter()
    with unpacked(job, task) as (tables, overrides):
        case = prepare_case(tables, overrides)
    discretization, stages = case.discretization, case.problem.stages
    analysis, history = Analysis(discretization, plan=task.plan), History(discretization)
    rows, corners, last_rows, loadings = list[list[Any]](), list[int](), [0] * len(stages), {}
    matching, stage_names = Matching(discretization, job.records), []
    safety, is_asked = SafetyChecks(analysis), SAFETY in job.columns
    try:
        for state in analysis.states():
            row = history.row(state, safety.factor(state) if is_asked else np.nan)
            matching.add(state)
            stage_names.append(row["stage"])
            if not state.is_steady:
                loadings[rows[corners[-1]][0]] = state.time
            if state.ends_interval:
                corners.append(len(rows))
            last_rows[state.stage] = len(rows)
            rows.append([state.time, *(row[name] for name in job.columns)])
            # The second step beyond the time is needed to interpolate up to it.
            if len(rows) > 1 and rows[-2][0] > task.until and state.stage >= matching.stages_needed:
                break
    except CannotContinueError as error:
        reason = stop_of(analysis, error.cause).text()
        factor = safety.after_stop(error.cause) if is_asked else None
        seconds = time.perf_counter() - started
        return Outcome(None, "stopped", reason, wall_s=seconds, factor_at_stop=factor)
    # A stage whose condition holds at once has no row of its own.
    stage_ends = dict(zip((one.name for one in stages), accumulate(last_rows, max), strict=True))
    times, *values = np.array(rows).T
    columns = dict(zip(job.columns, values, strict=True))
    table = columns | {"time_s": times, "stage": np.array(stage_names)}
    matches = matching.matches(table, analysis.progress.stage)
    return Outcome(
        HistoryCurves(times, columns, corners, stage_ends, matches),
        warnings=[
            # The user did not write that stage, and can mend nothing in it.
            *(text for text in case.warnings if not text.startswith(f"stage.{FINAL_STAGE}")),
            *analysis.warnings(),
            *safety_warnings(safety.made),
        ],
        wall_s=time.perf_counter() - started,
        loadings=list(loadings.items()),
        plan=analysis.plan if task.keeps_plan else None,
        nodes=None if task.plan is None else discretization.problem.mesh.nodes,
    )
