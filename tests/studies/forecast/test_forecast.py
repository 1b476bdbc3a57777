"""Forecasts against closed forms, and what the command writes."""

import csv
import json

import numpy as np
import pytest

import clayfem
from support import command, shared_file

DAY = 86400
BAND = ("settlement_m", "settlement_m.low", "settlement_m.high")


def band(results, row=-1):
    return [results.history[name][row] for name in BAND]


def holds(ranged, value):
    return ranged["low"] <= value <= ranged["high"]


@pytest.mark.parametrize("noise", [0, 1])
def test_barrons_curve_is_carried_on(plate, noise):
    plate.readings = plate.exact + noise * (plate.readings - plate.exact)
    results = plate.forecast(cutoff="300 days", until="600 days")
    (best, low, high), (entry,) = band(results), results.summary["plates"]
    assert low < plate.exact[-1] < high < 1.1 * best
    assert best == pytest.approx(plate.exact[-1], rel=0.04)
    assert holds(entry["to_come_m"], np.exp(-2) - np.exp(-4))
    assert holds(entry["degree"], 1 - np.exp(-2))
    assert entry["asaoka_m"] == pytest.approx(1, abs=0.01 + 0.03 * noise)
    assert entry["hyperbolic_m"] > 1
    assert results.summary["warnings"] == []
    widths = [one["final_m"]["high"] - one["final_m"]["low"] for one in entry["earlier"]]
    assert widths[0] > 2 * widths[-1]


@pytest.mark.parametrize("target", ["90 %", "900 mm"])
def test_the_date_of_a_target(plate, target):
    (entry,) = plate.forecast(cutoff="300 days", target=target).summary["plates"]
    assert holds(entry["target_time_s"], 150 * DAY * np.log(10))


def test_a_target_out_of_reach_has_no_date(plate):
    (entry,) = plate.forecast(target="5 m").summary["plates"]
    assert entry["target_time_s"] == {"value": None, "low": None, "high": None}


def test_readings_after_the_cutoff_count_for_nothing(plate):
    first = plate.forecast(cutoff="300 days")
    plate.readings[plate.days > 300] = -1e3
    changed = plate.forecast(cutoff="300 days")
    plate.readings[plate.days > 300] = np.nan
    for other in (changed, plate.forecast()):
        assert other.summary["plates"] == first.summary["plates"]
        assert all((other.history[name] == first.history[name]).all() for name in BAND)


def test_planned_filling_and_its_removal_count(plate):
    """A second lift doubles the load, on clay that is linear in the logarithm of stress."""
    late = plate.days > 300
    steady = band(plate.forecast(cutoff="300 days"))
    plate.fill[late] = 8
    results = plate.forecast(cutoff="300 days")
    gain = np.log(10 / 6) / np.log(6 / 2) * (1 - np.exp(-292 / 150))
    assert steady[2] < band(results)[1] < plate.exact[-1] + gain < band(results)[2]
    assert results.summary["plates"][0]["has_planned_filling"]
    plate.fill[late] = 0
    assert band(plate.forecast(cutoff="300 days"))[0] < plate.exact[plate.row(300)]


def test_the_files_have_a_row_for_each_row_and_a_bad_plate_stops_no_other(plate, tmp_path, capsys):
    rows = [
        [name, day, factor * reading, fill]
        for day, reading, fill in plate.rows()[:22]
        for name, factor in (("=small<b>", 0.5), ("large", 2), ("typo", 1))
    ]
    rows[29][2] = "0.4x4"
    rows += [["new", 0, 0, 0], ["new", 5, 0.1, 2], ["large", 900, "", 4]]
    path, out = plate.write(rows, ("Plate", "day", "Settlement (m)", "Fill (m)")), tmp_path / "out"
    assert command("forecast", path, "-o", out) == 0
    with (out / "forecast.csv").open(encoding="utf-8") as file:
        header, *written = csv.reader(file)
    assert header == ["plate", "time_s", *BAND]
    assert [(row[0].lstrip("'"), float(row[1]) / DAY) for row in written] == [
        (row[0], row[1]) for row in rows
    ]
    assert written[0][0] == "'=small<b>"
    assert {row[0] for row in written if not row[2]} == {"typo", "new"}
    assert float(written[-1][3]) < 2 * (1 - np.exp(-900 / 150)) < float(written[-1][4])
    plates = json.loads((out / "summary.json").read_text("utf-8"))["plates"]
    assert [(one["name"], one["rank"], one["status"]) for one in plates] == [
        ("large", 1, "forecast"),
        ("=small<b>", 2, "forecast"),
        ("typo", None, "unreadable"),
        ("new", None, "too short"),
    ]
    assert 'line 31, "Settlement (m)": "0.4x4" is not a number' in capsys.readouterr().err
    page = (out / "report.html").read_text("utf-8")
    assert "<b>" not in page
    assert page.count("<h3>How the forecast has moved") == 2


def test_a_record_too_short_says_so(plate, tmp_path, capsys):
    path = plate.write(plate.rows()[:5])
    assert command("forecast", path, "-o", tmp_path / "out") == 3
    assert "too short to tell: it needs 5 readings under fill, and has 3" in capsys.readouterr().err
    plate.readings = plate.days / 1000
    assert plate.forecast(cutoff="75 days").summary["plates"][0]["status"] == "too early"


def test_a_plate_that_does_not_settle_has_no_forecast(plate):
    plate.readings -= plate.exact
    with pytest.raises(clayfem.AnalysisStoppedError, match="too little to tell"):
        plate.forecast()


def test_a_rod_with_no_header_is_read_by_numbers():
    results = clayfem.forecast(
        shared_file("data/baec_rod_E790M.csv"),
        column={"settlement": 7, "fill": 8},
        unit={"settlement": "m", "fill": "m"},
    )
    assert results.history["time_s"][-1] == 391 * DAY
    assert results.history["plate"].tolist() == ["E790M"] * 47
    assert band(results)[0] == pytest.approx(1.747, abs=0.03)
