"""What is amiss in a plate's record, in words."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.inputs.gauges.plates import PlateRows
from clayfem.postprocess.scales import length_text, time_text
from clayfem.studies.forecast.calibration import Calibration
from clayfem.studies.forecast.filling import STEADY
from clayfem.studies.forecast.screening import ReadingFault

GAP_RATIO, GAP_SHARE = 4.0, 0.1  # of the intervals on either side, and of the record
POOR_FIT = 0.05  # of the settlement


class PlateFinding(NamedTuple):
    kind: str
    time_s: float
    line: int
    amount_m: float | None
    text: str


class FindingLog:
    def __init__(self, plate: PlateRows, when: Callable[[float], str]) -> None:
        self._plate, self._when = plate, when
        self.found: list[PlateFinding] = []

    def add(self, kind: str, row: int, text: str, amount: float | None = None) -> None:
        time, line = float(self._plate.times[row]), int(self._plate.lines[row])
        text = f"line {line}, {self._when(time)}: {text}"
        self.found.append(PlateFinding(kind, time, line, amount, text))

    def add_fault(self, row: int, fault: ReadingFault, is_recent: bool) -> None:
        size = f"{length_text(abs(fault.amount))} {'more' if fault.amount > 0 else 'less'}"
        if fault.is_jump:
            text = (
                f"from here on the plate reads {size}, as if its rod was extended or knocked. "
                "The readings are corrected, and the forecast is without that shift."
            )
        else:
            text = f"the reading is {size} than the others lead to, and is left out."
        if is_recent:
            text += " It is so recent that it may be real, as when ground begins to fail: check it."
        self.add("jump" if fault.is_jump else "outlier", row, text, fault.amount)

    def add_blank_fill(self, held: Floats) -> None:
        """Only where it matters whether a blank means no change, or no survey."""
        plate = self._plate
        given = np.isfinite(plate.thicknesses)
        joined = np.interp(plate.times, plate.times[given], plate.thicknesses[given])
        if len(rows := np.flatnonzero(~given & (np.abs(held - joined) > STEADY * held.max()))):
            text = f"the fill is blank here and in {len(rows) - 1} more rows, where it changes."
            self.add("blank fill", rows[0], f"{text} Each is taken as the row before it.")

    def add_gaps(self, rows: Ints) -> None:
        intervals = np.diff(self._plate.times[rows])
        for at in np.flatnonzero(intervals > GAP_SHARE * intervals.sum()):
            sides = intervals[max(at - 3, 0) : at], intervals[at + 1 : at + 4]
            usual = max(np.median(side) for side in sides if len(side))
            if intervals[at] > GAP_RATIO * usual:
                text = f"no reading for {time_text(intervals[at])} before this one."
                self.add(
                    "gap", rows[at + 1], f"{text} Check that the filling then is in the table."
                )

    def add_zero(self, row: int, fit: Calibration) -> None:
        record = fit.record
        first, filling = float(record.values[0]), record.filling
        fill = float(filling.at(record.times[:1])[0])
        is_loaded = fill > STEADY * filling.thicknesses.max()
        undated = " Add rows for the earlier filling, whose dates are guessed."
        undated *= bool(filling.thicknesses[0] > STEADY * filling.thicknesses.max())
        if record.is_total:
            text = f"the readings begin at {length_text(first)}, under {length_text(fill)} of fill."
            text += f" They are taken to count from before the filling.{undated}"
            self.add("late start", row, text)
        elif is_loaded and (undated or fit.curve[0] > 0.01 * record.size):
            text = (
                f"the plate was zeroed under {length_text(fill)} of fill, and missed some "
                f"{length_text(fit.curve[0])}. The forecast keeps the plate's zero.{undated}"
            )
            self.add("late zero", row, text, float(fit.curve[0]))
        is_read = not (record.is_total or record.faults[0].any())
        if is_read and abs(first) > max(0.1 * record.size, 5 * fit.scatter):
            text = f"the readings begin at {length_text(first)}. The forecast keeps that datum."
            self.add("datum", row, text, first)

    def add_misfit(self, row: int, fit: Calibration) -> None:
        if (error := float(np.std(fit.record.values - fit.curve))) > POOR_FIT * fit.record.size:
            text = (
                f"the model misses the readings up to here by {length_text(error)} (RMS). Check "
                "the filling, and look for other loads, such as fill nearby or a vacuum."
            )
            self.add("poor fit", row, text)
        if _is_speeding_up(fit):
            text = (
                "settlement is speeding up under a steady load, so the forecast may be far too "
                "low. Check the fill's stability, and look for loads that are not in the table."
            )
            self.add("speeding up", row, text)


def _is_speeding_up(fit: Calibration) -> bool:
    """Whether the last quarter of the readings under a steady load outruns the one before."""
    record = fit.record
    steady = np.flatnonzero(record.times >= record.filling.steady_since(record.times[-1]))
    count = max(4, len(steady) // 4)
    if len(steady) < 2 * count:
        return False
    rates, variance = [], 0.0
    for rows in (steady[-2 * count : -count], steady[-count:]):
        offsets = record.times[rows] - record.times[rows].mean()
        rates.append(offsets @ record.values[rows] / (offsets @ offsets))
        variance += fit.scatter**2 / (offsets @ offsets)
    excess = rates[1] - 1.3 * max(rates[0], 0)
    return bool(excess > 5 * np.sqrt(variance) and excess * np.ptp(offsets) > 0.02 * record.size)
