"""A sweep: its runs, and the table, bands and summary that they make."""

import time
from collections import Counter
from typing import Any

import numpy as np
import tomlkit

from clayfem.core.arrays import Floats
from clayfem.core.errors import blamed_on
from clayfem.core.parameters import ParameterError
from clayfem.inputs.build.case import Case
from clayfem.postprocess.quantities.safety import SAFETY
from clayfem.postprocess.results import summary_head
from clayfem.postprocess.scales import time_text
from clayfem.studies.curves import TIME, time_grid
from clayfem.studies.runners.job import job_of
from clayfem.studies.runners.tasks import Outcome, Runner, ShowProgress, Task
from clayfem.studies.sweep.design import design_of
from clayfem.studies.sweep.journal import Journal, run_keys
from clayfem.studies.sweep.law_code import code_digest
from clayfem.studies.sweep.results import OutputQuantity, results_of
from clayfem.studies.sweep.statistics import (
    PERCENTILES,
    exceedance,
    is_numeric,
    sensitivity,
    spread,
)
from clayfem.studies.variables import varies_timing

_NOT_RUN = Outcome(None, "not run", "the sweep ended before this run.")


class Sweep:
    def __init__(self, case: Case) -> None:
        """Raises InputError."""
        self.case, table = case, case.file.sweep
        with blamed_on(case.document.source, case.document.data):
            if table is None:
                raise ParameterError(
                    "sweep", 'missing. Add [sweep.parameters], as "clayfem example sweep" shows.'
                )
            self.table, self.design = table, design_of(case.document, table)
            self.results = results_of(case, table.result, varies_timing(table.parameters))
            taken = {"run", "status", "reason", "warnings", "wall_s"}
            taken |= {variable.column for variable in self.design.variables}
            if clash := taken & {result.column for result in self.results}:
                raise ParameterError("sweep.result", f'"{clash.pop()}" is taken. Rename it.')
        settings = [self.design.settings(run) for run in range(len(self.design.rows))]
        self.job = job_of(case, [one.of for one in self.results if one.of != TIME], settings)
        self.keys = run_keys(self.job, settings)
        self.law_code = code_digest(self.job.laws.values())
        self.known: dict[str, Outcome] = {}
        self._resumed, self._started = 0, time.perf_counter()

    def resume(self, finished: dict[str, Outcome]) -> None:
        self.known = {key: finished[key] for key in self.keys if key in finished}
        self._resumed = sum(key in finished for key in self.keys)

    @property
    def waiting(self) -> dict[str, int]:
        """Each distinct run that is still to be made."""
        return {key: run for run, key in enumerate(self.keys) if key not in self.known}

    @property
    def outcomes(self) -> list[Outcome]:
        return [self.known.get(key, _NOT_RUN) for key in self.keys]

    def run(self, runner: Runner, journal: Journal | None, progress: ShowProgress) -> None:
        waiting, started = self.waiting, time.perf_counter()
        keys, total = list(waiting), len(self.known) + len(waiting)
        progress(len(self.known) / total, f"{len(self.known)} of {total} runs")
        tasks = [Task(self.design.settings(run)) for run in waiting.values()]
        for made, (index, outcome) in enumerate(runner(tasks), 1):
            self.known[keys[index]] = outcome
            if journal:
                journal.add(keys[index], outcome)
            left = time_text(round((time.perf_counter() - started) * (len(keys) / made - 1)))
            progress(len(self.known) / total, f"{len(self.known)} of {total} runs, {left} to go")

    def rows(self) -> dict[str, Any]:
        """The table, column by column."""
        outcomes = self.outcomes
        table: dict[str, Any] = {"run": np.arange(1, len(outcomes) + 1)}
        for variable, column in zip(self.design.variables, self.inputs().values(), strict=True):
            table[variable.column] = np.array(
                column if is_numeric(column) else [*map(_text, column)]
            )
        table |= {result.column: self._values(result) for result in self.results}
        return table | {
            "status": np.array([outcome.status for outcome in outcomes]),
            "reason": np.array([outcome.reason for outcome in outcomes], dtype=object),
            "warnings": np.array([" ".join(one.warnings) for one in outcomes], dtype=object),
            "wall_s": np.array([round(outcome.wall_s, 3) for outcome in outcomes]),
        }

    def inputs(self) -> dict[str, tuple[Any, ...]]:
        return dict(zip(self.table.parameters, zip(*self.design.rows, strict=True), strict=True))

    @property
    def banded(self) -> list[str]:
        """The columns that have a value at every time."""
        return [column for column in self.job.columns if column != SAFETY]

    def bands(self) -> dict[str, Floats]:
        """Percentiles over the completed runs, for as long as they all last."""
        curves = [outcome.curves for outcome in self.outcomes if outcome.curves]
        if not curves:
            return {"time_s": np.empty(0)}
        times = time_grid(curves[0], min(one.times[-1] for one in curves))
        bands = {"time_s": times}
        for column in self.banded:
            values = np.array([one.at(column, times) for one in curves])
            for name, percent in PERCENTILES.items():
                bands[f"{column}.{name}"] = np.percentile(values, percent, axis=0)
        return bands

    def summary(self, rows: dict[str, Any], reason: str | None) -> dict[str, Any]:
        outcomes = self.outcomes
        completed = sum(outcome.curves is not None for outcome in outcomes)
        has_factor = any(outcome.factor_at_stop is not None for outcome in outcomes)
        if not (completed or has_factor or reason):
            reason = f"without a result: no run was completed. The first: {outcomes[0].reason}"
        return summary_head(self.case.file.title, reason) | {
            "method": self.table.method,
            "seed": self.table.seed if self.table.is_sample else None,
            "runs": len(outcomes),
            "completed_runs": completed,
            "resumed_runs": self._resumed,
            "results": {one.name: self._figures(one, rows[one.column]) for one in self.results},
            "wall_s": round(time.perf_counter() - self._started, 3),
            "warnings": self._warnings(rows),
        }

    def _values(self, result: OutputQuantity) -> Floats:
        def value(outcome: Outcome) -> float:
            if outcome.curves:
                return result.taken_from(outcome.curves)
            # A run that gave way has failed, whatever strength reduction makes of it.
            factor = outcome.factor_at_stop if result.is_safety else None
            return factor if factor is not None and factor < 1 else np.nan

        return np.array([value(outcome) for outcome in self.outcomes])

    def _figures(self, result: OutputQuantity, values: Floats) -> dict[str, Any]:
        known = np.flatnonzero(~np.isnan(values))
        figures: dict[str, Any] = {"unit": result.unit, "runs": len(known)}
        if len(known):
            inputs = {key: [own[run] for run in known] for key, own in self.inputs().items()}
            figures |= {**spread(values[known]), "sensitivity": sensitivity(inputs, values[known])}
            if result.limit is not None:
                figures["exceedance"] = exceedance(
                    values, result.limit, self.table.is_sample, result.is_safety
                )
        return figures

    def _warnings(self, rows: dict[str, Any]) -> list[str]:
        outcomes, warnings = self.outcomes, []
        failed = [run for run, one in enumerate(outcomes) if not one.curves and one is not _NOT_RUN]
        if failed:
            warnings.append(
                f"{len(failed)} of {len(outcomes)} runs gave no result. They are left out of the "
                "bands and the ranking, and count as beyond any limit. "
                + "Where one gave way, its factor of safety under the whole load is kept. "
                * (SAFETY in self.job.columns)
                + "The first is run "
                f"{failed[0] + 1}: {outcomes[failed[0]].reason}"
            )
        for result in self.results:
            if short := (np.isnan(rows[result.column]) & (rows["status"] == "completed")).sum():
                warnings.append(f"{result.name}: {short} runs end before its time, and have none.")
        counts = Counter(text for outcome in outcomes for text in outcome.warnings)
        for text, count in counts.most_common(5):
            warnings.append(text if count == len(outcomes) else f"in {count} of the runs, {text}")
        if len(counts) > 5:
            warnings.append("the runs have further warnings. Each is in its row of the table.")
        return warnings


def _text(value: object) -> str:
    """As --set takes it."""
    if isinstance(value, str):
        return value
    holder = tomlkit.array()
    holder.append(value)
    return holder.as_string()[1:-1]
