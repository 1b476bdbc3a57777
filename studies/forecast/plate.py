"""One plate, from its rows to its forecast."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.inputs.gauges.plates import PlateRows
from clayfem.postprocess.scales import length_text
from clayfem.studies.fit.observational import ObservationalFit, asaoka, hyperbolic
from clayfem.studies.forecast.calibration import Calibration, PlateRecord, calibrated
from clayfem.studies.forecast.filling import STEADY, Filling
from clayfem.studies.forecast.findings import FindingLog, PlateFinding
from clayfem.studies.forecast.ground import PRIORS
from clayfem.studies.forecast.prediction import Prediction, predicted
from clayfem.studies.forecast.screening import LEAST_OUTLIER, PROVEN, ReadingFault, screened
from clayfem.studies.misfit import spread_out

FEWEST_READINGS, MOST_READINGS = 5, 80  # under load; and in a fit
TOO_WIDE = 3.0  # the band's high end over its low end, at the horizon


class EarlierForecast(NamedTuple):
    time: float  # of the last reading that it used
    readings: int
    band: Floats  # of the settlement at the horizon


@dataclass(frozen=True)
class PlateForecast:
    rows: PlateRows
    status: str
    reason: str = ""  # for any status but "forecast"
    findings: list[PlateFinding] = field(default_factory=list)
    fit: Calibration | None = None  # under the likelier prior
    prediction: Prediction | None = None
    mended: Floats = field(default_factory=lambda: np.empty(0))  # for each row; NaN if left out
    trail: list[EarlierForecast] = field(default_factory=list)
    classical: dict[str, ObservationalFit | None] = field(default_factory=dict)


def forecast_plate(
    plate: PlateRows, horizon: float, earlier: int, when: Callable[[float], str]
) -> PlateForecast:
    """`earlier` is the number of forecasts from fewer readings. `when` puts a time into words."""
    if plate.fault:
        return PlateForecast(plate, "unreadable", plate.fault)
    given = np.isfinite(plate.thicknesses)
    held = np.r_[0.0, np.maximum(plate.thicknesses[given], 0)][np.cumsum(given)]
    if not held.any():
        return PlateForecast(plate, "no fill", "it has no fill. Give the thickness in its rows.")
    filling, read = Filling.of(plate.times, held), np.flatnonzero(np.isfinite(plate.settlements))
    # Of readings at one time, the last stands for them in the fit.
    distinct = read[np.diff(plate.times[read], append=np.inf) > 0]
    count = int((plate.times[distinct] > filling.start).sum())
    if count < FEWEST_READINGS:
        reason = (
            f"too short to tell: it needs {FEWEST_READINGS} readings under fill, and has {count}."
        )
        return PlateForecast(plate, "too short", reason)
    findings = FindingLog(plate, when)
    findings.add_blank_fill(held)
    findings.add_gaps(distinct)
    try:
        found = _forecast(plate, filling, distinct, horizon, earlier, findings)
    except np.linalg.LinAlgError:
        found = PlateForecast(plate, "no fit", "no fit was found. Check its readings and its fill.")
    return replace(found, findings=sorted(findings.found, key=lambda one: one.time_s))


def _forecast(
    plate: PlateRows,
    filling: Filling,
    distinct: Ints,
    horizon: float,
    earlier: int,
    findings: FindingLog,
) -> PlateForecast:
    rows = distinct[spread_out(plate.times[distinct], np.zeros(len(distinct)), MOST_READINGS)]
    times, values = plate.times[rows], plate.settlements[rows]
    is_late = filling.at(times[:1])[0] > STEADY * filling.thicknesses.max()
    is_total = is_late and min(values[:2]) > max(0.1 * np.median(values[-3:]), 0.01)
    fit, faults = screened(PlateRecord(filling, times, values, np.empty((len(rows), 0)), is_total))
    mended = _mended(plate, rows, fit, faults, findings)
    record = fit.record
    moved = np.median(record.values[-3:]) - (0 if is_total else record.values[0])
    if moved < max(4 * fit.scatter, 0.002):
        reason = (
            f"too little to tell: it has {'settled' if moved >= 0 else 'risen'} "
            f"{length_text(abs(moved))}, and its readings scatter by {length_text(fit.scatter)}."
        )
        return PlateForecast(plate, "not settling", reason, mended=mended)
    others = PRIORS.keys() - {record.prior}
    fits = [fit, *(calibrated(replace(record, prior=prior)) for prior in sorted(others))]
    fit = max(fits, key=lambda one: one.evidence)
    findings.add_zero(rows[0], fit)
    findings.add_misfit(rows[-1], fit)

    prediction = predicted(fits, horizon, plate.times[-1])
    band, kept = prediction.at(horizon), np.isfinite(mended)
    trail = [*_earlier(fits, horizon, earlier), EarlierForecast(times[-1], len(times), band)]
    readings = plate.times[kept], mended[kept], filling.steady_since(times[-1]) - 1
    classical = {"asaoka": asaoka(*readings), "hyperbolic": hyperbolic(*readings)}
    status, reason = "forecast", ""
    low, high = band[1:] - (0 if is_total else record.values[0])
    if high > TOO_WIDE * low:
        status = "too early"
        reason = (
            f"too early to tell: it may come to anything from {length_text(band[1])} to "
            f"{length_text(band[2])}. Its readings say little yet."
        )
    return PlateForecast(plate, status, reason, [], fit, prediction, mended, trail, classical)


def _mended(
    plate: PlateRows, rows: Ints, fit: Calibration, faults: list[ReadingFault], findings: FindingLog
) -> Floats:
    """Every reading, without the faults. Those that the fit passed over are screened here."""
    mended, record = plate.settlements.copy(), fit.record
    others = np.setdiff1d(np.flatnonzero(np.isfinite(mended)), rows)
    expected = np.interp(plate.times, record.times, record.values)
    for fault in faults:
        row = rows[fault.row]
        if fault.is_jump:
            between = others[(others > rows[fault.row - 1]) & (others < row)]
            shifted = between[(mended - expected)[between] / fault.amount > 0.5]
            row = min([row, *shifted])
            mended[row:] -= fault.amount
        else:
            mended[row] = np.nan
        findings.add_fault(row, fault, fault.row >= len(rows) - 3)
    if len(others):
        sound = rows[np.isfinite(mended[rows])]
        expected = np.interp(plate.times, plate.times[sound], mended[sound])
        errors, (share, length) = (mended - expected)[others], LEAST_OUTLIER
        after = np.clip(np.searchsorted(record.times, plate.times[others]), 1, len(rows) - 1)
        moves = np.abs(np.diff(record.values))[after - 1]
        least = max(1.5 * PROVEN * fit.scatter, share * record.size, length)
        for row in others[np.abs(errors) > np.maximum(least, moves)]:
            findings.add_fault(
                row, ReadingFault(row, False, float(mended[row] - expected[row])), False
            )
            mended[row] = np.nan
    return mended


def _earlier(fits: list[Calibration], horizon: float, most: int) -> list[EarlierForecast]:
    """What fewer of the readings would have given, for the same filling."""
    record, found = fits[0].record, []
    fewest = int((record.times <= record.filling.start).sum()) + FEWEST_READINGS
    counts = np.linspace(fewest, len(record.times), most + 2)[1:-1].astype(int)
    for count in sorted({*counts.tolist()} - {len(record.times)}, reverse=True):
        fits = [calibrated(fit.record.first(count), fit) for fit in fits]
        band = predicted(fits, horizon, horizon, np.array([horizon])).at(horizon)
        found.append(EarlierForecast(record.times[count - 1], count, band))
    return found[::-1]
