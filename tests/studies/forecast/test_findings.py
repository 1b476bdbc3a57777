"""Faults that are planted in a record are reported, and do not move its forecast."""

import numpy as np
import pytest

import clayfem

DAY = 86400


def found(results):
    (entry,) = results.summary["plates"]
    assert all(one["text"] in results.summary["warnings"] for one in entry["findings"])
    return [(one["kind"], one["time_s"] / DAY, one["amount_m"]) for one in entry["findings"]]


def last(results):
    return results.history["settlement_m"][-1]


@pytest.mark.parametrize("amount", [0.06, 2, -9999])
@pytest.mark.parametrize("kind", ["outlier", "jump"])
def test_an_outlier_or_a_jump_is_measured_and_taken_out(plate, kind, amount):
    row = plate.row(210)
    plate.readings[row : row + 1 if kind == "outlier" else None] += amount
    results = plate.forecast(cutoff="360 days")
    assert found(results) == [(kind, 210, pytest.approx(amount, abs=0.015))]
    assert last(results) == pytest.approx(plate.exact[-1], rel=0.04)
    assert results.summary["plates"][0]["findings"][0]["line"] == row + 2


def test_faults_do_not_hide_one_another(plate):
    plate.readings[plate.row(120) :] -= 1
    plate.readings[plate.row(300) :] -= 1
    plate.readings[plate.row(195)] += 0.1
    kinds = [one[:2] for one in found(plate.forecast(cutoff="450 days"))]
    assert kinds == [("jump", 120), ("outlier", 195), ("jump", 300)]


def test_a_gap_is_reported(plate):
    plate.readings[(plate.days > 120) & (plate.days < 255)] = np.nan
    assert found(plate.forecast(cutoff="360 days")) == [("gap", 255, None)]


def test_a_late_zero_is_kept_and_what_it_missed_is_estimated(plate):
    row = plate.row(45)
    plate.readings -= plate.readings[row]
    plate.readings[:row] = np.nan
    results = plate.forecast(cutoff="360 days")
    assert found(results) == [("late zero", 45, pytest.approx(plate.exact[row], rel=0.4))]
    assert last(results) == pytest.approx(plate.exact[-1] - plate.exact[row], rel=0.05)


def test_a_blank_thickness_is_that_of_the_row_before(plate):
    plate.fill[plate.days >= 450] = 6
    whole = plate.forecast(cutoff="300 days")
    plate.fill[(plate.days > 0) & (plate.days != 450)] = np.nan
    results = plate.forecast(cutoff="300 days")
    assert last(results) == last(whole)
    assert [one[0] for one in found(results)] == ["blank fill"]


def test_settlement_that_speeds_up_is_a_warning(plate):
    plate.readings += 0.3 * (np.maximum(plate.days - 330, 0) / 120) ** 2
    assert "speeding up" in [one[0] for one in found(plate.forecast(cutoff="450 days"))]


def test_every_reading_of_a_logger_is_screened(plate):
    days = np.arange(0, 400, 0.25)
    readings = 1 - np.exp(-days / 150) + np.random.default_rng(1).normal(0, 0.002, len(days))
    readings[501] += 0.1
    readings[1003:] -= 0.3
    results = clayfem.forecast(plate.write(np.c_[days, readings, 4.0 * (days > 0)].tolist()))
    assert [one[:2] for one in found(results)] == [("outlier", 125.25), ("jump", 250.75)]
