"""When a stage begins and ends, and the times of its load tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from clayfem.core.dates import exact_text
from clayfem.core.parameters import ParameterError
from clayfem.fem.problem import LoadTarget, Stage
from clayfem.inputs.limits import MAX_LIST_LENGTH
from clayfem.inputs.schema.stages import StageTable, TargetTable
from clayfem.inputs.schema.times import FromStart
from clayfem.inputs.text.document import Document

# How long a stage may wait for its condition: ten thousand years.
LONGEST_WAIT = 3.15576e11

Points = tuple[tuple[float, float], ...]


class Timing(NamedTuple):
    duration: float
    ramp: float
    end: float | None


@dataclass
class Timeline:
    """Follows the stages in turn."""

    document: Document
    start: datetime | None
    now: float = 0.0  # at which the next stage begins, at the earliest
    is_known: bool = True  # until a stage waits for a condition
    warnings: list[str] = field(default_factory=list)

    def pass_over(self, stage: Stage) -> None:
        if stage.until:
            ends = [target.table[-1][0] for target in stage.targets.values() if target.table]
            self.now, self.is_known = self.now + max([stage.ramp, *ends]), False
        elif stage.end is None:
            self.now += stage.duration
        else:
            self.now, self.is_known = stage.end, True

    def load_table(self, key: str, table: TargetTable) -> LoadTarget:
        given = self._read(table.file) if table.file else table.table or ()
        dated = [isinstance(time, FromStart) for time, _ in given]
        if any(dated) and not all(dated) and not self.is_known:
            raise ParameterError(
                key, "after an until, dates and times cannot be mixed. Use one kind."
            )
        points = tuple(
            (self._in_stage(key, time) if is_dated else time, value)
            for (time, value), is_dated in zip(given, dated, strict=True)
        )
        for (before, _), (after, _) in pairwise([(0.0, 0.0), *points]):
            if after < before:
                first, second = (
                    exact_text(self.now + time, self.start) if any(dated) else f"{time:g} s"
                    for time in (before, after)
                )
                raise ParameterError(
                    key,
                    f"its time goes back from {first} to {second}. List the points in order; "
                    "their times count from the start of the stage.",
                )
        return LoadTarget(points[-1][1], table=points, is_dated=any(dated))

    def timing(self, table: StageTable, targets: Mapping[str, LoadTarget]) -> Timing:
        ends = {name: target.table[-1][0] for name, target in targets.items() if target.table}
        duration, end = table.duration, table.end
        if end is not None:
            duration = self._in_stage("end", end)
            if table.until and not duration:
                raise ParameterError("end", "it leaves the stage no time to wait. Move it.")
        elif not table.has_duration:
            duration = LONGEST_WAIT if table.until else max(ends.values(), default=0.0)
            if any(targets[name].is_dated and ends[name] == duration for name in ends):
                end = self.now + duration
        lengths = {"ramp": table.ramp or 0.0} | {f"loads.{name}": one for name, one in ends.items()}
        for key, length in lengths.items():
            if length > duration * (1 + 1e-12):
                mend = "lengthen the duration" if table.end is None else "move the end"
                unit, size = ("days", 86400) if length >= 2 * 86400 else ("s", 1)
                raise ParameterError(
                    key,
                    f"{length / size:g} {unit} is longer than the stage ({duration / size:g} "
                    f"{unit}). Shorten it, or {mend}.",
                )
        if table.ramp is None:
            return Timing(duration, 0.0 if table.until else duration, end)
        return Timing(
            duration, duration if table.ramp > duration * (1 - 1e-12) else table.ramp, end
        )

    def _in_stage(self, key: str, time: float) -> float:
        if abs(time - self.now) <= 1e-12 * self.now:
            return 0.0
        if time < self.now:
            at_least = "" if self.is_known else " at the earliest"
            raise ParameterError(
                key,
                f"{exact_text(time, self.start)} is before the stage begins, at "
                f"{exact_text(self.now, self.start)}{at_least}. Move it, or end the earlier stages "
                "sooner." + " An end counts from the start of the run." * (key == "end"),
            )
        return time - self.now

    def _read(self, name: str) -> Points:
        """With no `start`, dates count from the first of them."""
        from clayfem.inputs.tabular.table import read_table

        table = read_table(self.document.beside(name))
        if len(table.columns) == 2:
            time, pressure = table.columns
        else:
            dates = [column for column in table.columns if self.start and column.is_dates]
            time = (
                dates[0]
                if len(dates) == 1
                else table.find("the time", "time|date|elapsed|day|時間|日")
            )
            pressure = table.find("the pressure", "pressure|load|荷重|圧")
        points = np.column_stack([time.seconds(start=self.start), pressure.values("kPa")])
        is_gap = np.isnan(points).any(axis=1)
        points = points[~is_gap]
        if not 0 < len(points) <= MAX_LIST_LENGTH:
            raise pressure.fault(
                f"it has {len(points):,} rows with a time and a pressure. Give from 1 to "
                f"{MAX_LIST_LENGTH:,}."
            )
        if lines := sorted([*np.array(time.lines)[is_gap], *table.skipped]):
            self.warnings.append(
                f"{name}: rows with no time or no pressure are left out: {len(lines)}, the first "
                f"on line {lines[0]}. Fill them in, or remove them."
            )
        kind = FromStart if self.start and time.is_dates else float
        return tuple((kind(at), value) for at, value in points.tolist())
