"""A run as the figures see it: its results, its record, and the units to show them in."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from clayfem.core.arrays import Floats, Ints
from clayfem.postprocess.charts.chart import Axis
from clayfem.postprocess.frames import Frame
from clayfem.postprocess.quantities.sampling import snapshot_at
from clayfem.postprocess.quantities.snapshot import Patch, Snapshot
from clayfem.postprocess.results import Results, frames_of, record_of
from clayfem.postprocess.scales import (
    KILOPASCAL,
    YEAR,
    Scale,
    length_scale,
    moment_text,
    time_scale,
    time_text,
    unit_of,
)

_MOST_POINTS = 1200


@dataclass(frozen=True)
class Units:
    length: Scale
    settlement: Scale
    time: Scale
    stress: Scale
    is_time_chosen: bool
    start: datetime | None = None  # if all the runs have the same

    @staticmethod
    def for_runs(runs: Sequence[Results]) -> "Units":
        """Those that the first run's input file chose, and others that suit all the runs."""
        records = [record_of(run) for run in runs]
        extent = max(np.ptp(record.ground.nodes, axis=0).max() for record in records)
        moved = max(np.abs(record.settlement).max(initial=0) for record in records)
        suited = {
            "length": length_scale(extent),
            "settlement": length_scale(10 * moved if extent > 2 else moved),
            "time": time_scale(max(run.history["time_s"][-1] for run in runs)),
            "stress": KILOPASCAL,
        }
        chosen = records[0].setup.units
        scales = {kind: chosen.get(kind, own) for kind, own in suited.items()}
        start, *others = {record.setup.start for record in records}
        return Units(**scales, is_time_chosen="time" in chosen, start=None if others else start)

    def of_column(self, column: str) -> Scale:
        unit = unit_of(column)
        return {"m": self.settlement, "kPa": self.stress}.get(unit, Scale(unit, 1.0))

    def time_text(self, time: float) -> str:
        """A moment of the run, with its date."""
        return moment_text(time, self.start, self.elapsed_text(time))

    def elapsed_text(self, time: float) -> str:
        if self.is_time_chosen:
            return self.time.text(time)
        return {60.0: "1 min", 3600.0: "1 h", YEAR: "1 year"}.get(time) or time_text(time)


class RunView:
    def __init__(self, results: Results, units: Units | None = None) -> None:
        self._results = results
        self.history, self.summary = results.history, results.summary
        self.record, self.frames = record_of(results), frames_of(results)
        self.ground = self.record.ground
        self.units = units or Units.for_runs([results])
        self.times: Floats = self.history["time_s"]

    @cached_property
    def patch(self) -> Patch:
        return Patch(np.array(self.ground.nodes), np.array(self.ground.cells))

    @cached_property
    def bounds(self) -> Floats:
        """The least r and z, and the greatest."""
        return np.array([self.patch.nodes.min(axis=0), self.patch.nodes.max(axis=0)])

    def snapshot(self, time: float | None) -> Snapshot:
        return snapshot_at(frames_of(self._results, required=True), time)

    def moment(self, step: int) -> str:
        """A step's time in words, with what tells it from other steps at that time."""
        if step == 0:
            return "at rest"
        text, stage = self.units.time_text(self.times[step]), str(self.history["stage"][step])
        if stage in self.ground.drained_stages:
            return f"{stage}, drained"
        return f"{text}, undrained" if self.times[step] == self.times[step - 1] else text

    def spread_frames(self, count: int) -> list[Frame]:
        """At most `count` frames: the last, those at output times and at the ends of stages, and
        others that part the change between them evenly."""
        frames = [frame for frame in self.frames if frame.step] or list(self.frames)
        if len(frames) <= count:
            return frames
        steps = np.array([frame.step for frame in frames])
        curve = self.record.settlement or np.arange(len(self.times))
        progress = np.r_[0, np.cumsum(np.abs(np.diff(curve)) + 1e-15)]
        progress = progress[np.minimum(steps, len(progress) - 1)] / progress[-1]
        is_asked = np.isin(steps, self.record.interval_ends)
        for time in self.ground.output_times:
            is_asked |= np.isclose(self.times[steps], time, rtol=1e-9, atol=0)
        chosen = [len(frames) - 1]
        while len(chosen) < count:
            gaps = np.abs(progress[:, None] - np.r_[0, progress[chosen]]).min(axis=1)
            gaps += is_asked
            gaps[chosen] = -1
            chosen.append(int(gaps.argmax()))
        return [frames[index] for index in sorted(chosen)]

    def r_axis(self, limits: tuple[float, float] | None = None) -> Axis:
        label = "Radius r" if self.ground.axisymmetric else "Distance r"
        return Axis(label, self.units.length.unit, limits=limits)

    def z_axis(self, limits: tuple[float, float] | None = None) -> Axis:
        return Axis("Level z", self.units.length.unit, limits=limits)


def thinned(*series: ArrayLike) -> Ints:
    """The indices of enough points to draw these series by, with their extremes."""
    values = np.nan_to_num(np.array(series, float))
    if values.shape[1] <= _MOST_POINTS:
        return np.arange(values.shape[1])
    shares = np.abs(np.diff(values)) / (np.ptp(values, axis=1, keepdims=True) + 1e-300)
    length = np.r_[0, np.cumsum(shares.sum(axis=0))]
    even = np.searchsorted(length, np.linspace(0, length[-1], _MOST_POINTS, endpoint=False))
    return np.unique(np.r_[even, values.argmax(axis=1), values.argmin(axis=1), len(length) - 1])
