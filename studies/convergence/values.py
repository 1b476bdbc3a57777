"""The values whose errors a convergence study estimates, and how each is read from a run."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from clayfem.fem.problem import Problem
from clayfem.postprocess.quantities.safety import SAFETY
from clayfem.postprocess.results import Results
from clayfem.postprocess.scales import moment_text, unit_of, unit_suffix

SETTLEMENT, PORE_PRESSURE, PRESSURE = "settlement_m", "excess_pore_pressure_kPa", "pressure_kPa"


@dataclass(frozen=True)
class TrackedQuantity:
    """A column of the history at the end of a stage, at a time, or else at its peak."""

    column: str
    stage: str | None = None
    time: float | None = None
    sign: float = 1.0  # of a peak
    start: datetime | None = None  # the date from which times count

    @property
    def unit(self) -> str:
        return unit_of(self.column)

    @property
    def quantity(self) -> str:
        return self.column.rpartition(".")[2].removesuffix(unit_suffix(self.unit)).replace("_", " ")

    @property
    def subject(self) -> str:
        name = self.column.rpartition(".")[0]
        return f"{name}: {self.quantity}" if name else self.quantity

    @property
    def label(self) -> str:
        if self.column == SAFETY:
            return f'least factor of safety in "{self.stage}"'
        if self.stage is not None:
            return f'{self.subject} after "{self.stage}"'
        if self.time is not None:
            return f"{self.subject} at {moment_text(self.time, self.start)}"
        return f"{self.subject} at its peak"

    def read(self, results: Results) -> float | None:
        """None where the run did not get so far."""
        history, is_whole = results.history, results.summary["status"] == "completed"
        if self.column == SAFETY:
            own = [one["factor"] for one in results.summary["safety"] if one["stage"] == self.stage]
            return min((factor for factor in own if factor is not None), default=None)
        column = history[self.column]
        if self.stage is not None:
            rows = np.flatnonzero(history["stage"] == self.stage)
            if not is_whole and history["stage"][-1] == self.stage:
                return None
        elif self.time is not None:
            rows = np.flatnonzero(np.isclose(history["time_s"], self.time, rtol=1e-9, atol=0))
        else:
            return (
                float(column[np.nan_to_num(self.sign * column, nan=-np.inf).argmax()])
                if is_whole
                else None
            )
        return float(column[rows[-1]]) if len(rows) else None


def values_of(problem: Problem, runs: Sequence[Results]) -> list[TrackedQuantity]:
    """The first run is the given one. A probe has no value while its ground is away."""
    values = _candidates(problem, runs)
    return [value for value in values if not math.isnan(value.read(runs[0]) or 0.0)]


def _candidates(problem: Problem, runs: Sequence[Results]) -> Iterator[TrackedQuantity]:
    given = runs[0]
    stage_ends = {TrackedQuantity("time_s", stage.name).read(given) for stage in problem.stages}
    # Stages that end by a condition give each run a length of its own.
    ends = [run.history["time_s"][-1] for run in runs if not run.summary["reason"]]
    end = min(ends, default=problem.duration)
    times = [time for time in sorted(set(problem.output_times) - stage_ends) if 0 < time < end]
    for name in (*(load.name for load in problem.loads), *(one.name for one in problem.probes)):
        column = f"{name}.{SETTLEMENT}"
        yield from (TrackedQuantity(column, time=time, start=problem.start) for time in times)
        is_pushed = False
        for stage in problem.stages:
            if name in stage.targets:
                is_pushed = stage.targets[name].is_settlement
            # Where the settlement is imposed, the pressure is the answer.
            yield TrackedQuantity(f"{name}.{PRESSURE}" if is_pushed else column, stage.name)
    yield from (
        TrackedQuantity("time_s", stage.name, start=problem.start)
        for stage in problem.stages
        if stage.until
    )
    checked = (one["stage"] for one in given.summary["safety"] if one["factor"] is not None)
    yield from (TrackedQuantity(SAFETY, stage) for stage in dict.fromkeys(checked))
    yield from (TrackedQuantity(f"{one.name}.tension_kN_per_m") for one in problem.geotextiles)
    for load in filter(lambda load: load.slab, problem.loads):
        for column in (f"{load.name}.differential_m", f"{load.name}.moment_kNm_per_m"):
            values = given.history[column]
            yield TrackedQuantity(column, sign=1 if values.max() >= -values.min() else -1)
    for probe in problem.probes:
        excess = np.nan_to_num(given.history[f"{probe.name}.{PORE_PRESSURE}"])
        yield TrackedQuantity(
            f"{probe.name}.{PORE_PRESSURE}", sign=1 if excess.max() >= -excess.min() else -1
        )
