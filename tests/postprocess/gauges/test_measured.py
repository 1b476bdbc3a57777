"""Gauge tables against a run. The readings are synthetic: Terzaghi's series, shifted or scaled."""

from datetime import datetime, timedelta

import numpy as np
import pytest

import clayfem
from clayfem.inputs.build.case import read_case
from support import example

DAYS = np.array([2.0, 5, 10, 20, 40, 80, 160])


def exact_mm(days):
    """The example has mv = 1e-3 / kPa, 1 m of clay, 100 kPa, and Tv = t / 1e7 s."""
    roots = np.pi * (np.arange(200)[:, None] + 0.5)
    return 100 * (1 - (2 / roots**2 * np.exp(-(roots**2) * days * 86400 / 1e7)).sum(axis=0))


def case(tmp_path, lines, **keys):
    (tmp_path / "gauge.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    entry = {"name": "g", "file": tmp_path / "gauge.csv", "column": "S"}
    entry |= {"load": "fill", "quantity": "settlement"} | keys
    return example("terzaghi") | {"measured": [entry], "output": {"fields": False}}


def elapsed(values, heading="time (days),S (mm)"):
    return [heading, *(f"{day},{value}" for day, value in zip(DAYS, values, strict=True))]


def test_the_summary_gives_rms_bias_and_the_last_ratio(tmp_path):
    readings = exact_mm(DAYS) + np.array([3, -1, 3, -1, 3, -1, 8])
    found = clayfem.run(case(tmp_path, elapsed(readings), accuracy="2 mm")).summary["measured"]["g"]
    assert found["bias"] == pytest.approx(-0.002, abs=2e-4)
    assert found["rms_error"] == pytest.approx(1e-3 * np.sqrt(94 / 7), abs=2e-4)
    assert found["computed_over_measured"] == pytest.approx(1 - 8 / readings[-1], abs=3e-3)
    assert found["within_accuracy"] == pytest.approx(3 / 7)


def test_dates_sign_zero_and_gaps(tmp_path):
    start = datetime(2024, 4, 1)
    levels = [f"{(start + timedelta(day)):%Y/%m/%d},{2 - exact_mm(day)[0] / 1e3}" for day in DAYS]
    lines = ["date,S", *levels[:3], "2024/04/15,", *levels[3:], "2031/01/01,1.9"]
    data = case(tmp_path, lines, unit="m", sign=-1, zero="2 m", start=start.date())
    found = clayfem.run(data).summary["measured"]["g"]
    assert (found["readings"], found["compared"]) == (8, 7)
    assert found["rms_error"] < 3e-4


def test_a_gauge_that_was_set_late_counts_from_its_first_reading(tmp_path):
    data = case(tmp_path, elapsed(exact_mm(DAYS) + 500), zero="first")
    found = clayfem.run(data).summary["measured"]["g"]
    assert found["compared"] == 6
    assert found["rms_error"] < 4e-4


def test_a_piezometer_may_be_read_as_a_head(tmp_path):
    keys = {"load": None, "probe": "base", "quantity": "excess_pore_pressure"}
    data = case(tmp_path, ["time (h),S (cm)", "1,1000"], **keys)
    found = clayfem.run(data).summary["measured"]["g"]
    assert found["computed_over_measured"] == pytest.approx(1, abs=1e-3)


def test_readings_of_the_opposite_sign_bring_a_warning(tmp_path):
    warnings = clayfem.run(case(tmp_path, elapsed(-exact_mm(DAYS)))).summary["warnings"]
    assert any("opposite signs" in warning for warning in warnings)


def test_the_input_as_run_brings_its_tables(tmp_path):
    data = case(tmp_path, elapsed(exact_mm(DAYS)))
    first = clayfem.run(data, tmp_path / "out", overrides={"output.report": False})
    (tmp_path / "gauge.csv").unlink()
    again = clayfem.run(tmp_path / "out" / "input-as-run.toml")
    assert again.summary["measured"] == first.summary["measured"]


@pytest.mark.parametrize(
    ("heading", "keys", "words"),
    [
        ("time (days),S", {}, "measured.g.unit: missing"),
        ("time,S (mm)", {}, "measured.g.time_unit: missing"),
        ("time (days),S (mm)", {"load": "fil"}, 'Did you mean "fill"'),
        ("time (days),S (mm)", {"quantity": "q"}, 'a load has no "q"'),
        ("time (days),S (mm)", {"accuracy": 2}, "has no unit"),
        ("time (days),S (mm)", {"unit": "kPa"}, "not a unit of settlement"),
        ("time (days),T (mm)", {}, 'no column "S"'),
    ],
)
def test_what_cannot_be_told_is_refused(tmp_path, heading, keys, words):
    with pytest.raises(clayfem.InputError, match=words):
        clayfem.run(case(tmp_path, elapsed(exact_mm(DAYS), heading), **keys))


@pytest.mark.parametrize("row", ["7,n/a,", "7,,", "7,-,3", "the plate was damaged"])
def test_a_row_that_cannot_be_used_gets_a_warning(tmp_path, row):
    lines = ["time (days),S (mm),T (mm)", "2,15,", "5,23,", "6,,1", row, "10,33,2", "20,47,3"]
    data = case(tmp_path, lines)
    data["measured"].append(data["measured"][0] | {"name": "h", "column": "T"})
    warning = read_case(data).warnings[0]
    assert warning.startswith("measured.g: ")
    assert "left out: 1, the first on line 5" in warning
    lines.remove(row)
    case(tmp_path, lines)
    assert not read_case(data).warnings
