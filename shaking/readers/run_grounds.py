"""The grounds that a shaking file takes from a run."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import numpy as np

from clayfem.core.dates import time_of
from clayfem.core.parameters import ParameterError, known_as, suggestion
from clayfem.postprocess.files.stored import read_results
from clayfem.postprocess.frames import ResultsError
from clayfem.postprocess.quantities.sampling import snapshot_at
from clayfem.postprocess.quantities.snapshot import Snapshot
from clayfem.postprocess.results import Results, frames_of, record_of
from clayfem.postprocess.scales import KILOPASCAL, moment_text
from clayfem.shaking.readers import run_column
from clayfem.shaking.readers.case import ShakingCase
from clayfem.shaking.readers.run_soils import with_soil
from clayfem.shaking.readers.schema import StateTable
from clayfem.shaking.response.column import GRAVITY
from clayfem.shaking.response.ground import SoilProfile

# Runs an input file, and keeps its fields at these times as well.
Consolidate = Callable[[Path, set[float | datetime]], Results]


def grounds_from_run(case: ShakingCase, path: Path, consolidate: Consolidate) -> list[SoilProfile]:
    """`path` is a folder of results, or an input file, which `consolidate` runs."""
    results = _results(case, path, consolidate)
    site, start, grounds = record_of(results).ground, record_of(results).setup.start, []
    for state in case.file.state or [
        StateTable(name="at the start", time=0.0),
        StateTable(name="at the end"),
    ]:
        key, radius = f"state.{state.name}", site.centre if state.radius is None else state.radius
        try:
            snapshot, step = _moment(results, _time(results, state), state.stage)
            water = run_column.water_levels(results, radius, step)
            strata = run_column.strata_at(snapshot, radius, site, water)
        except ResultsError as error:
            raise ParameterError(key, str(error)) from None
        if not np.isclose(results.field_times, snapshot.time, rtol=1e-9, atol=0).any():
            case.warnings.append(
                f"{key}: the run kept no fields at {moment_text(snapshot.time, start)}, so its "
                "stresses are interpolated. For the run's own, add the time to its output.times."
            )
        load = site.surcharge + run_column.load_on(results, radius, step)
        if state.surface_mass is None and load > 0.1:
            case.warnings.append(
                f"{key}: the {KILOPASCAL.text(load)} on the ground adds stress but no mass. If it "
                f'shakes with the ground, give surface_mass = "{load / GRAVITY:.3g} t/m2"; if '
                "not, give 0."
            )
        checked = [with_soil(case, key, stratum) for stratum in strata]
        grounds.append(SoilProfile(state.name, checked, state.surface_mass or 0.0))
    if not any(case.soils[one.material].follows_stress for one in grounds[0].strata):
        case.warnings.append(
            "no material follows the effective stress, so consolidation does not stiffen the "
            "column. Give each a reference_stress."
        )
    case.warnings += [
        f"material.{name}.unit_weight: it is not used, as the run has the weights."
        for name, soil in case.soils.items()
        if soil.unit_weight
    ]
    return grounds


def _results(case: ShakingCase, path: Path, consolidate: Consolidate) -> Results:
    if path.is_file() or path.suffix == ".toml":
        results = consolidate(path, {state.time for state in case.file.state if state.time})
    else:
        try:
            results = read_results(path)
        except ResultsError as error:
            raise ParameterError("column.run", str(error)) from None
    if not len(results.field_times):
        raise ParameterError("column.run", "it kept no fields. Run it with output.fields = true.")
    stopped = [f"it stopped {results.summary['reason']}"] if results.summary["reason"] else []
    case.warnings += [f"the run: {text}" for text in stopped + results.summary["warnings"]]
    return results


def _time(results: Results, state: StateTable) -> float | None:
    time: float | datetime | None = state.time
    try:
        return time_of(time, record_of(results).setup.start) if isinstance(time, datetime) else time
    except ValueError as error:
        raise ParameterError(f"state.{state.name}.time", str(error)) from None


def _moment(results: Results, time: float | None, name: str | None) -> tuple[Snapshot, float]:
    """The fields, and their row of the history. Time 0 comes before any instant stage."""
    frames, times = frames_of(results), results.history["time_s"]
    if time == 0:
        return frames[0].snapshot(), 0
    if time:
        return snapshot_at(frames, time), np.interp(time, times, np.arange(len(times)))
    names = dict.fromkeys(results.history["stage"].tolist())
    stage = known_as(name, names)
    if stage is not None and stage not in names:
        raise ResultsError(f'the run reached no stage "{stage}". {suggestion(stage, names)}')
    frame = run_column.frame_at_end(results, stage)
    return frame.snapshot(), frame.step
