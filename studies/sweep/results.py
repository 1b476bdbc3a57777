"""The numbers that a sweep takes from each run."""

from dataclasses import dataclass

import numpy as np

from clayfem.core.dates import date_text
from clayfem.core.errors import entry_key
from clayfem.core.parameters import ParameterError, known_as, suggestion
from clayfem.inputs.build.case import Case
from clayfem.inputs.schema.studies import SweepResult
from clayfem.inputs.schema.times import amount_in, time_in
from clayfem.inputs.tabular.dates import as_date
from clayfem.postprocess.quantities.safety import SAFETY
from clayfem.postprocess.scales import time_text, unit_of, unit_suffix
from clayfem.studies.curves import ROUND_OFF, TIME, HistoryCurves
from clayfem.studies.runners.job import history_columns


@dataclass(frozen=True)
class OutputQuantity:
    name: str
    of: str  # a column of the history
    at: str | float  # "end", "peak", "least", a time, or the name of a stage
    limit: float | None = None
    is_stage: bool = False

    @property
    def unit(self) -> str:
        return unit_of(self.of)

    @property
    def column(self) -> str:
        return self.name + unit_suffix(self.unit)

    @property
    def is_safety(self) -> bool:
        """Then the limit is one that it should not fall below."""
        return self.of == SAFETY

    def taken_from(self, curves: HistoryCurves) -> float:
        if self.is_safety and self.at != "peak" and not self.is_stage:
            # It is known at a few moments alone.
            factors, is_timed = curves.columns[SAFETY], isinstance(self.at, float)
            is_known = np.isclose(curves.times, float(self.at), 1e-9, 0) if is_timed else True
            factors = factors[is_known & ~np.isnan(factors)]
            return float(min(factors[-1:] if self.at == "end" else factors, default=np.nan))
        if isinstance(self.at, float):
            return self.at if self.of == TIME else float(curves.at(self.of, [self.at])[0])
        values = curves.times if self.of == TIME else curves.columns[self.of]
        if self.is_stage:
            return float(values[curves.stage_ends[self.at]])
        if self.at == "least":
            return float(values[np.nan_to_num(values, nan=np.inf).argmin()])
        return float(values[np.nan_to_num(np.abs(values)).argmax() if self.at == "peak" else -1])


def results_of(
    case: Case, entries: list[SweepResult], varies_durations: bool
) -> list[OutputQuantity]:
    """Raises ParameterError."""
    columns = {_bare(column): column for column in (*history_columns(case), TIME)}
    entries = entries or [
        SweepResult.model_validate({"of": name, "at": at})
        for ending, at in (
            (".settlement", "end"),
            (".excess_pore_pressure", "peak"),
            (SAFETY, "least"),
        )
        for name in columns
        if name.endswith(ending)
    ]
    if not entries:
        raise ParameterError("probe", "missing, so the runs have no result. Add a [[probe]].")
    found: dict[str, OutputQuantity] = {}
    end = np.inf if varies_durations else case.problem.duration
    stages = [stage.name for stage in case.problem.stages]
    for index, entry in enumerate(entries):
        key = entry_key("sweep.result", index, entry.name)
        result = _result(entry, key, columns, stages, end, case)
        if found.setdefault(result.name, result) is not result:
            raise ParameterError(key, f'another is called "{result.name}". Give each a name.')
    return list(found.values())


def _result(
    entry: SweepResult, key: str, columns: dict[str, str], stages: list[str], end: float, case: Case
) -> OutputQuantity:
    name = known_as(_bare(entry.of), columns)
    if name not in columns and known_as(name, [SAFETY]) == SAFETY:
        raise ParameterError(f"{key}.of", "no stage asks for it. Add safety = true to a stage.")
    if name not in columns:
        raise ParameterError(
            f"{key}.of", f"the history has no such column. {suggestion(name, columns)}"
        )
    moments = ["end", "peak", "least", *stages]
    usual = "least" if name == SAFETY else "end"
    at, day = known_as(usual if entry.at is None else entry.at, moments), None
    if name == SAFETY and at in stages and not case.problem.stages[stages.index(at)].safety:
        raise ParameterError(f"{key}.at", "that stage finds no factor. Give it safety = true.")
    if at not in moments:
        if isinstance(at, str) and not any(letter.isdigit() for letter in at):
            raise ParameterError(
                f"{key}.at", f"it is no time and no stage. {suggestion(at, moments)}"
            )
        at, day = time_in(at, case.file.start, f"{key}.at"), as_date(at)
        if day and case.file.sweep and "start" in map(str.lower, case.file.sweep.parameters):
            raise ParameterError(f"{key}.at", "the runs differ in their start. Give a time.")
        if not 0 < at <= end * (1 + ROUND_OFF):
            raise ParameterError(
                f"{key}.at",
                "it is not after the start and within the stages. Move it, or name a stage.",
            )
    unit = unit_of(columns[name])
    limit = None if entry.limit is None else amount_in(entry.limit, unit, f"{key}.limit")
    limit = 1.0 if limit is None and name == SAFETY else limit
    moment = date_text(day) if day else time_text(at) if isinstance(at, float) else at
    label = entry.name or (name if at == usual else f"{name}.{moment}")
    return OutputQuantity(label, columns[name], at, limit, at in stages)


def _bare(column: str) -> str:
    return column.removesuffix(unit_suffix(unit_of(column)))
