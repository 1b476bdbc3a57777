"""Forecasts for three real plates, each from a part of its record."""

# A line of the page is one line here.
# ruff: noqa: E501

import csv
import tempfile
from datetime import datetime
from pathlib import Path

import numpy as np

import clayfem
from clayfem.postprocess.charts.chart import INK, Axis, Band, Chart, Line, Rule
from clayfem.studies.fit.observational import asaoka, hyperbolic
from clayfem.studies.forecast.filling import Filling

from ..plates.sites import DAY
from ..plates.tables import plate_rows, write_table
from .markdown import picture, shared_file, table

CUTS, DRAWN = (0.4, 0.6, 0.8), (0.4, 0.6)
GROUND = -1.86  # the level of the ground at Deltares' plate


def rod(name):
    """Times, readings and thicknesses."""
    with shared_file(f"data/baec_rod_{name}.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))
    dates = [datetime.strptime(row[1], "%m/%d/%Y") for row in rows]
    times = np.array([(one - dates[0]).total_seconds() for one in dates])
    return times, *np.array([row[6:8] for row in rows], float).T


def embankment():
    """Each lift is taken to be placed in the day after its date."""
    plate, lifts = (
        np.loadtxt(shared_file(f"data/deltares_embankment_{name}.csv"), delimiter=",", skiprows=1)
        for name in ("plate", "fill")
    )
    corners = np.c_[lifts[:, 0], lifts[:, 0] + 1].ravel()
    thicknesses = np.repeat(np.r_[0, lifts[:, 3] - GROUND], 2)[1:-1]
    days = np.union1d([0, *corners[corners < plate[-1, 0]]], plate[:, 0])
    readings = np.full(len(days), np.nan)
    readings[np.searchsorted(days, plate[:, 0])] = plate[:, 1]
    return days * DAY, readings, np.interp(days, corners, thicknesses)


def hindcast(record, share):
    """The band at every row, the plate's summary, and each classical value at the last row."""
    times, readings, fill = record
    with tempfile.TemporaryDirectory() as folder:
        path = write_table(Path(folder, "plate.csv"), plate_rows("plate", *record))
        results = clayfem.forecast(path, cutoff=share * times[-1])
    (entry,) = results.summary["plates"]
    used = np.isfinite(readings) & (times <= share * times[-1])
    steady = Filling.of(times, fill).steady_since(entry["last_reading_s"])
    fits = (method(times[used], readings[used], steady) for method in (asaoka, hyperbolic))
    band = [results.history[f"settlement_m{end}"] for end in ("", ".low", ".high")]
    return np.array(band), entry, [one and one.settlement(times[-1:])[0] for one in fits]


def chart(name, record, share, band):
    days, readings = record[0] / DAY, record[1]
    marks = [
        Band("90 % band", days, band[1], band[2], 0),
        Line("forecast", days, band[0], colour=0),
        Rule("cutoff", x=share * days[-1]),
        Line("measured", days, readings, colour=INK, style="none", marker="ring"),
    ]
    title = f"{name}, cut at {100 * share:.0f} %"
    return Chart(title, Axis("Time", "days"), Axis("Settlement", "m", reversed=True), marks)


def percent(value, base):
    return "none" if value is None else f"{100 * (value / base - 1):+.1f} %"


def section():
    records = {"Deltares": embankment(), "E790M": rod("E790M"), "E990M": rod("E990M")}
    rows, charts, errors, held, widths = [], [], {}, [], {}
    for name, record in records.items():
        last = record[1][-1]
        for share in CUTS:
            band, entry, classical = hindcast(record, share)
            best, low, high = band[:, -1]
            held.append(low <= last <= high)
            errors.setdefault(share, []).append(abs(best / last - 1))
            widths.setdefault(share, []).append(max(high / best - 1, 1 - low / best))
            notes = [entry["status"]] * (entry["status"] != "forecast")
            notes += [one["kind"] for one in entry["findings"]]
            rows.append([
                f"{name}, {last:.2f} m", f"{100 * share:.0f} %", percent(best, last),
                f"{percent(low, best)} to {percent(high, best)}", "yes" if held[-1] else "**no**",
                *(percent(one, last) for one in classical), ", ".join(notes),
            ])  # fmt: skip
            charts += [chart(name, record, share, band)] * (share in DRAWN)
    header = ["Plate, last reading", "Cut at", "Error", "90 % band", "Held", "Asaoka", "Hyperbolic", "Reported"]  # fmt: skip
    medians = [f"{100 * np.median(errors[share]):.1f} %" for share in CUTS]
    return f"""\
## Forecasts for three plates

[`clayfem forecast`](../guide/forecast.md) was given each plate's whole history of filling, and its readings up to 40, 60
and 80 % of the time of the last one. Errors are at that last reading, and the band is relative to the forecast.
The first plate is that of Deltares' [embankment on peat](#a-road-embankment-on-peat); its vacuum is not in the table.
The other two are settlement rods under a preload, with 47 readings in 391 days, which CEMS BV publishes with its BAEC library.

{table(header, rows)}

The median error is {medians[0]}, {medians[1]} and {medians[2]} at the three cuts, and the band held {sum(held)} times in {len(held)}.
At 60 % it reaches at most {100 * max(widths[0.6]):.0f} % from the forecast. Its median reach is {100 * np.median(widths[0.6]):.0f} %.
The classical methods need six readings under a steady load,
and know nothing of later filling; "none" means that they gave no estimate.

{picture("plates", "Forecasts and readings of three plates", *charts, columns=2)}

Three plates are too few to measure how often a band holds, and they are not a blind test: they were at hand while the method
was made, and the rule that a band may not imply heave under a steady load came from one of them. No value was fitted to them.
Every other choice comes from soil mechanics, closed forms and [synthetic sites](studies.md#forecasts-from-readings-alone).
"""
